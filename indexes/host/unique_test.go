package host_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/internal/testdb"
	"github.com/settdb/sett/storage"
)

func expectError(t *testing.T, err error, code status.Code, parts ...string) {
	t.Helper()
	if !status.Is(err, code) || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
		t.Errorf("got %v, want %s with %q", err, code.Title(), parts)
	}
}

// add creates a node for each value of p.
func add(tx *testdb.Tx, values ...value.Value) (ids []graph.ID) {
	for _, v := range values {
		ids = append(ids, tx.Add(label))
		tx.Set(label, ids[len(ids)-1], "p", v)
	}
	return ids
}

func commit(db *testdb.DB, values ...value.Value) (ids []graph.ID) {
	db.Write(func(tx *testdb.Tx) { ids = add(tx, values...) })
	return ids
}

func tryCommit(db *testdb.DB, values ...value.Value) error {
	tx := db.Begin(storage.TxOptions{})
	add(tx, values...)
	return tx.Commit()
}

func equal(v value.Value) graph.Range { return graph.Range{Equal: []value.Value{v}} }

var (
	one   = value.Int(1)
	two   = value.Int(2)
	three = value.Int(3)
)

func TestUniqueRefusesOnlyEqualValues(t *testing.T) {
	db, long := open(t), strings.Repeat("x", 100_000)
	ix := db.MustCreate(unique("p"))
	ids := commit(db, one, value.String(long+"a"), value.Int(1<<53))
	expectError(t, tryCommit(db, value.Float(1)), status.ConstraintValidationFailed, "`p_index`", "`p` = 1.0", fmt.Sprint("node ", ids[0], " "))
	expectError(t, tryCommit(db, value.String(long+"a")), status.ConstraintValidationFailed, "xxx...")
	expectError(t, tryCommit(db, two, two), status.ConstraintValidationFailed)
	tx := db.Begin(storage.TxOptions{})
	tx.Seek(ix, equal(two))
	add(tx, two, two)
	expectError(t, tx.Commit(), status.ConstraintValidationFailed)
	commit(db, value.String(long+"b"), value.Int(1<<53+1), value.String("1"))
	for range 2 {
		commit(db, value.Null(), value.Float(math.NaN()), value.List(one, value.Null()))
	}
	db.Verify()
}

func TestDuplicatesMayPassWithinAStatement(t *testing.T) {
	db := open(t)
	ix := db.MustCreate(unique("p"))
	ids := commit(db, one, two, three)
	db.Write(func(tx *testdb.Tx) {
		tx.Set(label, ids[1], "p", one)
		tx.Set(label, ids[2], "p", one)
		for _, r := range []graph.Range{equal(one), {NotNull: true}} {
			if got := tx.Seek(ix, r); !slices.Equal(slices.Sorted(slices.Values(got)), ids) {
				t.Errorf("a seek lists %v, want %v", got, ids)
			}
		}
		for _, id := range ids {
			expectError(t, tx.Indexes.Validate(graph.Node, id), status.ConstraintValidationFailed)
		}
		tx.Set(label, ids[0], "p", three)
		db.Must(tx.Indexes.Validate(graph.Node, ids[0]))
		tx.Set(label, ids[1], "p", two)
	})
	db.Verify()
}

func TestConcurrentWritersConflictOnlyOverOneUniqueValue(t *testing.T) {
	for _, c := range []struct {
		index    *schema.Index
		second   value.Value
		conflict bool
	}{
		{unique("p"), one, true}, {unique("p"), two, false}, {describe(schema.BTree, "p"), one, false},
	} {
		db := open(t)
		db.MustCreate(c.index)
		tx := db.Begin(storage.TxOptions{})
		add(tx, c.second)
		db.Must(tx.Indexes.Finish())
		commit(db, one)
		err := tx.Commit()
		if c.conflict {
			expectError(t, err, status.Conflict)
		} else {
			db.Must(err)
		}
		db.Verify()
	}
}

func TestUniqueIndexIsNotBuiltOverDuplicates(t *testing.T) {
	db := open(t)
	ids := commit(db, one, two, value.Null(), value.Null())
	for _, values := range [][]value.Value{{one}, {three, three}} {
		var late []graph.ID
		_, err := db.Create(unique("p"), func() { late = commit(db, values...) })
		expectError(t, err, status.ConstraintVerificationFailed, fmt.Sprint("and ", late[len(late)-1], " both have `p` = ", values[0]))
		_, err = db.Create(unique("p"), nil)
		expectError(t, err, status.ConstraintVerificationFailed, "both have `p` = "+values[0].String())
		db.Write(func(tx *testdb.Tx) { tx.Remove(label, late[0]) })
	}
	if names := db.Store.Consumers(); len(names) > 0 {
		t.Errorf("failed builds still hold the change log: %q", names)
	}

	_, err := db.Create(unique("p"), func() {
		db.Write(func(tx *testdb.Tx) {
			tx.Set(label, ids[0], "p", two)
			tx.Set(label, ids[1], "p", one)
		})
	})
	db.Must(err)
	db.Verify()
}

func TestIndexBuiltInATransactionConflictsWithWritersOfItsLabel(t *testing.T) {
	for _, kind := range []schema.IndexKind{schema.BTree, schema.Vector} {
		for _, labelExists := range []bool{false, true} {
			db := open(t)
			var ids []graph.ID
			if labelExists {
				ids = commit(db, value.Null())
			}
			tx := db.Begin(storage.TxOptions{})
			_, err := tx.Create(describe(kind, "p"))
			db.Must(err)
			if labelExists {
				db.Write(func(other *testdb.Tx) { other.Set(label, ids[0], "p", one) })
			} else {
				commit(db, one)
			}
			expectError(t, tx.Commit(), status.Conflict)
		}
	}
}

func TestVerifyFindsWrongEntries(t *testing.T) {
	db := open(t)
	commit(db, one, two)
	ix := db.MustCreate(unique("p"))
	db.Write(func(tx *testdb.Tx) {
		space := tx.Space(storage.SpaceID(ix.ID))
		it := space.Range(nil, nil, false)
		it.Next()
		db.Must(space.Put([]byte("stray"), it.Value()))
		db.Must(space.Delete(it.Key()))
	})
	problems, err := db.Host.Verify(t.Context(), db.Schema)
	db.Must(err)
	if len(problems) != 2 || !strings.Contains(problems[0], "`p` = 1 is missing") || !strings.Contains(problems[1], "1 of its 2 entries") {
		t.Errorf("got %q", problems)
	}
}

func TestAnIndexOnUnusedNamesMakesNoConflict(t *testing.T) {
	db := open(t)
	db.MustCreate(describe(schema.BTree, "p"))
	tx := db.Begin(storage.TxOptions{})
	tx.Add(schema.Target{Name: "Other"})
	tx.Add(label)
	db.Must(tx.Indexes.Finish())
	commit(db, one)
	db.Must(tx.Commit())
}
