// Package indextest is the conformance suite of index providers. It runs a provider inside a real
// database, on nodes and on relationships. It is part of the supported Go API.
package indextest

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/testdb"
	"github.com/settdb/sett/storage"
)

// Run tests a provider. Options are those of the indexes that it creates, and may be null. The data
// is small and well separated, so an approximate index is expected to answer exactly.
func Run(t *testing.T, p indexes.Provider, options value.Value) {
	for _, c := range []struct {
		name string
		test func(*fixture)
	}{
		{"unknown option", unknownOption}, {"build", build}, {"update and delete", updateAndDelete},
		{"rollback", rollback}, {"own writes", ownWrites}, {"snapshot", snapshot}, {"conflict", conflict},
		{"create in a transaction", createInTransaction}, {"drop", drop}, {"restart", restart},
		{"lost files", lostFiles}, {"damaged files", damagedFiles}, {"searches during writes", searchesDuringWrites},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(newFixture(t, p, options, schema.Target{Name: "L"})) })
	}
	t.Run("relationships", func(t *testing.T) {
		updateAndDelete(newFixture(t, p, options, schema.Target{Name: "L", Edge: true}))
	})
}

func unknownOption(f *fixture) {
	f.index.Options = value.Map(map[string]value.Value{"no_such_option": value.Int(1)})
	if _, err := f.Create(f.index, nil); !status.Is(err, status.ArgumentError) {
		f.Errorf("an unknown option gives %v, want it refused", err)
	}
}

func build(f *fixture) {
	f.commit(60)
	var err error
	f.index, err = f.Create(f.index, func() { f.commit(30) })
	f.Must(err)
	f.expectBeforeAndAfterCatchUp()
}

func updateAndDelete(f *fixture) {
	f.index = f.MustCreate(f.index)
	f.expectBeforeAndAfterCatchUp()
	for _, changes := range []int{1, 80, 5, 80, 5} {
		f.commit(changes)
		f.expectBeforeAndAfterCatchUp()
	}
	f.Write(func(tx *testdb.Tx) {
		for id := range f.model {
			tx.Remove(f.index.Target, id)
		}
	})
	clear(f.model)
	f.expectBeforeAndAfterCatchUp()
}

func rollback(f *fixture) {
	f.populate()
	tx, own := f.Begin(storage.TxOptions{}), maps.Clone(f.model)
	f.change(tx, own, 40)
	f.expect(tx, own)
	f.Must(tx.Indexes.Finish())
	tx.Rollback()
	f.expectBeforeAndAfterCatchUp()
}

func ownWrites(f *fixture) {
	f.populate()
	tx, own := f.Begin(storage.TxOptions{}), maps.Clone(f.model)
	for range 4 {
		f.change(tx, own, 15)
		f.expect(tx, own)
		f.expectNow()
	}
	f.Must(tx.Commit())
	f.model = own
	f.expectBeforeAndAfterCatchUp()
}

func snapshot(f *fixture) {
	f.populate()
	old, then := f.Begin(storage.TxOptions{ReadOnly: true}), maps.Clone(f.model)
	for range 3 {
		f.commit(25)
		f.expect(old, then)
		f.Await()
		f.expect(old, then)
	}
	old.Rollback()
	for range 3 { // a restart or two gives the change log up
		asOf := f.Begin(storage.TxOptions{At: old.Snapshot()})
		f.expect(asOf, then)
		asOf.Rollback()
		f.Stop()
		f.Start()
	}
}

func conflict(f *fixture) {
	f.populate()
	tx := f.Begin(storage.TxOptions{})
	f.find(tx, 0, 1)
	tx.Add(schema.Target{Name: "Other"})
	f.Write(func(other *testdb.Tx) { other.Set(f.index.Target, other.Add(f.index.Target), "p", f.content(0)) })
	if err := tx.Commit(); !status.Is(err, status.Conflict) {
		f.Errorf("a writer whose search missed a later commit gets %v, want a conflict", err)
	}
}

func createInTransaction(f *fixture) {
	f.commit(40)
	for _, commits := range []bool{false, true} {
		tx, own := f.Begin(storage.TxOptions{}), maps.Clone(f.model)
		f.change(tx, own, 20)
		var err error
		f.index, err = tx.Create(f.index)
		f.Must(err)
		f.expect(tx, own)
		f.change(tx, own, 20)
		f.expect(tx, own)
		if commits {
			f.Must(tx.Commit())
			f.model = own
		} else {
			tx.Rollback()
			f.expectNothingLeft()
		}
	}
	f.expectBeforeAndAfterCatchUp()
}

func drop(f *fixture) {
	f.populate()
	undone := f.Begin(storage.TxOptions{})
	undone.Drop(f.index)
	undone.Rollback()
	f.expectBeforeAndAfterCatchUp()

	old := f.Begin(storage.TxOptions{ReadOnly: true})
	then := maps.Clone(f.model)
	before := f.Schema
	f.Write(func(tx *testdb.Tx) { tx.Drop(f.index) })
	f.commit(20)
	f.expect(old, then)
	old.Rollback()
	f.expectNothingLeft()

	f.Schema = before
	asOf := f.Begin(storage.TxOptions{At: old.Snapshot()})
	defer asOf.Rollback()
	f.expect(asOf, then)
}

func restart(f *fixture) {
	f.populate()
	for _, caughtUp := range []bool{true, false, false} {
		f.commit(30)
		if caughtUp {
			f.Await()
		}
		f.Stop()
		f.Start()
		f.expectBeforeAndAfterCatchUp()
	}
}

func lostFiles(f *fixture) {
	f.populate()
	f.Stop()
	f.Must(os.RemoveAll(filepath.Join(f.Dir, "indexes")))
	f.Start()
	f.commit(10)
	f.expectBeforeAndAfterCatchUp()
}

// damagedFiles cuts every file short, and then overwrites the middle of every file.
func damagedFiles(f *fixture) {
	f.populate()
	for _, damage := range []func([]byte) []byte{
		func(b []byte) []byte { return b[:len(b)/2] },
		func(b []byte) []byte { copy(b[len(b)/2:], "damaged damaged damaged damaged "); return b },
	} {
		f.Stop()
		for _, path := range f.files() {
			content, err := os.ReadFile(path)
			f.Must(err)
			f.Must(os.WriteFile(path, damage(content), 0o600))
		}
		f.Start()
		f.expectNow()
		_, err := f.Host.Verify(f.Context(), f.Schema) // reports the damage once
		f.Must(err)
		f.expectBeforeAndAfterCatchUp()
	}
}

func searchesDuringWrites(f *fixture) {
	f.populate()
	for range 10 {
		old, then := f.Begin(storage.TxOptions{ReadOnly: true}), maps.Clone(f.model)
		f.commit(30)
		caughtUp := make(chan error, 1)
		go func() { caughtUp <- f.Host.Await(f.Context()) }()
		f.expect(old, then)
		f.expectNow()
		f.Must(<-caughtUp)
		old.Rollback()
	}
}

func (f *fixture) files() (paths []string) {
	_ = filepath.WalkDir(filepath.Join(f.Dir, "indexes"), func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			paths = append(paths, path)
		}
		return nil
	})
	return paths
}

// expectNothingLeft looks before the next start, which would tidy up in any case.
func (f *fixture) expectNothingLeft() {
	f.Helper()
	f.Must(f.Host.Close())
	if files, consumers := f.files(), f.Store.Consumers(); len(files)+len(consumers) > 0 {
		f.Errorf("the index left the files %q and the log consumers %q", files, consumers)
	}
	f.Stop()
	f.Start()
}
