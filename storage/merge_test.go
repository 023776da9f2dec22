package storage

import (
	"bytes"
	"cmp"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/segment"
)

// describe lists all that a transaction reads of the graph, in the order in which it comes.
func describe(tx *Tx) string {
	var b strings.Builder
	for _, node := range scanAll(tx, graph.Node, graph.NoToken) {
		fmt.Fprintln(&b, node, must(tx.Labels(node)), must(tx.Properties(graph.Node, node)))
		for _, s := range must(tx.Edges(nil, node, graph.Both, graph.NoToken)) {
			for i, rel := range s.Rels {
				fmt.Fprintln(&b, s.Type, s.Direction, s.Peers[i], rel, must(tx.Rel(rel)), must(tx.Properties(graph.Relationship, rel)))
			}
		}
	}
	return b.String()
}

// grow commits one small transaction after another, of mixed labels, types and kinds of write.
func (f *fixture) grow(r *rand.Rand, commits int) {
	for range commits {
		f.update(func(tx *Tx) {
			label := graph.Token(1 + r.IntN(fixtureTokens))
			node := must(tx.CreateNode([]graph.Token{label}, []graph.Property{{Key: label, Value: value.Int(r.Int64N(1e6))}}))
			other := graph.ID(r.IntN(int(node) + 1))
			if !must(tx.Exists(graph.Node, other)) {
				return
			}
			must(tx.CreateRel(graph.Rel{Type: label, Start: node, End: other}, []graph.Property{{Key: 2, Value: value.String(fmt.Sprint("since ", r.Int()))}}))
			if r.IntN(10) == 0 {
				detach(tx, other)
			}
			setNumber(tx, other, r.Int64N(100))
		})
	}
}

// bytesWritten returns the size of all that was set under some prefixes after a commit.
func (f *fixture) bytesWritten(after Timestamp, prefixes ...byte) (n int) {
	for _, prefix := range prefixes {
		check(f.source.KV.WrittenBetween([]byte{prefix}, after, f.Newest(), func(key []byte) error {
			data, _, err := f.source.KV.Get(key, f.Newest())
			n += len(data)
			return err
		}))
	}
	return n
}

func TestAMergeChangesNoAnswerAndNoOrder(t *testing.T) {
	f := newFixture(t, Options{History: time.Hour, wrapKV: inMemory()})
	r := rand.New(rand.NewPCG(1, 1))
	for range 3 {
		f.grow(r, 200)
		open, writer := f.reader(), f.writer()
		before := describe(writer)
		f.merge()
		want(t, "changes that wait", f.Metrics().UnmergedChanges, 0)
		want(t, "deltas are left", strings.Contains(f.content(f.Newest()), "\n\"V"), false)
		for name, tx := range map[string]*Tx{"new": f.reader(), "open": open, "past": f.begin(TxOptions{At: open.Snapshot()})} {
			want(t, "a reader that is "+name+" reads the same", describe(tx) == before, true)
		}
		setNumber(writer, 0, 1)
		must(writer.Commit(t.Context())) // although it has read all that was merged
	}
	f.wantSound()
}

func TestAMergeWritesOnlyThePartsThatChange(t *testing.T) {
	f := newFixture(t, Options{History: time.Hour})
	r := rand.New(rand.NewPCG(1, 1))
	f.update(func(tx *Tx) {
		for range 4000 {
			node := createNode(tx, 1, 0)
			must(tx.SetProperty(graph.Node, node, 2, value.String(fmt.Sprint("a long text that stays ", r.Int()))))
			for range 10 {
				link(tx, node, graph.ID(r.IntN(int(node)+1)))
			}
		}
	})
	start := f.Newest()
	f.merge()
	whole := f.bytesWritten(start, keys.PartPrefix)

	changed := f.update(func(tx *Tx) {
		setNumber(tx, 7, 1)
		must(tx.CreateRel(graph.Rel{Type: 2, Start: 7, End: 8}, nil))
	})
	f.merge()
	if again := f.bytesWritten(changed, keys.PartPrefix, keys.HeaderPrefix); again > whole/20 {
		t.Errorf("after two changes, a merge writes %d of %d bytes again", again, whole)
	}
	f.wantSound()
}

