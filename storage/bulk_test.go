package storage

import (
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/record"
)

func storedValue(key graph.Token, v value.Value) []StoredProperty {
	return []StoredProperty{{Key: key, Value: must(AppendValue(nil, v))}}
}

// sealedLoad is a chain of new nodes that starts at node 0. The first of them has a large value.
func (f *fixture) sealedLoad(nodes int) (b *Bulk, first graph.ID) {
	b = must(f.BeginBulk())
	f.t.Cleanup(b.Close)
	first = must(b.AddNode([]graph.Token{2}, storedValue(2, value.Bytes(make([]byte, 2*record.InlineBytes)))))
	must(b.AddRel(graph.Rel{Type: 1, Start: 0, End: first}, nil))
	for last, i := first, int64(1); i < int64(nodes); i++ {
		next := must(b.AddNode([]graph.Token{2}, storedValue(1, value.Int(i*i))))
		must(b.AddRel(graph.Rel{Type: 1, Start: last, End: next}, nil))
		last = next
	}
	check(b.Seal(f.t.Context()))
	return b, first
}

func TestABulkLoadIsWholeOrAbsent(t *testing.T) {
	const nodes = 10_000
	for name, end := range map[string]func(f *fixture, b *Bulk){
		"it is closed":  func(_ *fixture, b *Bulk) { b.Close() },
		"it is cut off": func(f *fixture, _ *Bulk) { f.reopen() },
		"its transaction rolls back": func(f *fixture, b *Bulk) {
			tx := f.writer()
			check(tx.AdoptBulk(b))
			tx.Rollback()
			b.Close()
		},
		"its commit fails": func(f *fixture, b *Bulk) {
			f.failAt(0)
			_, err := f.try(func(tx *Tx) { check(tx.AdoptBulk(b)) })
			wantCode(t, err, status.CommitOutcomeUnknown)
			f.reopen()
		},
	} {
		f := newFixture(t, Options{})
		f.star(2)
		before := f.content(f.Newest())
		b, first := f.sealedLoad(nodes)
		want(t, "a node is seen before the commit", must(f.reader().Exists(graph.Node, first)), false)
		end(f, b)
		check(f.Reclaim(t.Context()))
		want(t, "the keys are as before after "+name, f.content(f.Newest()) == before, true)
		f.update(func(tx *Tx) { want(t, "the ids are not handed out again", createNode(tx, 1, 0) > first+nodes, true) })

		b, first = f.sealedLoad(nodes)
		f.update(func(tx *Tx) { check(tx.AdoptBulk(b)) })
		wantCode(t, f.writer().AdoptBulk(b), status.UnknownError)
		b.Close()
		check(f.Reclaim(t.Context()))
		want(t, "relationships", f.wantSound().Relationships, 2+nodes)
		want(t, "the large value", len(must(f.reader().Property(graph.Node, first, 2)).Bytes()), 2*record.InlineBytes)
	}
}

func TestABulkLoadConflictsWithThoseWhoReadWhatItWrites(t *testing.T) {
	for name, test := range map[string]struct {
		read      func(tx *Tx, first graph.ID)
		conflicts bool
	}{
		"its label":                 {func(tx *Tx, _ graph.ID) { scanAll(tx, graph.Node, 2) }, true},
		"a count that it changes":   {func(tx *Tx, _ graph.ID) { must(tx.CountRels(1, 1, 0)) }, true},
		"one of its ids":            {func(tx *Tx, first graph.ID) { must(tx.Exists(graph.Node, first+3)) }, true},
		"the edges that it adds to": {func(tx *Tx, _ graph.ID) { must(tx.Edges(nil, 0, graph.Outgoing, 1)) }, true},
		"a pair that it links":      {func(tx *Tx, first graph.ID) { must(tx.EdgesBetween(nil, 0, first, graph.Both, 1)) }, true},
		"another pair":              {func(tx *Tx, _ graph.ID) { must(tx.EdgesBetween(nil, 0, 1, graph.Both, 1)) }, false},
		"another node's edges":      {func(tx *Tx, _ graph.ID) { must(tx.Edges(nil, 1, graph.Both, 1)) }, false},
		"another label":             {func(tx *Tx, _ graph.ID) { scanAll(tx, graph.Node, 1) }, false},
	} {
		f := newFixture(t, Options{wrapKV: inMemory()})
		f.star(2)
		b, first := f.sealedLoad(10)
		other := f.writer()
		test.read(other, first)
		setNumber(other, 0, 5)
		f.update(func(tx *Tx) { check(tx.AdoptBulk(b)) })
		_, err := other.Commit(t.Context())
		want(t, "a conflict with a reader of "+name, status.Is(err, status.Conflict), test.conflicts)
		f.wantSound()
	}
}

func TestABulkLoadFollowsTheStoredNodesThatItLinks(t *testing.T) {
	f := newFixture(t, Options{})
	f.star(2)
	b, _ := f.sealedLoad(10)
	tx := f.writer()
	check(tx.AdoptBulk(b))
	f.update(func(tx *Tx) { must(tx.SetLabel(0, 3, true)) })
	_, err := tx.Commit(t.Context())
	wantCode(t, err, status.Conflict)
	f.update(func(tx *Tx) { check(tx.AdoptBulk(b)) })
	b.Close()
	want(t, "relationships at the new label", must(f.reader().CountRels(3, 1, 0)), 3)

	b, _ = f.sealedLoad(10)
	f.update(func(tx *Tx) {
		detach(tx, 0)
		must(tx.Delete(graph.Node, 0))
	})
	wantCode(t, f.writer().AdoptBulk(b), status.EntityNotFound)
	f.wantSound()
}

func TestABulkLoadRefusesEndsThatDoNotExist(t *testing.T) {
	f := newFixture(t, Options{})
	f.star(2)
	for name, end := range map[string]func(own graph.ID) graph.ID{
		"never handed out":      func(graph.ID) graph.ID { return 1 << 50 },
		"in a stored segment":   func(graph.ID) graph.ID { return 100 },
		"in the load's segment": func(own graph.ID) graph.ID { return own + 1 },
	} {
		b := must(f.BeginBulk())
		own := must(b.AddNode(nil, nil))
		_, err := b.AddRel(graph.Rel{Type: 1, Start: own, End: end(own)}, nil)
		if err == nil {
			err = b.Seal(t.Context())
		}
		want(t, "an end that is "+name+" is refused", status.Is(err, status.EntityNotFound), true)
		b.Close()
	}
}

func TestTheChangeLogListsABulkLoad(t *testing.T) {
	f := newFixture(t, Options{})
	f.star(2)
	start := must(f.Follow("index")).Position()
	b, _ := f.sealedLoad(5000)
	at := f.update(func(tx *Tx) { check(tx.AdoptBulk(b)) })
	wantSlice(t, "the nodes", must(f.changedInLog(graph.Node, 2, start, at)), scanAll(f.reader(), graph.Node, 2))
	want(t, "the relationships", len(must(f.changedInLog(graph.Relationship, 1, start, at))), 5000)
}
