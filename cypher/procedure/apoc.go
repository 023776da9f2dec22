package procedure

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// Neo4jVersion is the release of Neo4j that clients are told they can count on.
const Neo4jVersion = "5.26.0"

// Runner runs a query within the statement that called a procedure, and returns its rows.
type Runner func(env Env, query string, parameters map[string]value.Value) ([][]value.Value, error)

// Compatibility returns what libraries written for Neo4j and its APOC plugin call. Those that write do it
// through run, so that they use indexes, meet constraints and are counted as the clauses are.
func Compatibility(run Runner) []*Procedure {
	components := &Procedure{
		Name: "dbms.components", Description: "Names the release of Neo4j that this server is compatible with.",
		Outputs: slices.Concat(Columns(types.String, "name"), Columns(types.List, "versions"), Columns(types.String, "edition")),
		Call: func(_ Env, _ []value.Value, yield Yield) error {
			return yield(value.String("Neo4j Kernel"), value.List(value.String(Neo4jVersion)), value.String("community"))
		},
	}
	return slices.Concat([]*Procedure{components}, run.writers(), metaProcedures(), run.schemaProcedures())
}

// CompatibilityFunctions returns the functions that go with [Compatibility].
func CompatibilityFunctions() []*builtin.Function {
	return []*builtin.Function{{
		Name: "apoc.any.property", Category: "Scalar", Description: "A property of a node, relationship or map.",
		Params: slices.Concat(Columns(types.Node|types.Relationship|types.Map, "object"), Columns(types.String, "key")),
		Result: types.Any, Reads: builtin.ReadsProperties,
		Call: func(env *builtin.Env, args []value.Value) (value.Value, error) {
			object, key := args[0], args[1]
			switch kind := object.Kind(); {
			case object.IsNull() || key.IsNull():
				return value.Null(), nil
			case key.Kind() != value.KindString:
			case kind == value.KindMap:
				return object.Get(key.Text()), nil
			case kind == value.KindNode:
				return env.Graph.Property(graph.Node, object.ID(), env.Graph.Token(graph.PropertyKeys, key.Text()))
			case kind == value.KindRelationship:
				return env.Graph.Property(graph.Relationship, object.ID(), env.Graph.Token(graph.PropertyKeys, key.Text()))
			}
			return value.Null(), badArgument("apoc.any.property takes a node, relationship or map, and a string")
		},
	}}
}

func (run Runner) writers() []*Procedure {
	none := value.Map(nil)
	node, rel := Columns(types.Node, "node"), Columns(types.Relationship, "rel")
	labels, relType := Columns(types.List, "labels"), Columns(types.String, "relType")
	return []*Procedure{{
		Name: "apoc.merge.node", Description: "MERGE of a node whose labels are values.", Writes: true, Outputs: node,
		Params: slices.Concat(labels, Columns(types.Map, "identProps", "onCreateProps", "onMatchProps")), Defaults: []value.Value{none, none},
		Call: func(env Env, args []value.Value, yield Yield) error {
			names, err := namePattern(args[0].List()...)
			if err == nil && args[1].Len() == 0 {
				err = badArgument("apoc.merge.node needs at least one identifying property")
			}
			if err != nil {
				return err
			}
			return run.yield(env, yield, graph.Node, "MERGE (e"+names+identity(args[1])+")"+onCreateOrMatch,
				map[string]value.Value{"identity": args[1], "created": orEmpty(args[2]), "matched": orEmpty(args[3])})
		},
	}, {
		Name: "apoc.merge.relationship", Description: "MERGE of a relationship whose type is a value.", Writes: true, Outputs: rel,
		Params: slices.Concat(Columns(types.Node, "startNode"), relType, Columns(types.Map, "identProps", "onCreateProps"),
			Columns(types.Node, "endNode"), Columns(types.Map, "onMatchProps")), Defaults: []value.Value{none},
		Call: func(env Env, args []value.Value, yield Yield) error {
			return run.relate(env, yield, args[0], args[1], args[4], "MERGE", identity(args[2]), onCreateOrMatch,
				map[string]value.Value{"identity": args[2], "created": orEmpty(args[3]), "matched": orEmpty(args[5])})
		},
	}, {
		Name: "apoc.create.node", Description: "CREATE of a node whose labels are values.", Writes: true, Outputs: node,
		Params: slices.Concat(labels, Columns(types.Map, "props")),
		Call: func(env Env, args []value.Value, yield Yield) error {
			names, err := namePattern(args[0].List()...)
			if err != nil {
				return err
			}
			return run.yield(env, yield, graph.Node, "CREATE (e"+names+" $props)", map[string]value.Value{"props": orEmpty(args[1])})
		},
	}, {
		Name: "apoc.create.relationship", Description: "CREATE of a relationship whose type is a value.", Writes: true, Outputs: rel,
		Params: slices.Concat(Columns(types.Node, "from"), relType, Columns(types.Map, "props"), Columns(types.Node, "to")),
		Call: func(env Env, args []value.Value, yield Yield) error {
			return run.relate(env, yield, args[0], args[1], args[3], "CREATE", " $props", "", map[string]value.Value{"props": orEmpty(args[2])})
		},
	}, {
		Name: "apoc.create.addLabels", Description: "Adds labels to a node, to the node with an id, or to a list of either.", Writes: true, Outputs: node,
		Params: slices.Concat(Columns(types.Any, "nodes"), labels), Call: run.addLabels,
	}}
}

