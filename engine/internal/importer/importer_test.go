package importer_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/importer"
	"github.com/settdb/sett/engine/internal/storetx"
)

func database(m *storetx.Manager) importer.Database {
	allow := func(context.Context, access.Need) error { return nil }
	return importer.Database{Transactions: m, Authorize: allow, QueryMemory: 1 << 20, Logger: slog.New(slog.DiscardHandler)}
}

// nodes returns a node :N for each number, which is its property n.
func nodes(numbers ...int64) importer.Rows {
	n := importer.Column{Key: "n"}
	for i, number := range numbers {
		n.Rows, n.Values = append(n.Rows, uint32(i)), append(n.Values, value.Int(number))
	}
	return importer.Rows{Names: [][]string{{"N"}}, Rows: make([]uint32, len(numbers)), Columns: []importer.Column{n}}
}

// The seeds make the stage spill to its file, and split the record and the updates.
func TestAnImportResumesWithItsNodesAndBadRows(t *testing.T) {
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed))
			m := dbtest.Open(t, "CREATE UNIQUE INDEX ON :N(n)")
			var bad []int64
			var last importer.Progress
			options := importer.Options{Name: "nightly", SkipBadRows: true, Report: func(update importer.Update) error {
				for _, row := range update.BadRows {
					bad = append(bad, row.Row)
				}
				if update.Committed != nil {
					last = *update.Committed
				}
				return nil
			}}
			dbtest.Check(t, importer.Run(t.Context(), database(m), options, func(l importer.Loader) error {
				// No commit follows the last node, so it is dropped.
				return errors.Join(l.Add(nodes(10, 10, 11)), l.Add(nodes(11, 12)), l.Commit([]byte("half"), false), l.Add(nodes(13)))
			}))
			bad, last = nil, importer.Progress{}
			dbtest.Check(t, importer.Run(t.Context(), database(m), options, func(l importer.Loader) error {
				if last.Rows != 5 || string(last.Checkpoint) != "half" {
					t.Errorf("it resumes from %+v", last)
				}
				rels := importer.Rows{Names: [][]string{{"T"}}, Rows: []uint32{0, 0}, Starts: []int64{2, 0}, Ends: []int64{4, 1}}
				return errors.Join(l.Add(rels), l.Commit(nil, true))
			}))
			if last.Rows != 7 || last.Nodes != 3 || last.Relationships != 1 || !last.Finished || !slices.Equal(bad, []int64{1, 3, 6}) {
				t.Errorf("it ends with %+v and the bad rows %v", last, bad)
			}
			if got := relationships(t, dbtest.Begin(t, m)); got != "11->12 " || dbtest.CountNodes(t, m) != 3 {
				t.Errorf("the graph has %s and %d nodes", got, dbtest.CountNodes(t, m))
			}
		})
	}
}

// relationships spells each relationship by the property n of its ends.
func relationships(t *testing.T, tx *storetx.Tx) (text string) {
	cursor, ids := tx.Scan(graph.Relationship, graph.NoToken), make([]graph.ID, 8)
	defer cursor.Close()
	found, err := cursor.Next(ids)
	dbtest.Check(t, err)
	n := func(node graph.ID) value.Value {
		v, err := tx.Property(graph.Node, node, tx.Token(graph.PropertyKeys, "n"))
		dbtest.Check(t, err)
		return v
	}
	for _, id := range ids[:found] {
		rel, err := tx.Rel(id)
		dbtest.Check(t, err)
		text += fmt.Sprintf("%s->%s ", n(rel.Start), n(rel.End))
	}
	return text
}

func TestEachPartIsAuthorized(t *testing.T) {
	m := dbtest.Open(t)
	db := database(m)
	var refusal error
	db.Authorize = func(context.Context, access.Need) error { return refusal }
	err := importer.Run(t.Context(), db, importer.Options{}, func(l importer.Loader) error {
		dbtest.Check(t, errors.Join(l.Add(nodes(1)), l.Commit(nil, false), l.Add(nodes(2))))
		refusal = errors.New("the role has been revoked")
		return l.Commit(nil, true)
	})
	if got := dbtest.CountNodes(t, m); !errors.Is(err, refusal) || got != 1 {
		t.Errorf("got %v, and %d nodes", err, got)
	}
}
