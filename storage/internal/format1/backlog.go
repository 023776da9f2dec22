package format1

import (
	"slices"
	"sort"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Backlog is one version of the list of tranches.
type Backlog struct {
	Tranches []*Tranche // oldest first
}

// Tranche is the edge deltas of one commit. Versions of the backlog share it.
type Tranche struct {
	at     hlc.Timestamp
	count  int
	deltas atomic.Pointer[[]adjacency.Delta] // sorted; nil until they are read
}

// Limits says when there is a backlog. Counts are of deltas, of which a relationship has two.
type Limits struct {
	Start int // the fewest in a commit that starts a backlog
	Most  int // in the whole backlog, which is held in memory beside the cache
	// Idle is how long after its last tranche a backlog is folded by a commit of its own.
	Idle time.Duration
}

// DefaultLimits returns the limits of a server.
func DefaultLimits() Limits {
	return Limits{
		Start: invariants.Size("backlog.start", 2, 8192),
		Most:  invariants.Size("backlog.most", 200, 4<<20),
		Idle:  3 * time.Second,
	}
}

func mostTranches() int { return invariants.Size("backlog.mostTranches", 2, 128) }

func newBacklog(tranches []*Tranche) *Backlog {
	return &Backlog{Tranches: tranches}
}

// Takes reports whether a commit with so many deltas adds them to the backlog. If not, it folds.
func (b *Backlog) Takes(deltas int, limits Limits) bool {
	total := deltas
	for _, t := range b.Tranches {
		total += t.count
	}
	if deltas == 0 || total > limits.Most || len(b.Tranches) >= mostTranches() {
		return false
	}
	return len(b.Tranches) > 0 || deltas >= limits.Start
}

// Append writes the sorted deltas of the commit at as a tranche.
func (b *Backlog) Append(out kv.Writer, at hlc.Timestamp, deltas []adjacency.Delta) {
	t := &Tranche{at: at, count: len(deltas)}
	for part := range t.parts() {
		out.Put(keys.Tranche(at, part), encodeDeltas(deltas[part*PartDeltas:t.endOf(part)]))
	}
	next := newBacklog(append(slices.Clip(b.Tranches), t))
	out.Put(keys.Backlog, next.Encode())
}

// appendDeltasOf appends the deltas of the nodes from first up to end, in no order.
func (b *Backlog) appendDeltasOf(own []adjacency.Delta, disk kv.Snapshot, first, end graph.ID) ([]adjacency.Delta, error) {
	for _, t := range b.Tranches {
		deltas, err := t.load(disk)
		if err != nil {
			return nil, err
		}
		from := sort.Search(len(deltas), func(i int) bool { return deltas[i].Node >= first })
		to := sort.Search(len(deltas), func(i int) bool { return deltas[i].Node >= end })
		own = append(own, deltas[from:to]...)
	}
	return own, nil
}

// Delete deletes the backlog's keys.
func (b *Backlog) Delete(out kv.Writer) {
	if len(b.Tranches) > 0 {
		out.Put(keys.Backlog, nil)
	}
	for _, t := range b.Tranches {
		for part := range t.parts() {
			out.Put(keys.Tranche(t.at, part), nil)
		}
	}
}

// Fold deletes the backlog's keys, and calls rewrite for each node that it or the further sorted deltas touch, in
// ascending order and with the node's net deltas. Those are valid during the call.
func (b *Backlog) Fold(out kv.Writer, disk kv.Snapshot, further []adjacency.Delta, rewrite func(graph.ID, []adjacency.Delta) error) error {
	b.Delete(out)
	rests := [][]adjacency.Delta{further}
	for _, t := range b.Tranches {
		deltas, err := t.load(disk)
		if err != nil {
			return err
		}
		rests = append(rests, deltas)
	}
	var own []adjacency.Delta
	for {
		node, found := lowestNode(rests)
		if !found {
			return nil
		}
		own = own[:0]
		for i := range rests {
			for len(rests[i]) > 0 && rests[i][0].Node == node {
				own = append(own, rests[i][0])
				rests[i] = rests[i][1:]
			}
		}
		if len(rests) > 1 {
			own = adjacency.NetDeltas(own)
		}
		if err := rewrite(node, own); err != nil {
			return err
		}
	}
}

func lowestNode(lists [][]adjacency.Delta) (node graph.ID, found bool) {
	const none = ^graph.ID(0)
	node = none
	for _, deltas := range lists {
		if len(deltas) > 0 {
			node = min(node, deltas[0].Node)
		}
	}
	return node, node != none
}

func (t *Tranche) parts() uint64 { return uint64(t.count+PartDeltas-1) / PartDeltas }

// endOf returns how many deltas there are up to the end of a part.
func (t *Tranche) endOf(part uint64) int { return min(int(part+1)*PartDeltas, t.count) }

// load returns the deltas, which it reads if nobody has yet.
func (t *Tranche) load(disk kv.Snapshot) ([]adjacency.Delta, error) {
	if deltas := t.deltas.Load(); deltas != nil {
		return *deltas, nil
	}
	var deltas []adjacency.Delta
	for part := range t.parts() {
		data, _, err := disk.Get(keys.Tranche(t.at, part))
		if err != nil {
			return nil, err
		}
		if deltas, err = DecodeDeltas(deltas, data); err != nil {
			return nil, err
		}
		if len(deltas) != t.endOf(part) {
			return nil, damage.Errorf("a part of the backlog of edges is missing")
		}
	}
	t.deltas.Store(&deltas)
	return deltas, nil
}
