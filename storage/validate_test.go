package storage

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// TestConflicts lets one transaction read, another commit a write, and the first commit.
func TestConflicts(t *testing.T) {
	f := newFixture(t, Options{})
	var a, b, c, ab graph.ID // a has an edge to b; c has none
	var space SpaceID
	put := func(key string) func(*Tx) {
		return func(tx *Tx) { check(tx.Space(space).Put([]byte(key), nil)) }
	}
	list := func(from, to string, reverse bool, limit int) func(*Tx) {
		return func(tx *Tx) {
			for it, n := tx.Space(space).Range([]byte(from), []byte(to), reverse), 0; n < limit && it.Next(); {
				n++
			}
		}
	}
	edges := func(dir graph.Direction, relType graph.Token) func(*Tx) {
		return func(tx *Tx) { must(tx.Edges(nil, a, dir, relType)) }
	}
	var (
		read      = func(tx *Tx) { number(tx, a) }
		set       = func(tx *Tx) { setNumber(tx, a, 9) }
		setOther  = func(tx *Tx) { must(tx.SetProperty(graph.Node, a, 2, value.Int(9))) }
		relabel   = func(tx *Tx) { must(tx.SetLabel(a, 2, true)) }
		attach    = func(tx *Tx) { link(tx, a, c) }
		unlink    = func(tx *Tx) { must(tx.Delete(graph.Relationship, ab)) }
		deleteC   = func(tx *Tx) { must(tx.Delete(graph.Node, c)) }
		create    = func(tx *Tx) { createNode(tx, 1, 0) }
		scan      = func(tx *Tx) { scanAll(tx, graph.Node, 1) }
		betweenAC = func(tx *Tx) { must(tx.EdgesBetween(nil, c, a, graph.Incoming, 1)) }
	)
	for _, test := range []struct {
		name        string
		mine, other func(*Tx)
		conflicts   bool
	}{
		{"read a property that is set", read, set, true},
		{"read a property while another is set", read, setOther, false},
		{"set two properties of one node", set, setOther, true},
		{"set a property and a label", relabel, set, true},
		{"test a label that is added", func(tx *Tx) { must(tx.HasLabel(a, 2)) }, relabel, true},
		{"read a node that is deleted", func(tx *Tx) { number(tx, c) }, deleteC, true},
		{"miss a node that is created", func(tx *Tx) { must(tx.Exists(graph.Node, c+1)) }, create, true},
		{"attach twice at one node", attach, attach, false},
		{"attach while an edge is deleted", attach, unlink, false},
		{"attach while a property is set", attach, set, false},
		{"attach to a node that is deleted", attach, deleteC, true},
		{"delete a node that is attached", deleteC, attach, true},
		{"attach while a label is added", attach, relabel, true},
		{"add a label while an edge is attached", relabel, attach, true},
		{"delete one edge twice", unlink, unlink, true},
		{"list edges while one is added", edges(graph.Outgoing, 1), attach, true},
		{"list any edges while one is deleted", edges(graph.Both, graph.NoToken), unlink, true},
		{"list another type", edges(graph.Outgoing, 2), attach, false},
		{"list the other direction", edges(graph.Incoming, 1), attach, false},
		{"miss an edge that is added", betweenAC, attach, true},
		{"miss an edge while another changes", betweenAC, unlink, false},
		{"scan a label that grows", scan, create, true},
		{"scan a label that shrinks", scan, deleteC, true},
		{"scan a label while another grows", scan, func(tx *Tx) { createNode(tx, 2, 0) }, false},
		{"scan a type that grows", func(tx *Tx) { scanAll(tx, graph.Relationship, 1) }, attach, true},
		{"count all nodes", func(tx *Tx) { must(tx.CountNodes(graph.NoToken)) }, create, true},
		{"count edges at a label", func(tx *Tx) { must(tx.CountRels(2, graph.NoToken, graph.NoToken)) }, relabel, true},
		{"estimate", func(tx *Tx) { must(tx.EstimateNodes(1)); must(tx.EstimateRels(1, 1, 0)) }, func(tx *Tx) { create(tx); attach(tx) }, false},
		{"miss a label that is new", func(tx *Tx) { tx.Token(graph.Labels, "new") }, func(tx *Tx) { createNode(tx, must(tx.Intern(graph.Labels, "new")), 0) }, true},
		{"miss a key that is new", func(tx *Tx) { tx.Token(graph.PropertyKeys, "new") },
			func(tx *Tx) {
				must(tx.SetProperty(graph.Node, a, must(tx.Intern(graph.PropertyKeys, "new")), value.Int(1)))
			}, true},
		{"miss a name that is only interned", func(tx *Tx) { tx.Token(graph.Labels, "idle") }, func(tx *Tx) { must(tx.Intern(graph.Labels, "idle")); set(tx) }, false},
		{"miss a key that is put", func(tx *Tx) { _, _, _ = tx.Space(space).Get([]byte("e")) }, put("e"), true},
		{"put one key twice", put("e"), put("e"), false},
		{"a phantom in a range", list("a", "z", false, 9), put("x"), true},
		{"a key at the open end of a range", list("a", "x", false, 9), put("x"), false},
		{"a key before the last one listed", list("a", "z", false, 1), put("c"), true},
		{"the last key listed", list("a", "z", false, 1), put("d"), true},
		{"a key after the last one listed", list("a", "z", false, 1), put("e"), false},
		{"a key before the last one listed in reverse", list("a", "z", true, 1), put("n"), true},
		{"a key after the last one listed in reverse", list("a", "z", true, 1), put("e"), false},
		{"a key in the wider of two ranges", func(tx *Tx) { list("a", "z", false, 9)(tx); list("b", "c", false, 9)(tx) }, put("x"), true},
		{"depend on a space", func(tx *Tx) { tx.Space(space).Depend() }, put("x"), true},
	} {
		t.Run(test.name, func(t *testing.T) {
			space = must(f.NewSpace())
			f.update(func(tx *Tx) {
				a = createNode(tx, 1, 1)
				b = createNode(tx, 1, 2)
				c = createNode(tx, 1, 3)
				ab = link(tx, a, b)
				put("d")(tx)
				put("m")(tx)
			})
			tx := f.writer()
			test.mine(tx)
			check(tx.Space(QueueSpace).Put(nil, nil))
			f.update(test.other)
			_, err := tx.Commit(t.Context())
			if test.conflicts {
				wantCode(t, err, status.Conflict)
			} else if err != nil {
				t.Fatal(err)
			}
		})
	}
	f.wantSound()
}

