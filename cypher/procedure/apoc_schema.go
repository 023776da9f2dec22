package procedure

import (
	"cmp"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func (run Runner) schemaProcedures() []*Procedure {
	return []*Procedure{{
		Name: "apoc.schema.nodes", Call: run.nodeIndexes,
		Description: "Lists the indexes of nodes. For a B-tree, size is how many nodes have its properties, and valuesSelectivity " +
			"the share of distinct values among up to 10,000 of them.",
		Outputs: slices.Concat(Columns(types.String, "name", "label"), Columns(types.List, "properties"), Columns(types.String, "type"),
			Columns(types.Int, "size"), Columns(types.Float, "valuesSelectivity")),
	}, {
		Name: "apoc.schema.properties.distinct", Description: "Lists the distinct values of a property of the nodes with a label.",
		Params: Columns(types.String, "label", "key"), Outputs: Columns(types.List, "value"),
		Call: func(env Env, args []value.Value, yield Yield) error {
			label, err := namePattern(args[0])
			if err != nil {
				return err
			}
			rows, err := run(env, "MATCH (n"+label+") RETURN collect(DISTINCT n[$key])", map[string]value.Value{"key": args[1]})
			if err != nil {
				return err
			}
			return yield(rows[0]...)
		},
	}}
}

var neo4jIndexTypes = map[schema.IndexKind]string{schema.BTree: "RANGE", schema.Text: "FULLTEXT"}

func (run Runner) nodeIndexes(env Env, _ []value.Value, yield Yield) error {
	for _, ix := range env.Schema.Indexes {
		if ix.Target.Edge {
			continue
		}
		var names []string
		for _, path := range ix.Properties {
			names = append(names, path.String())
		}
		size, selectivity, err := run.measure(env, ix)
		if err == nil {
			kind := cmp.Or(neo4jIndexTypes[ix.Kind], strings.ToUpper(string(ix.Kind)))
			err = yield(value.String(ix.Name), value.String(ix.Target.Name), stringList(names), value.String(kind), size, selectivity)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (run Runner) measure(env Env, ix *schema.Index) (size, selectivity value.Value, err error) {
	if ix.Kind != schema.BTree {
		return value.Null(), value.Null(), nil
	}
	reads := make([]string, len(ix.Properties))
	for i, path := range ix.Properties {
		reads[i] = "n"
		for _, key := range path {
			reads[i] += "." + syntax.Quote(key)
		}
	}
	match := "MATCH (n:" + syntax.Quote(ix.Target.Name) + ") WHERE " + strings.Join(reads, " IS NOT NULL AND ") + " IS NOT NULL "
	rows, err := run(env, "CALL () { "+match+"RETURN count(*) AS size } CALL () { "+match+"WITH n LIMIT 10000 RETURN count(*) AS sampled, "+
		"count(DISTINCT ["+strings.Join(reads, ", ")+"]) AS different } RETURN size, CASE sampled WHEN 0 THEN 1.0 ELSE 1.0 * different / sampled END", nil)
	if err != nil {
		return value.Null(), value.Null(), err
	}
	return rows[0][0], rows[0][1], nil
}
