package engine

import (
	"context"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/storage"
)

// Schema describes a database's schema at one moment.
type Schema struct {
	// Each of these holds a map for each row of the SHOW command of its name, with all its columns.
	Indexes, Constraints, NodeTypes, EdgeTypes, Triggers []value.Value
	// Statements make the same schema in an empty database. Their order is stable.
	Statements []string
}

// Schema returns the schema as it is now.
func (db *DB) Schema(ctx context.Context) (*Schema, error) {
	if err := db.authorizeFresh(ctx, access.ToRead); err != nil {
		return nil, err
	}
	tx, err := db.transactions.Begin(ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, status.Of(err)
	}
	defer tx.Rollback()
	triggers, err := db.triggerRows(ctx, tx.Schema())
	if err != nil {
		return nil, status.Of(err)
	}
	table := func(name string) []value.Value { return mapsOf(ddl.Tables[name].Columns, ddl.Tables[name].Rows(tx.Tx)) }
	return &Schema{table("INDEXES"), table("CONSTRAINTS"), table("NODE TYPES"), table("EDGE TYPES"), mapsOf(triggerColumns, triggers), ddl.Dump(tx.Schema())}, nil
}

func mapsOf(columns []string, rows [][]value.Value) (maps []value.Value) {
	for _, row := range rows {
		entries := map[string]value.Value{}
		for i, column := range columns {
			entries[column] = row[i]
		}
		maps = append(maps, value.Map(entries))
	}
	return maps
}

// showCommand returns the procedure behind the SHOW of one of the catalog's tables.
func showCommand(name string, table ddl.Table) *procedure.Procedure {
	typeColumn := slices.Index(table.Columns, "type")
	return &procedure.Procedure{
		Name: "SHOW " + name, Params: procedure.CommandParams, Outputs: procedure.Columns(types.Any, table.Columns...), Brief: table.Columns[:table.Default],
		Call: func(env procedure.Env, args []value.Value, yield procedure.Yield) error {
			filter := strings.NewReplacer(" ", "_", "BTREE", "RANGE").Replace(args[0].Text())
			for _, row := range table.Rows(executionOf(env.Context).tx.Tx) {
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

func (db *DB) schemaProcedures() (all []*procedure.Procedure) {
	for name, table := range ddl.Tables {
		all = append(all, showCommand(name, table))
	}
	forget := func(procedure.Env, []value.Value, procedure.Yield) error {
		db.samples.forget()
		return nil
	}
	await := func(env procedure.Env, _ []value.Value, _ procedure.Yield) error {
		return db.catalog.AwaitIndexes(env.Context)
	}
	named := func(call func(procedure.Env, []value.Value, procedure.Yield) error) func(procedure.Env, []value.Value, procedure.Yield) error {
		return func(env procedure.Env, args []value.Value, yield procedure.Yield) error {
			if !slices.ContainsFunc(env.Schema.Indexes, func(ix *schema.Index) bool { return plan.IndexText(ix) == args[0].Text() }) {
				if _, err := procedure.FindIndex(env.Schema, args[0]); err != nil {
					return err
				}
			}
			return call(env, args, yield)
		}
	}
	index, timeout := procedure.Columns(types.String, "index"), procedure.Columns(types.Int, "timeOutSeconds")
	const awaits = " Queries are right without it. The statement's own time limit applies."
	return append(all, &procedure.Procedure{
		Name: "db.indexes", Description: "Lists the indexes. SHOW INDEXES says more.", Call: listIndexes,
		Outputs: slices.Concat(procedure.Columns(types.String, "name", "description", "label"), procedure.Columns(types.List, "properties"),
			procedure.Columns(types.String, "state", "type", "provider")),
	}, &procedure.Procedure{
		Name: "db.constraints", Description: "Lists the constraints. SHOW CONSTRAINTS says more.", Call: listConstraints,
		Outputs: procedure.Columns(types.String, "name", "description"),
	}, &procedure.Procedure{
		Name: "db.resampleIndex", Description: "Samples the data again and drops all plans. It takes an index's name, or :Label(key).", Params: index, Call: named(forget),
	}, &procedure.Procedure{
		Name: "db.resampleOutdatedIndexes", Description: "Samples the data again and drops all plans.", Call: forget,
	}, &procedure.Procedure{
		Name: "db.awaitIndexes", Description: "Waits until the text and vector indexes hold every commit." + awaits,
		Params: timeout, Defaults: []value.Value{value.Int(300)}, Call: await,
	}, &procedure.Procedure{
		Name: "db.awaitIndex", Description: "Waits until an index holds every commit." + awaits,
		Params: slices.Concat(index, timeout), Defaults: []value.Value{value.Int(300)}, Call: named(await),
	})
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

func listConstraints(env procedure.Env, args []value.Value, yield procedure.Yield) error {
	return procedure.Part(showCommand("CONSTRAINTS", ddl.Tables["CONSTRAINTS"]), "", "", "name", "createStatement").Call(env, args, yield)
}
