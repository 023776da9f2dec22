package schemainfo

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
)

// showCommand returns the procedure behind the SHOW of one of the catalog's tables.
func showCommand(host Host, name string, table ddl.Table) *procedure.Procedure {
	typeColumn := slices.Index(table.Columns, "type")
	return &procedure.Procedure{
		Name: "SHOW " + name, Params: procedure.CommandParams, Outputs: procedure.Columns(types.Any, table.Columns...), Brief: table.Columns[:table.Default],
		Call: func(env procedure.Env, args []value.Value, yield procedure.Yield) error {
			filter := strings.NewReplacer(" ", "_", "BTREE", "RANGE").Replace(args[0].Text())
			for _, row := range table.Rows(host.Tx(env.Context).Tx) {
				if filter != "" && !strings.Contains("_"+row[typeColumn].Text(), "_"+filter) {
					continue
				}
				if err := yield(row...); err != nil {
					return err
				}
			}
			return nil
		},
	}
}

func listIndexes(env procedure.Env, _ []value.Value, yield procedure.Yield) error {
	for _, ix := range env.Schema.Indexes {
		var properties []value.Value
		for _, path := range ix.Properties {
			properties = append(properties, value.String(path.String()))
		}
		kind := "node_label_property"
		switch {
		case ix.Kind != schema.BTree:
			kind = strings.ToLower(string(ix.Kind))
		case ix.Target.Edge:
			kind = "relationship_type_property"
		case ix.RefusesDuplicates():
			kind = "node_unique_property"
		}
		err := yield(value.String(ix.Name), value.String("INDEX ON "+plan.IndexText(ix)), value.String(ix.Target.Name), value.List(properties...),
			value.String("ONLINE"), value.String(kind), value.String(ix.Provider))
		if err != nil {
			return err
		}
	}
	return nil
}
