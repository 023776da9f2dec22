package storage

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/format1"
)

func TestOpenRefusesAndLeavesAlone(t *testing.T) {
	_, err := Open(newFixture(t, Options{}).dir, Options{})
	wantCode(t, err, status.DatabaseUnavailable)
	want(t, "the message names the cause", strings.Contains(err.Error(), "in use by another process"), true)

	for _, name := range []string{"FORMAT", "graph", "graph.restoring"} {
		dir := t.TempDir()
		check(os.WriteFile(filepath.Join(dir, name), []byte("sett data format 3\n"), 0o600))
		_, err = Open(dir, Options{})
		wantCode(t, err, status.DatabaseUnavailable)
		want(t, "files in the directory", len(must(os.ReadDir(dir))), 1)
	}
}

func TestUseAfterTheEnd(t *testing.T) {
	f := newFixture(t, Options{CacheSize: 1})
	f.update(func(tx *Tx) { createNode(tx, 1, 1) })
	ended := f.reader()
	reader := f.reader()
	writer := f.writer()
	ended.Rollback()
	_, err := ended.Property(graph.Node, 0, 1)
	wantCode(t, err, status.TransactionNotFound)
	_, err = ended.Commit(t.Context())
	wantCode(t, err, status.TransactionNotFound)

	createNode(writer, 1, 2)
	check(f.Close())
	_, err = reader.Property(graph.Node, 0, 1)
	wantCode(t, err, status.DatabaseUnavailable)
	_, err = writer.Commit(t.Context())
	wantCode(t, err, status.DatabaseUnavailable)
	_, err = f.Begin(TxOptions{})
	wantCode(t, err, status.DatabaseUnavailable)
}

func TestDeletedNodeMustLoseItsRelationships(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) { link(tx, createNode(tx, 1, 1), createNode(tx, 1, 2)) })
	_, err := f.try(func(tx *Tx) {
		must(tx.Delete(graph.Node, 1))
		want(t, "the detail", status.Of(tx.CheckDeleted()).Detail, status.DeleteConnectedNode)
		_, err := tx.CreateRel(graph.Rel{Type: 1, Start: 0, End: 1}, nil)
		want(t, "the detail", status.Of(err).Detail, status.DeletedEntityAccess)
	})
	wantCode(t, err, status.NodeStillConnected)
	f.update(func(tx *Tx) {
		must(tx.Delete(graph.Node, 1))
		detach(tx, 1)
		want(t, "the deleted relationship", must(tx.Rel(0)), graph.Rel{Type: 1, Start: 0, End: 1})
	})
	want(t, "nodes", f.wantSound().Nodes, 1)
}

func TestWritesAndReadsAreChargedToMemory(t *testing.T) {
	f := newFixture(t, Options{})
	for name, step := range map[string]func(*Tx, graph.ID) error{
		"nodes":   func(tx *Tx, _ graph.ID) error { _, err := tx.CreateNode(nil, nil); return err },
		"keys":    func(tx *Tx, n graph.ID) error { return tx.Space(BlobSpace).Put(codec.AppendUint(nil, n), nil) },
		"records": func(tx *Tx, n graph.ID) error { _, err := tx.Exists(graph.Node, 100*n); return err },
		"pairs":   func(tx *Tx, n graph.ID) error { _, err := tx.EdgesBetween(nil, 0, n, graph.Both, 1); return err },
		"ranges":  func(tx *Tx, _ graph.ID) error { return tx.Space(BlobSpace).Range(nil, nil, false).Err() },
	} {
		tx := f.begin(TxOptions{Memory: limit.NewMemory(20_000)})
		var err error
		for n := graph.ID(0); err == nil && n < 1000; n++ {
			err = step(tx, n)
		}
		want(t, name+" reach the limit", status.Is(err, status.LimitExceeded), true)
	}
	tx := f.begin(TxOptions{Memory: limit.NewMemory(20_000)})
	node := createNode(tx, 1, 0)
	for range 1000 {
		must(tx.SetProperty(graph.Node, node, 2, value.String(strings.Repeat("overwritten", 100))))
	}
}

