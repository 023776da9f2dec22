package peer

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/settdb/sett/bench/internal/table"
)

// creation returns the clauses that create what a row of t describes. field gives the value of a column.
func creation(t *table.Table, field func(table.Column) string) string {
	var entries []string
	for _, c := range t.Properties() {
		entries = append(entries, c.Name+": "+field(c))
	}
	properties := ""
	if entries != nil {
		properties = " {" + strings.Join(entries, ", ") + "}"
	}
	if t.From == nil {
		return fmt.Sprintf("CREATE (:%s%s)", t.Name, properties)
	}
	return fmt.Sprintf("MATCH (a:%s {%s: %s}) MATCH (b:%s {%s: %s}) CREATE (a)-[:%s%s]->(b)",
		t.From.Name, t.From.Key().Name, field(t.Columns[0]), t.To.Name, t.To.Key().Name, field(t.Columns[1]), t.Name, properties)
}

// parsed converts a column of LOAD CSV.
func parsed(c table.Column) string {
	field := "row." + c.Name
	switch c.Type {
	case table.Integer:
		return "toInteger(" + field + ")"
	case table.Vector:
		return fmt.Sprintf("[x IN split(substring(%s, 1, size(%[1]s) - 2), ',') | toFloat(x)]", field)
	default:
		return field
	}
}

func loadCSV(t *table.Table) string {
	return fmt.Sprintf("LOAD CSV WITH HEADERS FROM 'file:///%s' AS row ", filepath.Base(t.Path))
}

// loadInBatches loads Sett and Neo4j, with the same statements.
func loadInBatches(ctx context.Context, db Database, tables []*table.Table) error {
	var keys, loads []string
	for _, t := range tables {
		if t.From == nil {
			keys = append(keys, fmt.Sprintf("CREATE CONSTRAINT FOR (n:%s) REQUIRE n.%s IS UNIQUE", t.Name, t.Key().Name))
		}
		loads = append(loads, loadCSV(t)+"CALL (row) { "+creation(t, parsed)+" } IN TRANSACTIONS OF 50000 ROWS")
	}
	return ExecuteAll(ctx, db, append(keys, loads...)...)
}

// ExecuteAll runs statements that have no parameters.
func ExecuteAll(ctx context.Context, db Database, statements ...string) error {
	for _, statement := range statements {
		if _, err := db.Execute(ctx, statement, nil); err != nil {
			return fmt.Errorf("%s: %w", statement, err)
		}
	}
	return nil
}
