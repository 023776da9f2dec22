package storage

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// writeSet is a transaction's pending writes. Each write checks and charges before it changes
// anything, so one that fails leaves the transaction as it was.
type writeSet struct {
	entities [2]pendingTable // by graph.Entity
	journal  []journalEntry
	marked   Mark // the latest mark

	counts  map[labelAndType]*degree
	deleted []graph.ID // the nodes deleted since CheckDeleted last passed

	// These two follow the journal, up to their marks.
	sets       setDeltas
	setsMark   Mark
	edges      map[graph.ID]*ownAdjacency
	edgesMark  Mark
	edgesStale bool

	spaces  map[SpaceID]*ownKeys
	adopted []adoption
}

func (w *writeSet) find(e graph.Entity, id graph.ID) *pendingEntity { return w.entities[e].get(id) }

func (w *writeSet) entityCount() int { return w.entities[0].count + w.entities[1].count }

// What pending writes take, with their share of the maps, the change set and the footprint.
const (
	pendingBytes = 416
	journalBytes = 24 + recordBytes
)

// replace makes next the state of an entity that is old now. grown is the size of the values that
// next has and old has not, and shrunk the reverse.
func (tx *Tx) replace(e graph.Entity, id graph.ID, old, next *record, written aspects, grown, shrunk int64) error {
	w := tx.writes
	p := w.find(e, id)
	bytes := grown + propertyBytes*int64(len(next.props))
	journal := p == nil || p.journaled < w.marked
	switch {
	case p == nil:
		bytes += pendingBytes
	case journal:
		bytes += journalBytes
	}
	if err := tx.charge(bytes); err != nil {
		return err
	}
	if p == nil {
		p = &pendingEntity{stored: old, id: id, entity: e, journaled: -1}
		w.entities[e].add(p)
	}
	if journal {
		w.journal = append(w.journal, journalEntry{p, old, p.journaled})
		p.journaled = Mark(len(w.journal) - 1)
	} else {
		tx.refund(min(shrunk, grown) + propertyBytes*int64(len(old.props))) // nothing holds old any more
	}
	p.now = next
	p.written |= written
	return nil
}

func (tx *Tx) create(e graph.Entity, r *record) (graph.ID, error) {
	bytes := 4 * int64(len(r.labels))
	for i, p := range r.props {
		if p.Key == graph.NoToken || p.Value.IsNull() || i > 0 && r.props[i-1].Key >= p.Key {
			return 0, misuse("properties must have tokens, ascend and not be null")
		}
		bytes += limit.SizeOf(p.Value)
	}
	for i, l := range r.labels {
		if l == graph.NoToken || i > 0 && r.labels[i-1] >= l {
			return 0, misuse("labels and types must have tokens and ascend")
		}
	}
	id := graph.ID(tx.store.nextID[e].Add(1) - 1)
	return id, tx.replace(e, id, noRecord, r, everything, bytes, 0)
}

func misuse(rule string) error {
	return status.Errorf(status.UnknownError, "a write was refused: %s. This is a bug in Sett", rule)
}

// CreateNode adds a node.
func (tx *Tx) CreateNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	if _, err := tx.writable(); err != nil {
		return 0, err
	}
	r := &record{exists: true, props: properties}
	r.setLabels(labels)
	return tx.create(graph.Node, r)
}

// CreateRel adds a relationship between two nodes that exist. It reads only their existence and
// labels, so it conflicts with neither their other edges nor their properties.
func (tx *Tx) CreateRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	w, err := tx.writable()
	if err != nil {
		return 0, err
	}
	start, err := tx.liveRecord(graph.Node, rel.Start, shape)
	if err != nil {
		return 0, err
	}
	end, err := tx.liveRecord(graph.Node, rel.End, shape)
	if err != nil {
		return 0, err
	}
	r := &record{exists: true, props: properties, start: rel.Start, end: rel.End}
	r.setLabels(oneToken(rel.Type))
	id, err := tx.create(graph.Relationship, r)
	if err == nil {
		w.countRel(rel.Type, start, end, 1)
	}
	return id, err
}

func (w *writeSet) countRel(relType graph.Token, start, end *record, n int64) {
	w.countEdges(start.liveLabels(), relType, graph.Outgoing, n)
	w.countEdges(end.liveLabels(), relType, graph.Incoming, n)
	w.edgesStale = true
}