// retry runs write as the engine does: beside others at first, and at last alone.
func (f *fixture) retry(write func(*Tx)) {
	for attempt := 0; ; attempt++ {
		tx := must(f.Begin(TxOptions{Exclusive: attempt == 3}))
		write(tx)
		if _, err := tx.Commit(context.Background()); attempt == 3 || !status.Is(err, status.Conflict) {
			check(err)
			return
		}
	}
}

func inParallel(workers, rounds int, work func(r *rand.Rand, round int)) {
	var wg sync.WaitGroup
	for w := range workers {
		wg.Go(func() {
			r := rand.New(rand.NewPCG(uint64(w), 0))
			for round := range rounds {
				work(r, round)
			}
		})
	}
	wg.Wait()
}

// The cache is small, so that readers fill it while commits change it.
func TestConcurrentTransfersKeepTheTotal(t *testing.T) {
	const accounts, each = 300, 100
	f := newFixture(t, Options{CacheSize: 24 << 10})
	f.update(func(tx *Tx) {
		for range accounts {
			createNode(tx, 1, each)
		}
	})
	inParallel(12, scaled(150), func(r *rand.Rand, round int) {
		from, to := graph.ID(r.IntN(accounts)), graph.ID(r.IntN(4)*90)
		f.retry(func(tx *Tx) {
			setNumber(tx, from, number(tx, from)-1)
			setNumber(tx, to, number(tx, to)+1)
			link(tx, from, to)
		})
		if round%5 != 0 {
			return
		}
		tx := must(f.Begin(TxOptions{ReadOnly: true}))
		defer tx.Rollback()
		var total int64
		for _, id := range scanAll(tx, graph.Node, 1) {
			received := len(must(tx.Edges(nil, id, graph.Incoming, 1)))
			balance := each + must(tx.Degree(id, graph.Incoming, 1)) - must(tx.Degree(id, graph.Outgoing, 1))
			total += number(tx, id)
			if number(tx, id) != balance || received > 0 && id%90 != 0 {
				t.Errorf("account %d holds %d, but its transfers come to %d", id, number(tx, id), balance)
			}
		}
		if total != accounts*each {
			t.Errorf("a snapshot holds %d in all", total)
		}
	})
	want(t, "transfers", f.wantSound().Relationships, int64(12*scaled(150)))
}

func TestConcurrentIncrementsLoseNothing(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) { createNode(tx, 1, 0) })
	inParallel(32, scaled(20), func(*rand.Rand, int) { f.retry(func(tx *Tx) { setNumber(tx, 0, number(tx, 0)+1) }) })
	want(t, "the counter", number(f.reader(), 0), int64(32*scaled(20)))
}

