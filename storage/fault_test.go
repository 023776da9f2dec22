package storage

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/kv/kvtest"
	"github.com/settdb/sett/storage/internal/record"
)

// faultyFixture has a graph with a hub, a large value and a change log, on a disk that can fail. In format 1 it has pages and a
// backlog, and otherwise bases and deltas.
func faultyFixture(t *testing.T, format int) (*fixture, *kvtest.Faults) {
	faults := new(kvtest.Faults)
	memory := inMemory()
	f := newFixture(t, Options{
		KeepFormat: format == 1, CacheSize: 1 << 20, History: time.Hour, backlog: format1.Limits{Start: 2, Most: 400, Idle: time.Hour},
		wrapKV: func(disk kv.Store) kv.Store { return faults.Wrap(memory(disk)) },
	})
	must(f.Follow("test"))
	hub := f.star(3 * format1.BlockEdges)
	if format > 1 {
		f.merge()
	}
	f.update(func(tx *Tx) {
		link(tx, hub, hub)
		must(tx.SetProperty(graph.Node, hub, 2, value.Bytes(make([]byte, 2*record.InlineBytes))))
	})
	want(t, "there is a backlog", f.hasBacklog(), format == 1)
	return f, faults
}

// readAll reads by every path that goes to the disk.
func readAll(s *Store) (_ string, err error) {
	tx, err := s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return "", err
	}
	defer tx.Rollback()
	var seen []any
	note := func(v any, failure error) {
		seen = append(seen, v)
		err = cmp.Or(err, failure)
	}
	ids := make([]graph.ID, 12)
	note(tx.Scan(graph.Node, 1).Next(ids))
	for _, id := range ids {
		note(tx.Properties(graph.Node, id))
		note(tx.Edges(nil, id, graph.Both, graph.NoToken))
	}
	note(tx.Rel(40))
	note(tx.CountRels(1, 1, graph.NoToken))
	note(s.Changed(graph.Node, 1, tx.Snapshot()-1, tx.Snapshot()))
	users := tx.Space(UserSpace).Range(nil, nil, true)
	for users.Next() {
		seen = append(seen, users.Key())
	}
	return fmt.Sprint(seen), cmp.Or(err, users.Err())
}

func inEachFormat(t *testing.T, test func(t *testing.T, format int)) {
	for format := 1; format <= NewestFormat; format++ {
		t.Run(fmt.Sprint("format=", format), func(t *testing.T) { test(t, format) })
	}
}

func TestAFailedReadIsAnErrorAndPoisonsNoCache(t *testing.T) { inEachFormat(t, failEachRead) }

func failEachRead(t *testing.T, format int) {
	f, faults := faultyFixture(t, format)
	right := must(readAll(f.Store))
	failed := 0
	for n := 0; ; n++ {
		f.reopen()
		struck := faults.FailFrom(n, func(op kvtest.Op) bool { return !op.Writes() }, kvtest.FailBefore)
		got, err := readAll(f.Store)
		faults.Heal()
		if err == nil {
			want(t, "what was read without an error", got, right)
		} else {
			want(t, "the error is the disk's", errors.Is(err, kvtest.ErrInjected), true)
			failed++
		}
		want(t, "what is read once the disk works again", must(readAll(f.Store)), right)
		if !struck() {
			break
		}
	}
	if failed < 10 {
		t.Errorf("only %d reads failed, so the test does not reach the disk", failed)
	}
}

// foldingWrite is a commit of several parts that reads the disk as it is applied, and folds the backlog.
func foldingWrite(tx *Tx) {
	setNumber(tx, 5, 99)
	must(tx.SetProperty(graph.Node, 0, 2, value.Null()))
	check(tx.Space(BlobSpace).Put(nil, make([]byte, 100<<10)))
	for i := range int64(300) {
		link(tx, graph.ID(i%2), createNode(tx, 2, i))
	}
}

func TestACommitIsWholeOrAbsentWhicheverCallFails(t *testing.T) {
	inEachFormat(t, failEachCallOfACommit)
}

func failEachCallOfACommit(t *testing.T, format int) {
	reference, _ := faultyFixture(t, format)
	before := reference.content(reference.Newest())
	after := reference.content(reference.update(foldingWrite))
	for name, test := range map[string]struct {
		match func(kvtest.Op) bool
		fault kvtest.Fault
	}{
		// A commit makes no scan, and the sweeper's would upset the count.
		"any call":       {func(op kvtest.Op) bool { return op != kvtest.OpScan }, kvtest.FailBefore},
		"a write's sync": {kvtest.Op.Writes, kvtest.FailAfter},
	} {
		t.Run(name, func(t *testing.T) {
			var failures []error
			for n := 0; ; n++ {
				f, faults := faultyFixture(t, format)
				f.reopen()
				tx := f.writer()
				foldingWrite(tx)
				faults.FailFrom(n, test.match, test.fault)
				_, err := tx.Commit(t.Context())
				faults.Heal()
				if err != nil {
					want(t, "readers see nothing of a commit that failed", f.content(f.Newest()) == before, true)
				}
				f.reopen()
				f.wantSound()
				durable := err == nil || status.Is(err, status.CommitOutcomeUnknown) && test.fault == kvtest.FailAfter
				want(t, fmt.Sprint("the commit is there after ", err), f.content(f.Newest()) == after, durable)
				want(t, fmt.Sprint("nothing of it is there after ", err), f.content(f.Newest()) == before, !durable)
				check(f.Close())
				if err == nil {
					break
				}
				failures = append(failures, err)
			}
			for _, code := range []status.Code{status.DatabaseUnavailable, status.CommitOutcomeUnknown} {
				want(t, fmt.Sprint("some failure gave ", code), slices.ContainsFunc(failures, func(err error) bool { return status.Is(err, code) }), true)
			}
		})
	}
}
