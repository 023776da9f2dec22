package engine

import (
	"context"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/trigger"
	"github.com/settdb/sett/storage"
)

// Schema describes a database's schema at one point in time.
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
	triggers, err := db.triggers.Rows(ctx, tx.Schema())
	if err != nil {
		return nil, status.Of(err)
	}
	table := func(name string) []value.Value { return mapsOf(ddl.Tables[name].Columns, ddl.Tables[name].Rows(tx.Tx)) }
	return &Schema{table("INDEXES"), table("CONSTRAINTS"), table("NODE TYPES"), table("EDGE TYPES"), mapsOf(trigger.Columns, triggers), ddl.Dump(tx.Schema())}, nil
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