func TestWarmReadsAllocateNothing(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) {
		hub := createNode(tx, 1, 0)
		for range 3 * format1.BlockEdges {
			link(tx, hub, createNode(tx, 1, 0))
		}
	})
	f.merge()
	for warming := range 4 {
		must(f.reader().Edges(nil, 0, graph.Both, 1))
		number(f.reader(), graph.ID(warming))
	}
	// A commit keeps what it changes cached, so these reads succeed with the disk closed.
	f.update(func(tx *Tx) { setNumber(tx, 1, 5); link(tx, 0, createNode(tx, 1, 0)) })
	reader, writer := f.reader(), f.writer()
	check(f.Close())
	want(t, "nodes scanned", len(scanAll(reader, graph.Node, 1)), 3*format1.BlockEdges+2)
	buf := make([]graph.Segment, 0, 16)
	for _, tx := range []*Tx{reader, writer} {
		want(t, "allocations", testing.AllocsPerRun(10, func() {
			if len(must(tx.Edges(buf, 0, graph.Both, 1))) != 2 || len(must(tx.EdgesBetween(buf, 0, 1, graph.Outgoing, 1))) != 1 ||
				!must(tx.HasLabel(1, 1)) || number(tx, 1) != 5 {
				t.Error("a read is wrong")
			}
		}), 0)
	}
}

func TestSlicesStayConstant(t *testing.T) {
	tx := newFixture(t, Options{}).writer()
	a := createNode(tx, 1, 1)
	b := createNode(tx, 1, 2)
	c := createNode(tx, 1, 3)
	link(tx, a, c)
	edges := must(tx.Edges(nil, a, graph.Both, 1))
	labels := must(tx.Labels(a))
	properties := must(tx.Properties(graph.Node, a))
	link(tx, a, b)
	must(tx.SetLabel(a, 1, false))
	setNumber(tx, a, 9)
	detach(tx, a)
	must(tx.Edges(nil, a, graph.Both, 1))
	wantSlice(t, "peers", edges[0].Peers, []graph.ID{c})
	wantSlice(t, "labels", labels, []graph.Token{1})
	want(t, "the property", properties[0].Value.Int(), 1)
}

// hubLife merges edges at one hub in a scattered order, and then deletes them, looking at the hub
// again after each as DETACH DELETE does. Were a step quadratic, it would take minutes.
func hubLife(f *fixture, edges int) {
	var hub graph.ID
	f.update(func(tx *Tx) {
		hub = createNode(tx, 1, 0)
		for range edges {
			createNode(tx, 2, 0)
		}
	})
	var buf []graph.Segment
	for range 2 {
		f.update(func(tx *Tx) {
			for i := range edges {
				peer := hub + 1 + graph.ID(i*7919%edges)
				if buf = must(tx.EdgesBetween(buf[:0], hub, peer, graph.Outgoing, 1)); len(buf) == 0 {
					link(tx, hub, peer)
				}
			}
		})
	}
	want(f.t, "edges", must(f.reader().CountRels(1, 1, 0)), int64(edges))
	f.update(func(tx *Tx) {
		for range edges {
			detach(tx, hub)
			must(tx.Delete(graph.Node, hub))
		}
	})
	want(f.t, "edges", must(f.reader().CountRels(0, 1, 2)), 0)
}

func TestHubInOneTransaction(t *testing.T) {
	f := newMergingFixture(t, Options{CacheSize: 2 << 20}) // too small for the hub, and for the nodes until they are merged
	hubLife(f, scaled(60_000))
	want(t, "nodes", f.wantSound().Nodes, int64(scaled(60_000)))
	f.merge()
	for _, prefix := range []string{"\n\"U\x5cx01\x5cx02", "\n\"V"} {
		want(t, "pages or deltas are left", strings.Contains("\n"+f.content(f.Newest()), prefix), false)
	}
}
