using Shuttle.Tables.Analyses;
using Shuttle.Tables.Formats;

namespace Shuttle.Tests.Statistics;

/// <summary>Which column holds the counts, and what a file leaves unsaid of its levels.</summary>
public sealed class CountColumnTests
{
    [Theory]
    [InlineData("a,b,n p,u,3 p,v,9 q,u,4 q,v,1", null, 17)]
    [InlineData("N,a,b 3,p,u 9,p,v 4,q,u 1,q,v", null, 17)]
    [InlineData("a,b,size p,u,3 p,v,9 q,u,4 q,v,1", null, 17)]
    [InlineData("a,b,c,size p,u,x,1 p,u,y,2 p,v,x,2 q,u,x,1 q,v,y,1", "a,b", 7)]
    [InlineData("a,b,size p,u,3 p,u,2 q,u,3 q,v,1", null, 4)]
    [InlineData("a,size p,large q,small", null, 2)]
    [InlineData("a,N p,yes p,no q,no", null, 3)]
    [InlineData("a,N,b p,0,u p,1,u q,1,v q,0,v", "N,b", 4)]
    public void The_rows_bear_out_a_column_of_counts(string rows, string? variables, long people)
    {
        var source = new ProblemSource { Margins = "all-1", Reading = new() { Variables = variables?.Split(',') } };
        var loaded = Given.Table(rows.Split(' '), source);
        Assert.Equal(people, loaded.Problem.Observed!.Counts.Sum());
        Assert.StartsWith($"The table has {people} people, in ", ReadingNotes.Of(loaded).Size);
    }

    [Theory]
    [InlineData("a,N,b p,0,u p,1,u q,1,v q,0,v")]
    [InlineData("a,b,N p,u,0 p,u,60 q,v,60 q,v,0")]
    [InlineData("plot,b,N 1,u,0 2,u,1 3,v,0 4,v,1 5,u,0 6,u,1 7,v,1 8,v,0")]
    [InlineData("bill,b,size 11,u,2 25,u,3 13,v,2 41,v,3 52,u,2 16,u,2 17,v,3 38,v,2")]
    public void Mixed_evidence_stops_and_asks(string rows)
    {
        var source = new ProblemSource { Margins = "all-1" };
        Assert.Contains("--records", Assert.Throws<InputException>(() => Given.Table(rows.Split(' '), source)).Message);
        var records = Given.Table(rows.Split(' '), source with { Reading = new() { Records = true } });
        Assert.Equal(rows.Count(' '), records.Problem.Observed!.Counts.Sum());
    }

    [Theory]
    [InlineData("a,b,persons p,u,30 p,v,9 q,u,41 q,v,5", true)]
    [InlineData("a,b,age p,u,30 p,u,9 q,u,41 q,v,5", false)]
    [InlineData("age,a,b 30,p,u 9,p,v 41,q,u 5,q,v", false)]
    public void A_column_is_suspected_of_holding_counts_only_where_it_may(string rows, bool isSuspected)
    {
        List<string> notes = [];
        Given.Table(rows.Split(' '), new() { Reading = new() { Variables = ["a", "b"], Note = notes.Add } });
        Assert.Equal(isSuspected, notes.Exists(note => note.Contains("--count-column")));
    }

    [Theory]
    [InlineData("a=(5,9],(0,5],top", "(5,9] (0,5] top")]
    [InlineData("A=TOP, \"(0,5]\",none,\"(5,9]\"", "top (0,5] none (5,9]")]
    [InlineData("a=top,(0,5]", "lacks (5,9]")]
    [InlineData("a=top,top", "twice")]
    [InlineData("c=1,2", "unknown variable")]
    public void Levels_are_read_with_their_commas_or_refused(string levels, string expected)
    {
        string[] rows = ["a,b,count", "\"(0,5]\",u,1", "\"(5,9]\",v,2", "top,u,3"];
        try
        {
            var problem = Given.Table(rows, new() { Reading = new() { Levels = [levels] } }).Problem;
            string[] ordered = problem.Shape.Variables[0].Levels;
            Assert.Equal(expected, string.Join(' ', ordered));
            Assert.Equal(3, problem.MarginCounts(0)[Array.IndexOf(ordered, "top")]);
        }
        catch (InputException refusal)
        {
            Assert.Contains(expected, refusal.Message);
        }
    }

    [Fact]
    public void An_omitted_diagonal_is_warned_of_unless_the_model_fixes_it()
    {
        string[] rows = ["from,to,count", "p,q,3", "p,r,2", "q,p,4", "q,r,1", "r,p,2", "r,q,6"];
        string[] Warnings(string[] table, SquareModel? model) =>
            TestRequest.For(Given.Table(table, new() { Square = model }), Given.Settings(), new(1, null)).Notes.Warnings;
        Assert.Contains("sampling zeros", Assert.Single(Warnings(rows, null)));
        Assert.Empty(Warnings(rows, SquareModel.QuasiIndependence));
        Assert.Empty(Warnings([.. rows, "p,p,0", "q,q,0", "r,r,0"], null));
    }
}
