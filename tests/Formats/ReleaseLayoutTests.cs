using MathNet.Numerics.Distributions;
using Shuttle.Tables.Formats;
using Shuttle.Tables.Formats.Releases;
using Shuttle.Tables.Formats.Releases.Doubts;

namespace Shuttle.Tests.Formats;

/// <summary>
/// Releases as offices lay them out. In a case, <c>/</c> ends a line and <c>//</c> a file; a file that starts with a name and a
/// colon is no release, and the options may name it.
/// </summary>
public sealed class ReleaseLayoutTests : IDisposable
{
    private const string Regions = "area,count/North,21/Ash,20/Bay,x/South,x/Cove,x/Dale,x/Total,50";
    private const string Towns = "t,c,b,count/Ash,N,big,11/Bay,N,small,x/Fir,N,small,7/Cove,S,big,14/Dale,S,small,9";
    private const string Declared = "Bay=1 Cove=0..29 Dale=0..29 South=29";

    private readonly Scratch scratch = new();

    [Theory]
    [InlineData(Regions + "//h.hrc:North/@ Ash/@Bay  / /South/@Cove/@Dale/@Dale", "--hierarchy area=h.hrc", Declared)]
    [InlineData(Regions + "//h.hrc:North/##Ash/##Bay/South/##Cove/##Dale/West/##Elm", "--hierarchy area=h.hrc", Declared)]
    [InlineData(Regions + "//h.csv:region;town/North;Ash/North;Bay/South;Cove/South;Dale", "--hierarchy area=h.csv", Declared)]
    [InlineData(Regions + "//h.csv:area,up/ash,North/bay,North/cove,South/dale,South", "--hierarchy area=h.csv", Declared)]
    [InlineData("a,count/N,21/Ash,20//h.hrc:N/@Ash/@Bay", "--hierarchy a=h.hrc", "Bay=1")]
    [InlineData("a,count/N,x/1,4/2,x/M,9/Total,15//h.hrc:N/@01/M/@02", "--hierarchy a=h.hrc", "no table")]
    [InlineData("a,count/B,x/B1,x/A,5/A1,5/Total,7", "--hierarchy a=prefix", "B1=2 B=2")]
    [InlineData("a,count/1 Farms,9/1.1 Crops,x/1.2 Stock,8/10 Food,x/Total,12", "--hierarchy a=prefix", "1.1 Crops=1 10 Food=3")]
    [InlineData(
        "a,count/p,x/q,x/r,x/P,5/Q,7/Total,9//h.csv:P,p/P,q//g.csv:Q,q/Q,r",
        "--hierarchy a=h.csv --hierarchy a=g.csv",
        "p=2 q=3 r=4")]
    [InlineData("a,f,m/N,41,30/Ash,38,19/Bay,x,11/S,57,8/Dale,17,x/Elm,40,2", "--grid --hierarchy a=sums", "Bay,f=3 Dale,m=6")]
    [InlineData("r,d,count/N,Ash,8/N,Other,x/N,Total,9/S,Cove,7/S,Other,x/S,Total,9", "--hierarchy d=r",
        "N / Other=1 S / Other=2")]
    [InlineData("c,r,d,count/E,N,a,8/E,N,b,x/E,N,Total,9/E,S,c,x/E,S,d,1/E,Total,Total,15/W,T,e,x/W,T,f,x/W,U,g,1/W,U,h,2", "",
        "b=1 c=5 e=0.. f=0..")]
    [InlineData("code,parent,count/A,Total,9/a,A,8/b,A,x/B,Total,x/c,B,x/d,B,2/Total,Total,20", "", "b=1 c=9 B=11")]
    [InlineData("r,d,count/N,a,8/N,b,x/N Total,,9/S,c,7/S,d,x/S Total,,x/Grand Total,,20", "", "b=1 d=4 S=11")]
    [InlineData("r,d,f,m,Total/N,a,8,1,9/N,b,x,x,4/N,Total,9,4,13/S,c,1,1,2/S,d,1,1,2", "--grid", "b,f=1 b,m=3")]
    [InlineData("r,d,count/N,a,8/N,b,x/S,c,x/S,d,2//r,count/N,9/S,5", "", "b=1 c=3")]
    [InlineData("t,count/31-33,100/311,40/321,x/332,57/34,9/341,x/342,x", "--hierarchy t=prefix", "321=3 341=0..9 342=0..9")]
    [InlineData("t,count/A00-A09,9/A00-A04,x/A00,x/A01,1/A05,6/A10,7", "--hierarchy t=prefix", "A00=2 A00-A04=3")]
    [InlineData("t,count/01,9/01-02,x/01-03,7", "--hierarchy t=prefix", "01-02=2")]
    [InlineData(Towns + "/Total,N,small,8", "--hierarchy t=c --hierarchy t=b", "Bay=1")]
    [InlineData(Towns + "/Total,Total,small,17", "--hierarchy t=b --hierarchy t=c", "Bay=1")]
    [InlineData(Towns + "//b,count/small,17", "--hierarchy t=c --hierarchy t=b", "Bay=1")]
    [InlineData("w,g,a,count/A,p,1,x/A,p,2,5/A,q,3,4/B,r,4,2/A,Total,Total,12", "--hierarchy a=g --hierarchy g=w", "1=3")]
    public void Levels_nest_as_they_are_declared_to(string files, string options, string expected) =>
        Assert.Equal(expected, Audit(files, options));