// SetProperty sets a property, or removes it if v is null. It reports whether the key was there.
func (tx *Tx) SetProperty(e graph.Entity, id graph.ID, key graph.Token, v value.Value) (existed bool, err error) {
	if _, err := tx.writable(); err != nil {
		return false, err
	}
	old, err := tx.liveRecord(e, id, everything) // the whole record is written back
	if err != nil {
		return false, err
	}
	was, existed := old.find(key)
	if !existed && v.IsNull() {
		return false, nil
	}
	if key == graph.NoToken {
		return false, misuse("a property must have a token")
	}
	at := searchProperties(old.props, key)
	next, rest := old.clone(), old.props[at:]
	if existed {
		rest = rest[1:]
	}
	next.props = append(make([]graph.Property, 0, at+1+len(rest)), old.props[:at]...)
	if !v.IsNull() {
		next.props = append(next.props, graph.Property{Key: key, Value: v})
	}
	next.props = slices.Clip(append(next.props, rest...))
	var shrunk int64
	if existed {
		shrunk = limit.SizeOf(was)
	}
	return existed, tx.replace(e, id, old, next, propertyAspect(key), limit.SizeOf(v), shrunk)
}

// SetLabel adds or removes a label, and reports whether that changed the node.
func (tx *Tx) SetLabel(node graph.ID, label graph.Token, present bool) (changed bool, err error) {
	if _, err := tx.writable(); err != nil {
		return false, err
	}
	old, err := tx.liveRecord(graph.Node, node, shape)
	if err != nil || old.has(label) == present {
		return false, err
	}
	if label == graph.NoToken {
		return false, misuse("a label must have a token")
	}
	at, _ := slices.BinarySearch(old.labels, label)
	next, step := old.clone(), int64(1)
	if present {
		next.setLabels(slices.Concat(old.labels[:at], oneToken(label), old.labels[at:]))
	} else {
		next.setLabels(slices.Concat(old.labels[:at], old.labels[at+1:]))
		step = -1
	}
	err = tx.relabel(node, old, next, shape, oneToken(label), step)
	return err == nil, err
}

// relabel replaces a node's record, and counts its edges in (step 1) or out (-1) for some labels.
func (tx *Tx) relabel(node graph.ID, old, next *record, written aspects, labels []graph.Token, step int64) error {
	if _, err := tx.record(graph.Node, node, everything); err != nil {
		return err
	}
	degrees := make([]typeCount, 0, 8)
	err := tx.eachDegree(node, graph.Both, graph.NoToken, func(relType graph.Token, dir graph.Direction, n int64) {
		c := typeCount{relType: relType}
		c.add(dir, n*step)
		degrees = append(degrees, c)
	})
	if err == nil {
		err = tx.replace(graph.Node, node, old, next, written, 0, 0)
	}
	if err != nil {
		return err
	}
	for _, c := range degrees {
		tx.writes.countEdges(labels, c.relType, graph.Outgoing, c.out)
		tx.writes.countEdges(labels, c.relType, graph.Incoming, c.in)
	}
	return nil
}

// Delete removes an entity, and reports false if it was gone already. A node may go before its
// relationships, which Edges still lists, as long as they are gone by the next [Tx.CheckDeleted].
func (tx *Tx) Delete(e graph.Entity, id graph.ID) (deleted bool, err error) {
	w, err := tx.writable()
	if err != nil {
		return false, err
	}
	old, err := tx.record(e, id, everything)
	if err != nil || !old.exists {
		return false, err
	}
	if e == graph.Node {
		if err := tx.relabel(id, old, noRecord, everything, old.labels, -1); err != nil {
			return false, err
		}
		w.deleted = append(w.deleted, id)
		return true, nil
	}
	start, err := tx.record(graph.Node, old.start, shape)
	if err != nil {
		return false, err
	}
	end, err := tx.record(graph.Node, old.end, shape)
	if err != nil {
		return false, err
	}
	if err := tx.replace(e, id, old, &record{labels: old.labels, start: old.start, end: old.end}, everything, 0, 0); err != nil {
		return false, err
	}
	w.countRel(old.labels[0], start, end, -1)
	return true, nil
}

// CheckDeleted fails with status.NodeStillConnected if a deleted node still has a relationship. Call
// it at the end of each statement; Commit calls it too. It looks at each deleted node once.
func (tx *Tx) CheckDeleted() error {
	w := tx.writes
	for w != nil && len(w.deleted) > 0 {
		node := w.deleted[0]
		n, err := tx.Degree(node, graph.Both, graph.NoToken)
		if err != nil {
			return err
		}
		if n > 0 {
			return status.Errorf(status.NodeStillConnected,
				"node %d cannot be deleted, because it still has relationships. Delete them first, or use DETACH DELETE", node).With(status.DeleteConnectedNode)
		}
		w.deleted = w.deleted[1:]
	}
	return nil
}