const onCreateOrMatch = " ON CREATE SET e += $created ON MATCH SET e += $matched"

func orEmpty(m value.Value) value.Value { return value.SortedMap(m.Keys(), m.Values()) }

// namePattern returns labels, or a type, as a pattern has them. Quoting keeps each a name, whatever it holds.
func namePattern(names ...value.Value) (string, error) {
	var b strings.Builder
	for _, name := range names {
		if name.Text() == "" {
			return "", badArgument("a label or type is a string that is not empty, but got %.40s", name)
		}
		b.WriteString(":" + syntax.Quote(name.Text()))
	}
	return b.String(), nil
}

// identity returns a pattern's properties, with their values in $identity.
func identity(properties value.Value) string {
	terms := make([]string, properties.Len())
	for i, key := range properties.Keys() {
		terms[i] = syntax.Quote(key) + ": $identity." + syntax.Quote(key)
	}
	return " {" + strings.Join(terms, ", ") + "}"
}

// yield runs a query that binds e, and yields each e.
func (run Runner) yield(env Env, yield Yield, entity graph.Entity, query string, parameters map[string]value.Value) error {
	rows, err := run(env, "CYPHER updates=classic "+query+" RETURN id(e)", parameters)
	for i := 0; err == nil && i < len(rows); i++ {
		err = yield(entity.Ref(graph.ID(rows[i][0].Int())))
	}
	return err
}

func (run Runner) relate(env Env, yield Yield, from, relType, to value.Value, verb, properties, rest string, parameters map[string]value.Value) error {
	name, err := namePattern(relType)
	if err != nil {
		return err
	}
	for key, node := range map[string]value.Value{"from": from, "to": to} {
		if node.IsNull() {
			return badArgument("a relationship needs a node at each end, but one is null")
		}
		if _, err := env.Graph.Labels(node.ID()); err != nil { // it has been deleted
			return err
		}
		parameters[key] = value.Int(int64(node.ID()))
	}
	return run.yield(env, yield, graph.Relationship,
		"MATCH (a) WHERE id(a) = $from MATCH (b) WHERE id(b) = $to "+verb+" (a)-[e"+name+properties+"]->(b)"+rest, parameters)
}

func (run Runner) addLabels(env Env, args []value.Value, yield Yield) error {
	names, err := namePattern(args[1].List()...)
	query, nodes := "MATCH (e) WHERE id(e) = $id", args[0].List()
	if names != "" {
		query += " SET e" + names
	}
	if args[0].Kind() != value.KindList && !args[0].IsNull() {
		nodes = args[:1]
	}
	for i := 0; err == nil && i < len(nodes); i++ {
		id := nodes[i]
		if id.Kind() == value.KindNode {
			id = value.Int(int64(id.ID()))
		}
		if id.Kind() != value.KindInt {
			return badArgument("apoc.create.addLabels takes nodes or their ids, but got %.40s", id)
		}
		if _, err = env.Graph.Labels(graph.ID(id.Int())); err == nil {
			err = run.yield(env, yield, graph.Node, query, map[string]value.Value{"id": id})
		}
	}
	return err
}