    [Theory]
    [InlineData("age,count/0-17,20/18+,80//age,count/Under 16,19/16 and over,81", "", "16-17=1")]
    [InlineData("age,count/0-9,x/10-19,7/Total,12//age,count/0 to 4 years,4/5 to 19 years,8", "", "5-9=1 0-9=5")]
    [InlineData("age,count/0-5,3/5-10,x/10-15,4/Total,9", "", "5-10=2")]
    [InlineData("age,count/0-4,x/5-9,7/0-9,8/10+,x", "", "0-4=1 10+=0..")]
    [InlineData("age,count/Y_LT18,20/Y_GE18,80//band,count/Y_LT17,19/Y_GE17,81", "--same age=band", "17-17=1")]
    [InlineData("s,count/1-2,9/1-3,4/2-3,x/Total,15", "", "2-3=2")]
    [InlineData("s,count/site-1,2/site-2,x/site-3,9", "", "site-2=0..")]
    [InlineData("s,count/0,9/1+,x/2+,3/3+,1", "--flat", "1+=0..")]
    [InlineData("s,count/1+,4/2+,3", "--hierarchy s=ranges", "1-1=1")]
    [InlineData("s,count/f,x/m,x/Total,9//s,count/Female,2", "--same f=Female", "f=2 m=7")]
    [InlineData("a,b,count/Zu\u0308rich N,u,x//a,b,count/Z\u00FCrich\u00A0N,u,3", "", "Zu\u0308rich N,u=3")]
    [InlineData("s,count/01-01301,x/06-07502,3/Total,5//s,count/06-07502,3", "", "01-01301=2")]
    [InlineData("s,count/101-205,x/102-377,3/150-901,4/170-950,1/Total,9", "--suppressed 0..9", "101-205=1")]
    public void Groupings_of_one_variable_imply_their_differences(string files, string options, string expected) =>
        Assert.Equal(expected, Audit(files, options));

    [Theory]
    [InlineData("Suppressed", "0..9")]
    [InlineData(":c", "0..9")]
    [InlineData("(D)", "0..9")]
    [InlineData("NaN", "0..9")]
    [InlineData("[low]", "0..9")]
    [InlineData("1-8", "1..8")]
    [InlineData("1 to 4", "1..4")]
    [InlineData("n<7", "0..6")]
    [InlineData("<5*", "0..4")]
    [InlineData("fewer than 3", "0..2")]
    public void Marks_stand_for_intervals(string mark, string range) =>
        Assert.StartsWith($"b={range} ", Audit($"g,count/a,3/b,{mark}/c,x/Total,12", "--flat"));

