package storage

import (
	"slices"
	"sort"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/graph"
)

// backlog is the changes to adjacency that are not in the nodes' own keys yet.
//
// A batch of a bulk load touches many nodes, each a little, and so does the next. So a commit of many edges
// stores them as one sorted list, a tranche, and a later commit folds all tranches into the nodes' keys at
// once. Until then a node's adjacency is what its keys hold, the base, with its deltas in the tranches.
//
// Invariants:
//
//  1. While there is a backlog, every change of an edge joins it. The base changes only by a fold, which empties it.
//  2. A fold rewrites the record of every node in the backlog, even if its deltas cancel. So the version of a
//     record that no tranche touches is still the version of the whole.
//  3. Whether a commit is deferred depends only on the change sets, so replicas store the same keys.
type backlog struct {
	entry
	tranches []*tranche // oldest first
}

// tranche is the edge deltas of one commit. Versions of the backlog share it.
type tranche struct {
	at     Timestamp
	count  int
	deltas atomic.Pointer[[]edgeDelta] // sorted; nil until they are read
}

// backlogLimits says when there is a backlog. Counts are of deltas, of which a relationship has two.
type backlogLimits struct {
	start int // the fewest in a commit that starts a backlog
	most  int // in the whole backlog, which is held in memory beside the cache
	// idle is how long after its last tranche a backlog is folded by a commit of its own.
	idle time.Duration
}

var defaultBacklogLimits = backlogLimits{start: 8192, most: 4 << 20, idle: 3 * time.Second}

const (
	mostTranches = 128
	// partDeltas keeps a part of a tranche out of the value log.
	partDeltas = 8192
)

func newBacklog(tranches []*tranche) *backlog {
	return &backlog{entry: entry{size: 64 + 40*int64(len(tranches))}, tranches: tranches}
}

func (b *backlog) encode() (data []byte) {
	for _, t := range b.tranches {
		data = appendUint(appendUint(data, t.at), t.count)
	}
	return data
}

// decodeBacklog shares the tranches that known, which may be nil, has too.
func decodeBacklog(data []byte, known *backlog) (*backlog, error) {
	var tranches []*tranche
	d := decoder{data: data}
	for i := 0; len(d.data) > 0; i++ {
		t := &tranche{at: Timestamp(d.uvarint()), count: int(d.uvarint())}
		if known != nil && i < len(known.tranches) && known.tranches[i].at == t.at {
			t = known.tranches[i]
		}
		tranches = append(tranches, t)
	}
	return newBacklog(tranches), d.finish("the backlog of edges")
}

func (t *tranche) parts() uint64 { return uint64(t.count+partDeltas-1) / partDeltas }

func encodeDeltas(deltas []edgeDelta) []byte {
	b, last := make([]byte, 0, 12*len(deltas)), graph.ID(0)
	for _, d := range deltas {
		flags := byte(d.dir)
		if d.add {
			flags |= addedFlag
		}
		b = appendUint(appendUint(append(appendUint(appendUint(b, d.node-last), d.relType), flags), d.peer), d.rel)
		last = d.node
	}
	return b
}

const addedFlag = 4

func decodeDeltas(deltas []edgeDelta, data []byte) ([]edgeDelta, error) {
	d, node := decoder{data: data}, graph.ID(0)
	for len(d.data) > 0 {
		node += d.id()
		relType, flags := d.token(), d.below(2*addedFlag)
		dir := graph.Direction(flags &^ addedFlag)
		if dir != graph.Outgoing && dir != graph.Incoming {
			d.fail()
		}
		deltas = append(deltas, edgeDelta{node, edge{d.id(), d.id()}, relType, dir, flags&addedFlag != 0})
	}
	return deltas, d.finish("a part of the backlog of edges")
}

func (v *view) storedBacklog() (*backlog, error) {
	found, err := v.fetch(backlogTable, 0)
	return as[backlog](found), err
}

func (v *view) deltasOf(t *tranche) ([]edgeDelta, error) {
	if deltas := t.deltas.Load(); deltas != nil {
		return *deltas, nil
	}
	var deltas []edgeDelta
	for part := range t.parts() {
		data, _, err := v.store.disk.get(trancheKey(t.at, part), v.at)
		if err == nil {
			deltas, err = decodeDeltas(deltas, data)
		}
		if err != nil {
			return nil, err
		}
		if len(deltas) != min(int(part+1)*partDeltas, t.count) {
			return nil, damaged("a part of the backlog of edges is missing")
		}
	}
	t.deltas.Store(&deltas)
	return deltas, nil
}

