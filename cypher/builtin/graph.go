package builtin

import (
	"strconv"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func graphFunctions() []*Function {
	var (
		entity = Param{"input", types.Entity}
		keyed  = Param{"input", types.Entity | types.Map}
		rel    = Param{"input", types.Relationship}
		path   = Param{"input", types.Path}
	)
	relationships := strict("relationships", "The relationships of a path, in order.", types.ListOf(types.Relationship), everyOther(1), path)
	return []*Function{
		strict("id", "The id of a node or relationship.", types.Int,
			unary(func(v value.Value) value.Value { return value.Int(int64(v.ID())) }), entity),
		strict("elementId", "The id of a node or relationship, as a string.", types.String,
			unary(func(v value.Value) value.Value { return value.String(strconv.FormatUint(uint64(v.ID()), 10)) }), entity),
		strict("labels", "The labels of a node.", types.ListOf(types.String), labels, Param{"input", types.Node}).reading(ReadsLabels),
		strict("type", "The type of a relationship.", types.String,
			ofRel(func(env *Env, r graph.Rel) value.Value { return value.String(env.Graph.Name(graph.RelTypes, r.Type)) }), rel),
		strict("startNode", "The node that a relationship starts at.", types.Node,
			ofRel(func(_ *Env, r graph.Rel) value.Value { return value.NodeRef(r.Start) }), rel),
		strict("endNode", "The node that a relationship ends at.", types.Node,
			ofRel(func(_ *Env, r graph.Rel) value.Value { return value.NodeRef(r.End) }), rel),
		strict("keys", "The keys of a map, node or relationship, sorted.", types.ListOf(types.String), keys, keyed).reading(ReadsProperties),
		strict("properties", "The properties of a node or relationship as a map; a map as it is.", types.Map,
			func(env *Env, args []value.Value) (value.Value, error) { return PropertiesOf(env, args[0]) }, keyed).reading(ReadsProperties),
		strict("length", "The number of relationships in a path.", types.Int,
			unary(func(v value.Value) value.Value { return value.Int(int64(v.Len())) }), path),
		strict("nodes", "The nodes of a path, in order.", types.ListOf(types.Node), everyOther(0), path),
		relationships, relationships.formerly("rels"),
	}
}

func labels(env *Env, args []value.Value) (value.Value, error) {
	tokens, err := env.Graph.Labels(args[0].ID())
	if err != nil {
		return null, err
	}
	names := make([]value.Value, len(tokens))
	for i, t := range tokens {
		names[i] = value.String(env.Graph.Name(graph.Labels, t))
	}
	return value.List(names...), nil
}

func keys(env *Env, args []value.Value) (value.Value, error) {
	m, err := PropertiesOf(env, args[0])
	if err != nil {
		return null, err
	}
	names := make([]value.Value, m.Len())
	for i, key := range m.Keys() {
		names[i] = value.String(key)
	}
	return value.List(names...), nil
}

func ofRel(pick func(*Env, graph.Rel) value.Value) body {
	return func(env *Env, args []value.Value) (value.Value, error) {
		r, err := env.Graph.Rel(args[0].ID())
		if err != nil {
			return null, err
		}
		return pick(env, r), nil
	}
}

func everyOther(first int) body {
	return unary(func(path value.Value) value.Value {
		elements := path.Path()
		items := make([]value.Value, 0, path.Len()+1)
		for i := first; i < len(elements); i += 2 {
			items = append(items, elements[i])
		}
		return value.List(items...)
	})
}