    [Theory]
    [InlineData("g,count/a,12*/b,3 p/c,1 (p)/d,x/Total,\"1,017¹\"", "", "d=1001")]
    [InlineData("g,count/a,-/b,?/c,x/Total,2", "--mark -=0 --mark ?=1..9", "b=1..2 c=0..1")]
    [InlineData("g,count/a,?/b,3", "", "r0.csv:2: cannot read the figure '?'; say what it means with --mark '?=hidden'")]
    [InlineData("g,count/a,12k/b,3", "", "--mark 12k=hidden")]
    [InlineData("g,count/a,x/b,3/Insgesamt,4", "", "a=1")]
    [InlineData("g,count/a,x/b,3/Total¹,4/1 Counts of under five are not shown here,", "", "a=1")]
    [InlineData("g,h,count/a,u,x/a,v,3/a,Total,4/Provisional figures, to be revised", "", "a,u=1")]
    [InlineData("g,count/a,x/b,3/Norge,4", "--total Norge", "a=1")]
    [InlineData("g,count/a,x/b,3/Total,4", "--total Norge", "--total: no release has the label 'Norge'")]
    [InlineData("code,name,count,note/1,a,x,low/2,b,3,/3,c,4,/,Total,8,", "", "a=1")]
    [InlineData("g,Y,N,Total/a,8,x,9/b,4,5,9", "--grid", "a,N=1")]
    [InlineData("g,status,count/a,on,1/b,off,x//status,count/on,1/off,2", "--flat", "b,on=0")]
    [InlineData("g,h,count/a,u,1/a,v,2", "--variables g", "add 'h' to --variables")]
    [InlineData("g,count/a,38 (93%)/b,x/Total,x", "--percent-over g", "b=3 *=41")]
    [InlineData("g,count,p/a,x,93/b,x,7/Total,41,100", "--percent-column p --percent-over g", "a=38 b=3")]
    [InlineData("g,count,p/a,x,0.927/b,x,0.073/Total,41,1", "--percent-column p --percent-over g", "a=38 b=3")]
    [InlineData("g,count,p/a,20,93/b,x,7/Total,41,100", "--percent-column p --percent-over g", "r0.csv:2: the percentage of a")]
    [InlineData("s,tested,passed,pct/Elm,41,x,93", "--grid --percent-column pct --percent-over tested", "Elm,passed=38")]
    [InlineData("g;count/a;1.200,5/b;x/Total;1.300", "--amounts", "b=99.5")]
    [InlineData("g,count/a,0.1/b,0.2/c,x/Total,0.35", "--amounts", "c=0.05")]
    [InlineData("g,count/a,0.1/b,x/Total,0.35", "", "use --amounts")]
    [InlineData("g,count/a,x/b,2.5/Total,4//t.csv:g,count/a,1/a,0.5/b,2.5", "t.csv --amounts", "a=1.5")]
    [InlineData("g,count,p/a,x,80-84/b,x,15-19/Total,12,100", "--percent-column p --percent-over g", "a=10 b=2")]
    [InlineData("g,count,p/a,x,GE95/b,x,<=5/Total,15,100", "--percent-column p --percent-over g", "a=15 b=0")]
    [InlineData(
        "g,count,p/a,x,most/b,x,7/Total,41,100", "--percent-column p --percent-over g", "cannot read the percentage 'most'")]
    [InlineData("g,count,p/a,<10,28.6/b,<10,71.4/Total,<10,100", "--percent-column p --percent-over g", "a=2 b=5 *=7")]
    [InlineData("g,seen,count,p/a,<10,<10,28.6/b,40,12,30.0", "--percent-column p --percent-over seen", "a=2")]
    [InlineData("g,seen,count,p/a,3,x,x/b,40,12,30.0", "--percent-column p --percent-over seen", "a=0..3")]
    [InlineData("g,count,p,seen/a,x,50,ask/b,12,30,40", "--percent-column p --percent-over seen", "cannot read the base 'ask'")]
    [InlineData("s,g,count,t/A,p,x,43/A,q,41,43/B,p,12,60/B,q,48,60", "--total-column t", "A,p=2")]
    [InlineData("s,g,count,t/A,p,x,21/A,q,41,/B,p,19,21/B,q,48,89", "--total-column t", "A,p=2")]
    [InlineData("s,g,count,t/A,p,x,43/A,q,41,43/B,p,12,?/B,q,48,?", "--total-column t", "cannot read the figure '?'")]
    [InlineData("g,count,t/a,x,43/b,41,44", "--total-column t", "does not repeat one total")]
    [InlineData("g,f,count/a,N,0/b,,41/c,,0/Total,,43", "--flag f=N", "a=2")]
    [InlineData("g,f,count/a,N,0/b,,41/Total,,43", "--flag f=n", "--flag: no row has 'n' in 'f'")]
    [InlineData("t.csv:g,count/a,1/b,41", "t.csv --margins all-0 --ignore pop", "--ignore: no column or sheet is called")]
    [InlineData("t.csv:g,id,count/a,p,1/b,q,3", "t.csv --margins all-0 --ignore id", "a=0..4 b=0..4")]
    [InlineData("g,count/a,x/b,41", "--ignore pop", "--ignore: no column or sheet is called 'pop'")]
    public void Figures_and_the_columns_beside_them_are_read_as_written(string files, string options, string expected) =>
        Assert.Contains(expected, Audit(files, options));