func TestAMergeThatFailsLosesNothing(t *testing.T) {
	for n := 0; ; n++ {
		f := newFixture(t, Options{wrapKV: inMemory()})
		f.update(func(tx *Tx) { // more than the commit of a merge holds
			for i := range 2500 {
				node := createNode(tx, 1, 0)
				must(tx.SetProperty(graph.Node, node, 2, value.String(fmt.Sprintf("%900d", i))))
				link(tx, node, 0)
			}
		})
		before := describe(f.reader())
		hit := f.failAt(n * 7)
		err := f.Merge(t.Context())
		f.fault.Store(nil)
		f.reopen()
		want(t, "the graph is the same", describe(f.reader()) == before, true)
		f.merge()
		check(f.Reclaim(t.Context()))
		want(t, "the graph is the same after the next merge", describe(f.reader()) == before, true)
		want(t, "provisional spaces", len(listKeys(f.reader().Space(garbageSpace).Range(nil, nil, false))), 0)
		f.wantSound()
		check(f.Close())
		if *hit == "" {
			check(err)
			want(t, "some merges failed", n > 3, true)
			return
		}
	}
}

// Money moves between accounts, each move with a relationship, while the background merges after nearly every commit.
func TestReadersSeeWholeCommitsWhileMergesRun(t *testing.T) {
	const accounts, writers = 24, 3
	for seed := uint64(1); seed <= 4; seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed))
			f := newMergingFixture(t, Options{CacheSize: 64 << 10 << seed, wrapKV: inMemory()})
			f.update(func(tx *Tx) {
				for range accounts {
					createNode(tx, 1, 0)
				}
			})
			var writing, all sync.WaitGroup
			var done atomic.Bool
			for i := range uint64(writers) {
				writing.Go(func() { f.transfer(rand.New(rand.NewPCG(seed, i)), accounts, scaled(150)) })
				all.Go(func() {
					for !done.Load() {
						f.audit(accounts)
					}
				})
			}
			all.Go(func() {
				for !done.Load() {
					f.merge()
					runtime.Gosched()
				}
			})
			writing.Wait()
			done.Store(true)
			all.Wait()
			want(t, "relationships", f.wantSound().Relationships, int64(writers*scaled(150)))
			want(t, "there were merges", f.Metrics().Merges > 0, true)
		})
	}
}

func (f *fixture) transfer(r *rand.Rand, accounts, times int) {
	for times > 0 {
		from, to := graph.ID(r.IntN(accounts)), graph.ID(r.IntN(accounts))
		_, err := f.try(func(tx *Tx) {
			setNumber(tx, from, number(tx, from)-1)
			setNumber(tx, to, number(tx, to)+1)
			link(tx, from, to)
		})
		if !status.Is(err, status.Conflict) {
			check(err)
			times--
		}
	}
}

func (f *fixture) audit(accounts graph.ID) {
	tx := must(f.Begin(TxOptions{ReadOnly: true}))
	defer tx.Rollback()
	for node := range accounts {
		balance := must(tx.Degree(node, graph.Incoming, 1))
		for _, s := range must(tx.Edges(nil, node, graph.Outgoing, 1)) {
			balance -= int64(len(s.Rels))
		}
		if got := number(tx, node); got != balance {
			f.t.Errorf("account %d holds %d, and its relationships come to %d", node, got, balance)
		}
		runtime.Gosched()
	}
}

// readEverything returns the first error of reading each entity in every way.
func readEverything(tx *Tx, nodes, rels graph.ID) (seen []any, err error) {
	note := func(v any, failure error) {
		seen = append(seen, fmt.Sprint(v))
		err = cmp.Or(err, failure)
	}
	for id := range nodes {
		for key := graph.Token(1); key <= fixtureTokens; key++ {
			note(tx.Property(graph.Node, id, key))
		}
		note(tx.Edges(nil, id, graph.Both, graph.NoToken))
	}
	for id := range rels {
		note(tx.Rel(id))
	}
	return seen, err
}