func TestConcurrentMergesMakeOne(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) { createNode(tx, 2, 0) })
	rounds := scaled(40)
	inParallel(8, rounds, func(_ *rand.Rand, round int) {
		var node graph.ID
		f.retry(func(tx *Tx) {
			for _, node = range scanAll(tx, graph.Node, 1) {
				if number(tx, node) == int64(round) {
					return
				}
			}
			node = createNode(tx, 1, int64(round))
		})
		f.retry(func(tx *Tx) {
			if len(must(tx.EdgesBetween(nil, 0, node, graph.Outgoing, 1))) == 0 {
				link(tx, 0, node)
			}
		})
	})
	report := f.wantSound()
	want(t, "nodes and relationships", fmt.Sprint(report.Nodes, report.Relationships), fmt.Sprint(rounds+1, rounds))
}

func TestDeleteAgainstAttachLeavesNothingDangling(t *testing.T) {
	const nodes = 30
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) {
		for range nodes {
			createNode(tx, 1, 0)
		}
	})
	inParallel(8, scaled(60), func(r *rand.Rand, _ int) {
		op := r.IntN(8)
		f.retry(func(tx *Tx) {
			last := graph.ID(f.source.NextID[graph.Node].Load() - 1)
			a, b := last-graph.ID(r.IntN(nodes)), last-graph.ID(r.IntN(nodes))
			switch {
			case !must(tx.Exists(graph.Node, a)) || !must(tx.Exists(graph.Node, b)):
			case op == 0:
				detach(tx, a)
				must(tx.Delete(graph.Node, a))
				createNode(tx, 1, 0)
			case op == 1:
				must(tx.SetLabel(a, 2, !must(tx.HasLabel(a, 2))))
			default:
				link(tx, a, b)
			}
		})
	})
	want(t, "nodes", f.wantSound().Nodes, nodes)
}

// holdCommitter stops the committer inside a commit until the returned function is called.
func (f *fixture) holdCommitter() (release func()) {
	entered, resume := make(chan struct{}), make(chan struct{})
	var once sync.Once
	f.fault.Store(new(func(FaultPoint) error {
		once.Do(func() { close(entered); <-resume })
		return nil
	}))
	var wg sync.WaitGroup
	wg.Go(func() { f.update(func(tx *Tx) { createNode(tx, 4, 0) }) })
	<-entered
	return func() { close(resume); wg.Wait() }
}

func TestWriteSkewWithinOneGroup(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) { createNode(tx, 1, 1); createNode(tx, 1, 1) })
	release := f.holdCommitter()
	var conflicts atomic.Int32
	var stamps sync.Map
	var wg sync.WaitGroup
	for i := range graph.ID(6) {
		wg.Go(func() {
			ts, err := f.try(func(tx *Tx) {
				if i >= 2 {
					createNode(tx, 2, 0)
				} else if number(tx, 0)+number(tx, 1) == 2 {
					setNumber(tx, i, 0)
				}
			})
			if status.Is(err, status.Conflict) {
				conflicts.Add(1)
			} else {
				stamps.Store(ts, err)
			}
		})
	}
	for f.committer.Stats().Waiting < 6 {
		runtime.Gosched()
	}
	release()
	wg.Wait()
	want(t, "conflicts", conflicts.Load(), 1)
	want(t, "those still on call", number(f.reader(), 0)+number(f.reader(), 1), 1)
	for ts, err := range stamps.Range {
		want(t, "the group's timestamp and error", fmt.Sprint(ts, err), fmt.Sprint(f.Newest(), nil))
	}
}

func TestExclusiveHoldsUpCommitsButNotReads(t *testing.T) {
	f := newFixture(t, Options{})
	alone, other := f.begin(TxOptions{Exclusive: true}), f.writer()
	createNode(other, 1, 0)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := other.Commit(cancelled)
	wantCode(t, err, status.TransactionTerminated)
	want(t, "the gate is shut", f.gate.TryAcquire(1), false)
	want(t, "nodes", must(f.reader().CountNodes(0)), 0)
	must(f.NewSpace())
	alone.Rollback()
	f.update(func(tx *Tx) { createNode(tx, 1, 0) })
}

func TestWriterOlderThanTheKeptFootprintsConflicts(t *testing.T) {
	f := newFixture(t, Options{})
	old := f.writer()
	createNode(old, 1, 0)
	f.update(func(tx *Tx) { createNode(tx, 2, 0) })
	check(f.Reclaim(t.Context()))
	want(t, "footprints kept for the open writer", f.validator.Len(), 1)
	f.writeLock.Lock()
	f.validator.Prune(f.Newest())
	f.writeLock.Unlock()
	_, err := old.Commit(t.Context())
	wantCode(t, err, status.Conflict)
}