    [Theory]
    [InlineData("a,count/A,40/A01,39/A02,x", "--hierarchy a=prefix")]
    [InlineData("a,count/100,40/110,39/120,x/200,70/210,31/220,39", "--hierarchy a=FILE")]
    [InlineData("a,s,count/Ash,f,x/Ash,m,7/Bay,f,20/Bay,m,31/Wales,f,21/Wales,m,38", "--total a=Wales")]
    [InlineData("a,count/Ash,x/Bay,20/All areas,21", "--total 'a=All areas'")]
    [InlineData("r,d,count/N,a,38/N,b,x/N,Subtotal,39/S,c,27/S,d,x/S,Subtotal,29", "--hierarchy d=r")]
    [InlineData("r,d,count/N,a,8/N,b,x/N,Total,9/S,c,7/S,Total,7", "--hierarchy d=r")]
    [InlineData("a,s,count/north,f,x/north,m,8/NORTH,Total,9", "--same north=NORTH")]
    [InlineData("area,count/Ash,x/Bay,x/Total,9//place,count/Ash,1", "--same area=place")]
    [InlineData("s,count/f,x/m,x/Total,30//s,count/Female,x/Male,x/Other,1/Total,30", "--same A=B")]
    [InlineData("g,count/a,x/b,NA/c,3/Total,4", "--mark NA=0")]
    [InlineData("g,count/a,38 (92.7%)/b,x (7.3%)", "--percent-over g")]
    [InlineData("g,count,pop,rate/a,25,9000,277.8/b,x,800,375.0/c,31,12000,258.3", "--percent-column rate --percent-over pop")]
    [InlineData("g,count,share/a,x,12.5/b,9,1.5/c,20,70.1", "--percent-column share")]
    [InlineData("g,count,f,m/a,x,1,1/b,9,4,5/c,20,12,8", "'f' + 'm' equals the count")]
    [InlineData("g,Y,N,Total/a,8,x,9/b,4,7,11", "'Total' − 'Y' equals the count")]
    [InlineData("s,count/16+,40/18+,39", "--hierarchy s=ranges")]
    [InlineData("region,count/A,40/B,60/Total,100//code,count/A01,39/A02,x/B01,x/B02,25/Total,100", "--same region=code")]
    [InlineData("r,s,count/N,f,41/N,m,30/S,f,57/S,m,68//d,s,count/a,f,38/a,m,19/b,f,x/b,m,11/c,f,x/c,m,46/d,f,40/d,m,22",
        "--same r=d")]
    [InlineData("g,kind,count/a,p,x/b,q,9/c,q,4/Total,p,14", "--variables g")]
    [InlineData("s,g,count,size/A,p,x,43/A,q,41,43/B,p,12,60/B,q,48,60", "--total-column size")]
    [InlineData("g,disclosure,count/a,N,0/b,,41/c,,7", "--flag disclosure=N")]
    [InlineData("g,count,flag/a,0,N/b,41,/Total,43,", "--flag flag=N")]
    [InlineData("g,seen,count,pct/a,<10,<10,28.6/b,40,12,30.0/c,50,21,42.0", "with --percent-column pct --percent-over seen")]
    [InlineData("g,count,share/a,x,80-84/b,x,15-19/Total,12,100", "--percent-column share --percent-over g")]
    [InlineData("g,count,cost/a,x,50/b,9,225/c,20,500/d,14,350", "it is 25 times the figure")]
    [InlineData("g,count,pay,mean/a,x,95,47.5/b,9,200,22.2/c,20,510,25.5/d,14,95,6.8", "'pay' divided by 'mean'")]
    [InlineData("g,count,upto/a,5,5/b,9,14/c,x,16/d,14,30/e,3,33", "running total")]
    public void A_reading_that_would_change_a_verdict_stops_the_audit_unless_it_is_flat(string files, string option)
    {
        Assert.Contains(option, Audit(files, ""));
        Assert.DoesNotContain("--flat", Audit(files, "--flat"));
    }

    [Theory]
    [InlineData("g,count/a,10/b,3/c,7/d,x/e,x/f,12/Total,40")]
    [InlineData("g,count/a,500/b,200/c,300/d,40/e,x/f,770")]
    [InlineData("g,f,m,Total/a,10,12,22/b,x,x,9/c,x,x,13/d,30,5,35/e,4,4,8")]
    [InlineData("g,count/1,x/2,5/3,8/4,6/5,9/6,3/7,12/8,4/9,7/10,2/11,30/12,11")]
    [InlineData("g,count/All other,x/Total knee,x/b,3/Total,20")]
    [InlineData("g,count/Guinea,30/Guinea-Bissau,x/Mali,14/Chad,40")]
    public void One_chance_equality_stops_nothing(string files) => Assert.Equal(Audit(files, "--flat"), Audit(files, ""));