// readAdjacencyEntry reads a node's adjacency: its base, with what the backlog has for it.
func (v *view) readAdjacencyEntry(node graph.ID) (*entry, error) {
	b, err := v.storedBacklog()
	if err != nil {
		return nil, err
	}
	var own []edgeDelta
	var last Timestamp
	for _, t := range b.tranches {
		deltas, err := v.deltasOf(t)
		if err != nil {
			return nil, err
		}
		for i := sort.Search(len(deltas), func(i int) bool { return deltas[i].node >= node }); i < len(deltas) && deltas[i].node == node; i++ {
			own, last = append(own, deltas[i]), t.at
		}
	}
	if own == nil {
		return v.readKey(baseTable, uint64(node))
	}
	base, err := v.fetch(baseTable, uint64(node))
	if err != nil {
		return nil, err
	}
	e := listEditor{view: v}
	merged, err := e.edit(node, as[adjacency](base).lists, netDeltas(own))
	if err != nil {
		return nil, err
	}
	merged.from, merged.merged = last, true
	return &merged.entry, nil
}

// netDeltas sorts the deltas of one node, and drops the edges that were added and removed again.
func netDeltas(deltas []edgeDelta) []edgeDelta {
	slices.SortFunc(deltas, compareDeltas)
	net := deltas[:0]
	for _, d := range deltas {
		if n := len(net); n > 0 && compareDeltas(net[n-1], d) == 0 {
			net = net[:n-1]
		} else {
			net = append(net, d)
		}
	}
	return net
}

// applyEdges adds the edges of the change set to the backlog, or else writes them and the backlog to the nodes' keys.
// An empty change set does the latter.
func (a *applier) applyEdges() error {
	deltas := edgeDeltas(a.changes)
	if len(deltas) == 0 && len(a.changes.entities)+len(a.changes.keys)+len(a.changes.names) > 0 {
		return nil
	}
	b, err := a.storedBacklog()
	if err != nil {
		return err
	}
	limits, total := a.store.opts.backlog, len(deltas)
	for _, t := range b.tranches {
		total += t.count
	}
	if len(deltas) > 0 && total <= limits.most && len(b.tranches) < mostTranches && (len(b.tranches) > 0 || len(deltas) >= limits.start) {
		a.deferDeltas(b, deltas)
		return nil
	}
	return a.fold(b, deltas)
}

func (a *applier) deferDeltas(b *backlog, deltas []edgeDelta) {
	t := &tranche{at: a.changes.Timestamp, count: len(deltas)}
	t.deltas.Store(&deltas)
	for part := range t.parts() {
		a.batch.put(trancheKey(t.at, part), encodeDeltas(deltas[part*partDeltas:min(int(part+1)*partDeltas, len(deltas))]))
	}
	next := newBacklog(append(slices.Clip(b.tranches), t))
	a.batch.put(backlogKey, next.encode())
	a.stage(backlogTable, 0, &next.entry)
	a.deferred = deltas
}

// fold writes the backlog, and further deltas, to the nodes' keys.
func (a *applier) fold(b *backlog, further []edgeDelta) error {
	rests, bases := [][]edgeDelta{further}, adjacencyTable
	if len(b.tranches) > 0 {
		a.batch.delete(backlogKey)
		a.stage(backlogTable, 0, &newBacklog(nil).entry)
		bases = baseTable
	}
	for _, t := range b.tranches {
		deltas, err := a.deltasOf(t)
		if err != nil {
			return err
		}
		rests = append(rests, deltas)
		for part := range t.parts() {
			a.batch.delete(trancheKey(t.at, part))
		}
	}
	e := listEditor{view: &a.view, batch: &a.batch}
	for own := []edgeDelta(nil); ; {
		node := ^graph.ID(0)
		for _, rest := range rests {
			if len(rest) > 0 {
				node = min(node, rest[0].node)
			}
		}
		if node == ^graph.ID(0) {
			return nil
		}
		own = own[:0]
		for i := range rests {
			for ; len(rests[i]) > 0 && rests[i][0].node == node; rests[i] = rests[i][1:] {
				own = append(own, rests[i][0])
			}
		}
		if len(rests) > 1 {
			own = netDeltas(own)
		}
		if err := a.rewriteAdjacency(&e, bases, node, own); err != nil {
			return err
		}
	}
}

// foldIdle folds the backlog, if there is one and this store makes the commits.
func (s *Store) foldIdle() error {
	data, _, err := s.disk.get(backlogKey, s.Newest())
	if reign := s.Reign(); err == nil && data != nil && s.mayWrite(reign) == nil {
		return s.commitInternal(reign, &ChangeSet{})
	}
	return err
}
