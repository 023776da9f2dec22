// Package testdb is a database for the tests of indexes: real storage and a real host, with the schema
// kept in memory where package ddl keeps a catalog.
package testdb

import (
	"slices"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/storage"
)

// DB is an open database. Its methods fail the test on an error, unless they return it.
type DB struct {
	testing.TB
	Dir     string
	Options host.Options
	Store   *storage.Store
	Host    *host.Host
	Schema  *schema.Schema
}

// Open returns a new database, which is closed when the test ends.
func Open(t testing.TB, opts host.Options) *DB {
	db := &DB{TB: t, Dir: t.TempDir(), Options: opts, Schema: &schema.Schema{}}
	db.Start()
	t.Cleanup(db.Stop)
	return db
}

// Must fails the test if err is not nil.
func (db *DB) Must(err error) {
	if err != nil {
		db.Helper()
		db.Fatal(err)
	}
}

// Start opens the directory.
func (db *DB) Start() {
	var err error
	db.Store, err = storage.Open(db.Dir, storage.Options{CacheSize: 16 << 20, History: time.Hour})
	db.Must(err)
	db.Host, err = host.Open(db.Store, db.Schema, db.Options)
	db.Must(err)
}

// Stop closes the directory.
func (db *DB) Stop() {
	db.Must(db.Host.Close())
	db.Must(db.Store.Close())
}

// Await lets the derived indexes catch up.
func (db *DB) Await() { db.Must(db.Host.Await(db.Context())) }

// Verify fails the test if an index differs from the graph.
func (db *DB) Verify() {
	db.Helper()
	problems, err := db.Host.Verify(db.Context(), db.Schema)
	db.Must(err)
	if len(problems) > 0 {
		db.Fatalf("the indexes are wrong: %q", problems)
	}
}

// Begin starts a transaction.
func (db *DB) Begin(opts storage.TxOptions) *Tx {
	tx, err := db.Store.Begin(opts)
	db.Must(err)
	return &Tx{Tx: tx, Indexes: db.Host.Begin(tx, db.Schema), db: db, schema: db.Schema, began: db.Schema}
}

// Write runs a transaction and commits it.
func (db *DB) Write(work func(*Tx)) {
	db.Helper()
	tx := db.Begin(storage.TxOptions{})
	work(tx)
	db.Must(tx.Commit())
}

// Read runs a read-only transaction.
func (db *DB) Read(work func(*Tx)) {
	tx := db.Begin(storage.TxOptions{ReadOnly: true})
	defer tx.Rollback()
	work(tx)
}

// Create builds an index online. Meanwhile, if not nil, runs between the build and its adoption.
func (db *DB) Create(ix *schema.Index, meanwhile func()) (*schema.Index, error) {
	b, err := db.Host.Build(db.Context(), ix, nil)
	if err != nil {
		return nil, err
	}
	defer b.Abort()
	if meanwhile != nil {
		meanwhile()
	}
	tx := db.Begin(storage.TxOptions{Exclusive: true})
	defer tx.Rollback()
	if ix, err = tx.Indexes.Adopt(db.Context(), b); err != nil {
		return nil, err
	}
	tx.add(ix)
	return ix, tx.Commit()
}

// MustCreate builds an index online.
func (db *DB) MustCreate(ix *schema.Index) *schema.Index {
	db.Helper()
	ix, err := db.Create(ix, nil)
	db.Must(err)
	return ix
}

// Tx is a transaction with its indexes.
type Tx struct {
	*storage.Tx
	Indexes       *host.Tx
	db            *DB
	schema, began *schema.Schema
}

// Commit ends the last statement and the transaction.
func (tx *Tx) Commit() error {
	defer tx.Rollback()
	if err := tx.Indexes.Finish(); err != nil {
		return err
	}
	if tx.schema != tx.began { // a catalog would be written
		tx.db.Must(tx.Space(storage.CatalogSpace).Put([]byte("schema"), nil))
	}
	if _, err := tx.Tx.Commit(tx.db.Context()); err != nil {
		return err
	}
	tx.Indexes.End(true)
	if tx.schema != tx.began {
		tx.db.Schema = tx.schema
	}
	return nil
}

// Rollback ends the transaction.
func (tx *Tx) Rollback() {
	tx.Tx.Rollback()
	tx.Indexes.End(false)
}

// Create builds an index inside the transaction.
func (tx *Tx) Create(ix *schema.Index) (*schema.Index, error) {
	ix, err := tx.Indexes.Create(tx.db.Context(), ix)
	if err == nil {
		tx.add(ix)
	}
	return ix, err
}

func (tx *Tx) add(ix *schema.Index) {
	tx.schema = &schema.Schema{Indexes: append(slices.Clip(tx.schema.Indexes), ix)}
}

// Drop removes an index.
func (tx *Tx) Drop(ix *schema.Index) {
	tx.db.Must(tx.Indexes.Drop(ix))
	tx.schema = &schema.Schema{Indexes: slices.DeleteFunc(slices.Clone(tx.schema.Indexes), func(other *schema.Index) bool { return other == ix })}
}

// Named returns the token of a name.
func (tx *Tx) Named(ns graph.Namespace, name string) graph.Token {
	token, err := tx.Intern(ns, name)
	tx.db.Must(err)
	return token
}

// Add creates a node with a label, or a relationship of a type between new nodes.
func (tx *Tx) Add(target schema.Target) graph.ID {
	if !target.Edge {
		id, err := tx.CreateNode([]graph.Token{tx.Named(graph.Labels, target.Name)}, nil)
		tx.db.Must(err)
		return id
	}
	end := schema.Target{Name: "End"}
	id, err := tx.CreateRel(graph.Rel{Type: tx.Named(graph.RelTypes, target.Name), Start: tx.Add(end), End: tx.Add(end)}, nil)
	tx.db.Must(err)
	return id
}

// Set sets a property, or removes it if v is null.
func (tx *Tx) Set(target schema.Target, id graph.ID, key string, v value.Value) {
	_, err := tx.SetProperty(EntityOf(target), id, tx.Named(graph.PropertyKeys, key), v)
	tx.db.Must(err)
}

// Remove deletes an entity.
func (tx *Tx) Remove(target schema.Target, id graph.ID) {
	_, err := tx.Delete(EntityOf(target), id)
	tx.db.Must(err)
}

// Seek returns all that a seek lists.
func (tx *Tx) Seek(ix *schema.Index, r graph.Range) []graph.ID {
	c, err := tx.Indexes.Seek(ix, r)
	tx.db.Must(err)
	return tx.Drain(c)
}

// Drain returns all that a cursor lists, read in small batches.
func (tx *Tx) Drain(c graph.Cursor) (ids []graph.ID) {
	defer c.Close()
	for batch := make([]graph.ID, 7); ; {
		n, err := c.Next(batch)
		tx.db.Must(err)
		if n == 0 {
			return ids
		}
		ids = append(ids, batch[:n]...)
	}
}

// EntityOf returns the kind of entity that a target has.
func EntityOf(target schema.Target) graph.Entity {
	if target.Edge {
		return graph.Relationship
	}
	return graph.Node
}