    [Fact]
    public void Long_sparse_lists_are_stopped_for_true_subtotals_and_not_for_chance_sums() => Needs.ForSeeds(4, seed =>
    {
        var random = new Random(seed);
        List<string> rows = ["region,district,year,count"];
        void Add(string labels, long[] counts) => rows.AddRange(counts.Append(counts.Sum()).Select((count, year) =>
            $"{labels},{(year < counts.Length ? $"y{year}" : "Total")},{(count is > 0 and < 10 ? "x" : count)}"));
        for (int region = 0; region < 4; region++)
        {
            long[][] districts = [.. Enumerable.Range(0, 50).Select(_ => Math.Exp(Normal.Sample(random, 0, 1.6)))
                .Select(mean => Array.ConvertAll(new long[6], _ => (long)Poisson.Sample(random, mean)))];
            Array.ForEach([.. districts.Index()], district => Add($"R{region},D{region}{district.Index:00}", district.Item));
            Add($"R{region},Total", [.. Enumerable.Range(0, 6).Select(year => districts.Sum(district => district[year]))]);
        }

        (ReleaseInput, LinkedRelease) Read(IEnumerable<string> lines) => ProblemLoader.Load(Releases.Source(
            "--release", scratch.Write("r.csv", string.Join('\n', lines)), "--suppressed", "1..9")).Release.Value;

        // Without the column of regions, each region's total is one more district.
        var (flatInput, flat) = Read(rows.Select(row => row[(row.IndexOf(',') + 1)..] is var rest
            && rest.StartsWith("Total", StringComparison.Ordinal) ? $"Z{row[1]}{rest[5..]}" : rest));
        Assert.Contains(Doubt.About(flat, flatInput, null, default), doubt => doubt.IsFirm);
        var (input, release) = Read(rows);
        Assert.DoesNotContain(Doubt.About(release, input, null, default), doubt => doubt.IsFirm);
        Assert.Throws<OperationCanceledException>(() => Doubt.About(release, input, null, new CancellationToken(true)).ToList());
    });

    [Fact]
    public void The_results_of_Tau_Argus_are_read_with_their_statuses()
    {
        const string Output =
            "o.txt:\"Total\",9.5,1/\"N\",7.5,1/\" 1\",0.5,3/\" 2\",7.0,11/\"S\",2.0,1/\" 3\",2.0,10/\" 4\",-,14";
        Assert.Equal("1=0..7.5 2=0..7.5", Audit($"{Output}//h.hrc:N/@ 1/@ 2/S/@ 3/@ 4", "o.txt --hierarchy v1=h.hrc"));
        Assert.Contains("give each variable's .hrc file", Audit(Output, "o.txt"));
    }

    [Fact]
    public void A_subtotal_that_the_hierarchy_spells_otherwise_is_not_taken_for_a_level()
    {
        const string Files = "a,count/Nord,21/Ash,20/Bay,x/S,9/Cove,x/Dale,x//h.hrc:N/@Ash/@Bay/S/@Cove/@Dale";
        Assert.Contains("--same Nord=N", Audit(Files, "--hierarchy a=h.hrc"));
        Assert.StartsWith("Bay=1 ", Audit(Files, "--hierarchy a=h.hrc --same Nord=N"));
    }

    [Theory]
    [InlineData("N/@@Ash", "h.hrc:2: 'Ash' is 2 levels below")]
    [InlineData("P/@q", "it has none of the labels of 'area'")]
    public void A_broken_hierarchy_is_named(string hierarchy, string message) =>
        Assert.Contains(message, Audit($"{Regions}//h.hrc:{hierarchy}", "--hierarchy area=h.hrc"));

    public void Dispose() => scratch.Dispose();

    // Each hidden cell with its bounds, or the message of a refusal.
    private string Audit(string files, string options)
    {
        List<string> arguments = [.. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        foreach (var (number, file) in files.Split("//").Index())
        {
            if (file.Split(':', 2) is [[_, '.', _, _, _] name, var text])
            {
                scratch.Write(name, text.Replace('/', '\n'));
                arguments = arguments.ConvertAll(word => word.Replace(name, scratch[name], StringComparison.Ordinal));
            }
            else
            {
                arguments.AddRange(["--release", scratch.Write($"r{number}.csv", file.Replace('/', '\n'))]);
            }
        }

        return Releases.Bounds(Releases.Source(arguments));
    }
}
