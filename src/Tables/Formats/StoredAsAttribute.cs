using System.Reflection;
using System.Text.Json.Serialization.Metadata;

namespace Shuttle.Tables.Formats;

/// <summary>The name by which stored JSON tells a type from its siblings. It is a released format.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
internal sealed class StoredAsAttribute(string name) : Attribute
{
    /// <summary>Finds the types that derive from a polymorphic one by this attribute, so that nobody keeps a list.</summary>
    public static IJsonTypeInfoResolver Resolver { get; } = new DefaultJsonTypeInfoResolver().WithAddedModifier(AddDerivedTypes);

    public string Name { get; } = name;

    private static void AddDerivedTypes(JsonTypeInfo info)
    {
        if (info.PolymorphismOptions is not { } options)
        {
            return;
        }

        foreach (var type in info.Type.Assembly.GetTypes().Where(info.Type.IsAssignableFrom))
        {
            if (type.GetCustomAttribute<StoredAsAttribute>() is { } stored)
            {
                options.DerivedTypes.Add(new JsonDerivedType(type, stored.Name));
            }
        }
    }
}
