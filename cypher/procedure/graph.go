package procedure

import (
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// Yield takes one row of a procedure.
type Yield = func(row ...value.Value) error

// Standard returns the procedures that need only the graph, its schema and the two registries.
func Standard(functions func() []*builtin.Function, procedures *Registry) []*Procedure {
	return slices.Concat(nameProcedures(), listingProcedures(functions, procedures), searchProcedures())
}

// Columns returns parameters or outputs of one type.
func Columns(t types.Type, names ...string) []builtin.Param {
	params := make([]builtin.Param, len(names))
	for i, name := range names {
		params[i] = builtin.Param{Name: name, Type: t}
	}
	return params
}

func nameProcedures() []*Procedure {
	listing := func(name, output, description string, space graph.Namespace, count func(graph.Graph, graph.Token) (int64, error)) *Procedure {
		return &Procedure{Name: name, Description: description, Outputs: Columns(types.String, output), Call: func(env Env, _ []value.Value, yield Yield) error {
			for _, name := range slices.Sorted(slices.Values(env.Graph.AllNames(space))) {
				n, err := count(env.Graph, env.Graph.Token(space, name))
				if err == nil && n > 0 {
					err = yield(value.String(name))
				}
				if err != nil {
					return err
				}
			}
			return nil
		}}
	}
	return []*Procedure{
		listing("db.labels", "label", "Lists the labels that some node has.", graph.Labels, graph.Graph.CountNodes),
		listing("db.relationshipTypes", "relationshipType", "Lists the types that some relationship has.", graph.RelTypes,
			func(g graph.Graph, t graph.Token) (int64, error) { return g.CountRels(graph.NoToken, t, graph.NoToken) }),
		listing("db.propertyKeys", "propertyKey", "Lists the property keys that have ever been used.", graph.PropertyKeys,
			func(graph.Graph, graph.Token) (int64, error) { return 1, nil }),
	}
}
