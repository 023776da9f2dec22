package ddl

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// Table is what a SHOW command lists.
type Table struct {
	// Columns names all the columns. Without YIELD, the first Default of them are shown.
	Columns []string
	Default int
	// Rows returns a value for each column of each row, sorted by name.
	Rows func(*Tx) [][]value.Value
}

// Tables holds the tables by the words that follow SHOW.
var Tables = map[string]Table{
	"INDEXES": {
		Columns: []string{
			"id", "name", "state", "populationPercent", "type", "entityType", "labelsOrTypes", "properties", "indexProvider",
			"owningConstraint", "lastRead", "readCount", "trackedSince", "options", "failureMessage", "createStatement",
		},
		Default: 12, Rows: indexRows,
	},
	"CONSTRAINTS": {
		Columns: []string{"id", "name", "type", "entityType", "labelsOrTypes", "properties", "ownedIndex", "propertyType", "options", "createStatement"},
		Default: 8, Rows: constraintRows,
	},
	"NODE TYPES": {Columns: typeColumns, Default: len(typeColumns), Rows: func(tx *Tx) [][]value.Value { return typeRows(tx, false) }},
	"EDGE TYPES": {Columns: typeColumns, Default: len(typeColumns), Rows: func(tx *Tx) [][]value.Value { return typeRows(tx, true) }},
}

var typeColumns = []string{"name", "mode", "properties", "createStatement", "temporal", "discriminator"}

var indexTypes = map[schema.IndexKind]string{schema.BTree: "RANGE", schema.Text: "FULLTEXT", schema.Vector: "VECTOR"}

// progress is how far an index is.
type progress struct {
	state   string
	percent float64
	failure string
}

func indexRows(tx *Tx) (rows [][]value.Value) {
	s := tx.Schema()
	for _, ix := range s.Indexes {
		p := progress{state: "ONLINE", percent: 100}
		switch derived, ok := tx.catalog.host.Status(ix); {
		case ok && derived.Failure != nil:
			p = progress{state: "FAILED", failure: derived.Failure.Error()}
		case ok && derived.Reached == 0:
			p = progress{state: "POPULATING"}
		}
		rows = append(rows, indexRow(s, ix, p))
	}
	for key := range tx.catalog.builds.Range {
		if b := key.(*build); s.Index(b.index.Name) == nil {
			done := min(float64(b.done.Load())/float64(max(b.total, 1)), 1)
			rows = append(rows, indexRow(s, b.index, progress{state: "POPULATING", percent: 100 * done}))
		}
	}
	slices.SortStableFunc(rows, func(a, b []value.Value) int { return cmp.Compare(a[1].Text(), b[1].Text()) })
	return rows
}

func indexRow(s *schema.Schema, ix *schema.Index, p progress) []value.Value {
	var id, owning, untracked value.Value
	if ix.ID != 0 {
		id = value.Int(int64(ix.ID))
	}
	statement, kind := indexStatement(ix), indexTypes[ix.Kind]
	if ix.Encrypted() {
		kind = "ENCRYPTED"
	}
	if c := owner(s, ix); c != nil {
		owning, statement = text(c.Name), constraintStatement(s, c)
	}
	return []value.Value{
		id, text(ix.Name), text(p.state), value.Float(p.percent), text(kind), text(entityType(ix.Target)),
		value.List(text(ix.Target.Name)), listOf(mapped(ix.Properties, schema.Path.String), value.String), text(ix.Provider),
		owning, untracked, untracked, untracked, shownOptions(ix), text(p.failure), text(statement),
	}
}

// shownOptions has the options in both spellings, since Neo4j's clients look into indexConfig.
func shownOptions(ix *schema.Index) value.Value {
	options, config := entries(optionsOf(ix)), fields{}
	for setting, option := range indexConfig[ix.Kind] {
		if v, ok := options[option]; ok {
			config[setting] = v
		}
	}
	if v, ok := config["vector.quantization.enabled"]; ok {
		config["vector.quantization.enabled"] = value.Bool(v.Text() != "none")
	}
	options["indexProvider"], options["indexConfig"] = text(ix.Provider), value.Map(config)
	return value.Map(options)
}

func entityType(t schema.Target) string {
	if t.Edge {
		return "RELATIONSHIP"
	}
	return "NODE"
}

func constraintType(c *schema.Constraint) string {
	switch {
	case !c.Unique:
		return entityType(c.Target) + "_PROPERTY_EXISTENCE"
	case c.Required:
		return entityType(c.Target) + "_KEY"
	case c.Target.Edge:
		return "RELATIONSHIP_UNIQUENESS"
	default:
		return "UNIQUENESS"
	}
}

func constraintRows(tx *Tx) (rows [][]value.Value) {
	s := tx.Schema()
	for i, c := range s.Constraints {
		var owned, options value.Value
		if ix := s.Index(c.Index); ix != nil {
			owned, options = text(ix.Name), shownOptions(ix)
		}
		rows = append(rows, []value.Value{
			value.Int(int64(i + 1)), text(c.Name), text(constraintType(c)), text(entityType(c.Target)), value.List(text(c.Target.Name)),
			listOf(c.Properties, value.String), owned, value.Null(), options, text(constraintStatement(s, c)),
		})
	}
	return rows
}

func typeRows(tx *Tx, edge bool) (rows [][]value.Value) {
	for _, t := range tx.Schema().Types {
		if t.Target.Edge != edge {
			continue
		}
		properties := listOf(t.Properties, func(p schema.Property) value.Value {
			return value.Map(fields{"name": text(p.Name), "type": text(syntax.FormatPropertyType(p.Type)), "notNull": value.Bool(p.NotNull)})
		})
		var discriminator value.Value
		if t.EdgeKey() != "" {
			discriminator = text(t.EdgeKey())
		}
		rows = append(rows, []value.Value{text(t.Target.Name), text(t.Mode), properties, text(typeStatement(t)), value.Bool(t.Temporal), discriminator})
	}
	return rows
}

type fields = map[string]value.Value

func text[T ~string](s T) value.Value { return value.String(string(s)) }

func listOf[T any](items []T, encode func(T) value.Value) value.Value {
	return value.List(mapped(items, encode)...)
}
