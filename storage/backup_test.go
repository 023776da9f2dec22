package storage

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// busyWriter commits a write whenever the backup hands it bytes.
type busyWriter struct {
	data  []byte
	write func()
}

func (w *busyWriter) Write(p []byte) (int, error) {
	w.write()
	w.data = append(w.data, p...)
	return len(p), nil
}

func TestBackupUnderLoadRestoresOneSnapshot(t *testing.T) {
	f := newFixture(t, Options{History: time.Hour})
	f.update(func(tx *Tx) { link(tx, createNode(tx, 1, 1), createNode(tx, 1, 2)) })
	at := f.update(largeWrite)
	backup := &busyWriter{write: func() { f.update(func(tx *Tx) { link(tx, 0, createNode(tx, 1, 3)) }) }}
	want(t, "the backup's timestamp", must(f.Backup(t.Context(), backup)), at)
	original := f.content(at)

	f.dir = filepath.Join(t.TempDir(), "restored")
	r := rand.New(rand.NewPCG(1, 1))
	for i := range scaled(10) {
		damaged := slices.Clone(backup.data)
		n := r.IntN(len(damaged))
		switch {
		case i == 0:
			damaged = damaged[:len(damaged)-8] // exactly the last frame
		case i == 1:
			damaged = append(damaged, 0)
		case i == 2:
			damaged = nil
		case i%2 == 0:
			damaged = damaged[:n]
		default:
			damaged[n] ^= 0x10
		}
		_, err := Restore(t.Context(), f.dir, bytes.NewReader(damaged), f.opts)
		wantCode(t, err, status.RequestInvalidFormat)
		want(t, "a database was left", Exists(f.dir), false)
	}

	want(t, "the restore's timestamp", must(Restore(t.Context(), f.dir, bytes.NewReader(backup.data), f.opts)), at)
	_, err := Restore(t.Context(), f.dir, bytes.NewReader(backup.data), f.opts)
	wantCode(t, err, status.RequestInvalid)
	f.reopen()
	want(t, "the content is the same", f.content(f.Newest()) == original, true)
	_, err = f.Begin(TxOptions{At: at - 1})
	wantCode(t, err, status.TimestampOutOfRange)
	f.update(func(tx *Tx) { link(tx, 0, createNode(tx, 1, 3)) })
	want(t, "nodes", f.wantSound().Nodes, 502)
}

// overwrite changes a key behind the store's back, and returns what it held.
func (f *fixture) overwrite(key, val []byte) []byte {
	original, _, err := f.source.KV.Get(key, hlc.Latest)
	check(err)
	check(f.source.KV.Write(f.Newest()+1, []kv.Pair{{Key: key, Value: val}}))
	f.update(func(tx *Tx) { check(tx.Space(QueueSpace).Put(nil, nil)) })
	return original
}

func (f *fixture) wantProblem(text string) {
	f.t.Helper()
	if problems := must(f.Check(f.t.Context())).Problems; !strings.Contains(strings.Join(problems, "\n"), text) {
		f.t.Errorf("got %q, want %q among them", problems, text)
	}
}

func TestCheckFindsDamage(t *testing.T) {
	f := newFixture(t, Options{KeepFormat: true})
	f.update(func(tx *Tx) {
		hub := createNode(tx, 1, 0)
		for range 2 * format1.InlineEdges {
			link(tx, hub, createNode(tx, 2, 0))
		}
	})
	f.update(func(tx *Tx) { // takes them out of their pages
		setNumber(tx, 5, 1)
		must(tx.SetProperty(graph.Relationship, 5, 1, value.Int(1)))
	})
	for _, test := range []struct {
		key, val []byte
		want     string
	}{
		{keys.Record(graph.Node, 5), nil, "node 5, which does not exist"},
		{keys.Record(graph.Node, 5), []byte{0, 9}, "node 5 cannot be decoded"},
		{keys.Record(graph.Node, 5), codec.AppendNull([]byte{0, 1, 2, 1, 1}), "a property of node 5 is missing"},
		{keys.Record(graph.Relationship, 5), nil, "differ from the records by 1 outgoing and 1 incoming"},
		{keys.Page(graph.Node, 1), nil, "node 32, which does not exist"},
		{keys.Page(graph.Node, 1), []byte{0, 9}, "the page of node 32 cannot be decoded"},
		{keys.Record(graph.Node, 6), []byte{0, 1, 2, 0}, "node 6 is stored twice"},
		{keys.Record(graph.Node, 5000), []byte{0, 1, 2, 0}, "the id of node 5000 would be handed out again"},
		{keys.Backlog, []byte{1, 1}, "a part of the backlog of edges is missing"},
		{keys.Adjacency(5), nil, "relationship 4 is missing from the adjacency of node 5"},
		{keys.Block(0, 1, graph.Outgoing, 1, 0), nil, "a block of edges of node 0 is missing"},
		{keys.Set(graph.Node, 1), nil, "node 0 is missing from the index of the nodes labelled `a`"},
		{keys.Chunk(graph.Node, 1, 0), (&idset.Bitmap{0b11}).Encode(), "lists 2 and counts 1"},
		{keys.Counts(1), []byte{1, 3, 0}, "is off by -125 outgoing"},
	} {
		original := f.overwrite(test.key, test.val)
		f.wantProblem(test.want)
		f.overwrite(test.key, original)
	}
	f.wantSound()
}

func TestDamagedTableIsRefused(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) { check(tx.Space(BlobSpace).Put(nil, bytes.Repeat([]byte("needle"), 5000))) })
	check(f.Close())
	table := must(filepath.Glob(filepath.Join(datadir.GraphDir(f.dir), "*.sst")))[0]
	check(os.WriteFile(table, bytes.Replace(must(os.ReadFile(table)), []byte("needle"), []byte("noodle"), 1), 0o600))
	_, err := Open(f.dir, f.opts)
	wantCode(t, err, status.StorageDamageDetected)
}