func TestADamagedSegmentIsAnErrorThatNamesIt(t *testing.T) {
	const nodes = 300
	f := newFixture(t, Options{wrapKV: inMemory()})
	r := rand.New(rand.NewPCG(1, 1))
	f.update(func(tx *Tx) {
		for i := range nodes {
			node := createNode(tx, 1, r.Int64())
			must(tx.SetProperty(graph.Node, node, 2, value.String(fmt.Sprint(r.Int()))))
			link(tx, node, graph.ID(r.IntN(i+1)))
		}
	})
	f.merge()
	f.update(func(tx *Tx) {
		setNumber(tx, 3, 3)
		link(tx, 3, 4)
	})
	right := must(readEverything(f.reader(), nodes, nodes+1))

	damaged := map[byte]int{}
	for _, prefix := range []byte{keys.HeaderPrefix, keys.PartPrefix, keys.DeltaPrefix} {
		for _, p := range f.pairs(keys.All(prefix)) {
			id, _, _ := segment.ParseKey(p.Key)
			flipped := slices.Clone(p.Value)
			flipped[r.IntN(len(flipped))] ^= 1 << r.IntN(8)
			forms := [][]byte{flipped, p.Value[:len(p.Value)/2], {}}
			if prefix == keys.PartPrefix {
				forms = append(forms, nil)
			}
			for _, form := range forms {
				f.overwrite(p.Key, form)
				f.reopen()
				_, err := readEverything(f.reader(), nodes, nodes+1)
				wantCode(t, err, status.StorageDamageDetected)
				want(t, fmt.Sprintf("%q names %s", err, id), strings.Contains(err.Error(), id.String()), true)
				f.wantProblem(id.String())
				damaged[prefix]++
			}
			f.overwrite(p.Key, p.Value)
		}
	}
	want(t, "kinds of key that were damaged", len(damaged), 3)
	f.reopen()
	wantSlice(t, "what is read once all is mended", must(readEverything(f.reader(), nodes, nodes+1)), right)
}

func TestADamagedSegmentKeepsNoOtherFromItsMerge(t *testing.T) {
	var log bytes.Buffer
	f := newFixture(t, Options{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	at := f.update(func(tx *Tx) { link(tx, createNode(tx, 1, 1), createNode(tx, 1, 2)) })
	damaged := segment.ID{Kind: segment.Relationships}
	f.overwrite(damaged.DeltaKey(at, 1), []byte("damaged"))
	f.merge()
	want(t, "changes that wait", f.Metrics().UnmergedChanges, 1)
	want(t, "the log names the segment", strings.Contains(log.String(), damaged.String()), true)
}

func TestRecordsWithKeysOfTheirOwnKeepTheHeaderSmall(t *testing.T) {
	const nodes, keysEach = 300, 20
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) {
		for i := range int64(nodes) {
			node := createNode(tx, 1, i)
			for k := range keysEach {
				must(tx.SetProperty(graph.Node, node, must(tx.Intern(graph.PropertyKeys, fmt.Sprint(i, "/", k))), value.Int(i)))
			}
		}
	})
	before := describe(f.reader())
	for range 2 {
		f.merge()
		want(t, "the graph is the same", describe(f.reader()) == before, true)
		f.update(func(tx *Tx) { setNumber(tx, 9, 9) })
	}
	tx := f.reader()
	want(t, "a rare property", must(tx.Property(graph.Node, 250, tx.Token(graph.PropertyKeys, "250/7"))).Int(), 250)
	want(t, "that of another node is null", must(tx.Property(graph.Node, 251, tx.Token(graph.PropertyKeys, "250/7"))).IsNull(), true)
	want(t, "keys", len(slices.Collect(must(tx.State(graph.Node, 250)).Keys())), 1+keysEach)
	want(t, "there are few columns", len(must(segment.ReadHeader(tx.view.Disk(), segment.ID{})).Parts) < 100, true)
}
