package storage

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// aspects says which parts of a record or of an adjacency were read or written. Two parts may share
// a bit, which can cause a needless conflict but never hides one.
type aspects uint32

const (
	shape      aspects = 1 // of a record: its existence and labels
	everything         = ^aspects(0)
)

func propertyAspect(key graph.Token) aspects { return 2 << (key % 31) }

// edgeAspects gives each type two bits, one for each direction.
func edgeAspects(dir graph.Direction, relType graph.Token) aspects {
	if relType == graph.NoToken {
		return aspects(dir) * 0x5555_5555
	}
	return aspects(dir) << (relType % 16 * 2)
}

// readSet is what a writer has read of its snapshot. The methods that note a read do nothing on nil.
type readSet struct {
	tx      *Tx
	records [2]idAspects // by graph.Entity
	lists   idAspects
	pairs   map[[2]graph.ID]aspects
	sets    map[setID]struct{}
	counts  map[labelAndType]struct{}
	names   map[nameOp]struct{} // looked up and found to have no token

	keys   []uint64    // hashes, so two may be taken for one; after seal: sorted
	ranges []*keyRange // after seal: sorted, and apart from each other
	spaces []SpaceID

	// newKeys holds the property keys that were in names and have a token by now.
	newKeys map[graph.Token]struct{}
}

// idAspects maps ids to aspects. Ids are dense, so it takes them a page at a time.
type idAspects struct {
	pages      map[graph.ID]*aspectPage
	last       *aspectPage
	lastNumber graph.ID
}

const aspectPageIDs = 32

type aspectPage [aspectPageIDs]aspects

func (m *idAspects) note(tx *Tx, id graph.ID, read aspects) error {
	if number := id / aspectPageIDs; m.last == nil || m.lastNumber != number {
		p := m.pages[number]
		if p == nil {
			if err := tx.charge(4*aspectPageIDs + 32); err != nil {
				return err
			}
			if m.pages == nil {
				m.pages = map[graph.ID]*aspectPage{}
			}
			p = new(aspectPage)
			m.pages[number] = p
		}
		m.last, m.lastNumber = p, number
	}
	m.last[id%aspectPageIDs] |= read
	return nil
}

func (m *idAspects) overlaps(id graph.ID, written aspects) bool {
	p := m.pages[id/aspectPageIDs]
	return p != nil && p[id%aspectPageIDs]&written != 0
}

// include adds key to a set that may be nil.
func include[K comparable](set *map[K]struct{}, key K) {
	if *set == nil {
		*set = map[K]struct{}{}
	}
	(*set)[key] = struct{}{}
}

func includes[K comparable](set map[K]struct{}, key K) bool {
	_, ok := set[key]
	return ok
}

func (r *readSet) set(id setID) {
	if r != nil {
		include(&r.sets, id)
	}
}

func (r *readSet) count(key labelAndType) {
	if r != nil {
		include(&r.counts, key)
	}
}

func (r *readSet) unknownName(ns graph.Namespace, name string) {
	if r == nil || includes(r.names, nameOp{ns: ns, name: name}) {
		return
	}
	include(&r.names, nameOp{ns: ns, name: name})
	_ = r.tx.charge(64 + int64(len(name))) // there is no way to fail here; the next charge does
}

func (r *readSet) pair(node, peer graph.ID, read aspects) error {
	if r == nil {
		return nil
	}
	key := [2]graph.ID{node, peer}
	old := r.pairs[key]
	if old == 0 {
		if err := r.tx.charge(48); err != nil {
			return err
		}
		if r.pairs == nil {
			r.pairs = map[[2]graph.ID]aspects{}
		}
	}
	r.pairs[key] = old | read
	return nil
}

var keySeed = maphash.MakeSeed()

func hashKey(id SpaceID, key []byte) uint64 { return maphash.Bytes(keySeed, key) + uint64(id) }

// key notes a point read.
func (r *readSet) key(id SpaceID, key []byte) error {
	const compactFrom = 1 << 18
	if r == nil {
		return nil
	}
	if room := cap(r.keys); len(r.keys) == room {
		if room >= compactFrom {
			slices.Sort(r.keys)
			r.keys = slices.Compact(r.keys)
		}
		r.keys = slices.Grow(r.keys, max(len(r.keys), 4))
		if err := r.tx.charge(8 * int64(cap(r.keys)-room)); err != nil {
			return err
		}
	}
	r.keys = append(r.keys, hashKey(id, key))
	return nil
}

func (r *readSet) sawKey(full string) bool {
	id := spaceOf(full)
	_, found := slices.BinarySearch(r.keys, hashKey(id, asBytes(full)[spacePrefixBytes(id):]))
	return found || r.rangesContain(asBytes(full))
}

// newRange returns an empty range, for an iterator over span to extend as it goes.
func (r *readSet) newRange(span keyRange) (*keyRange, error) {
	read := new(keyRange)
	r.ranges = append(r.ranges, read)
	return read, r.tx.charge(72 + int64(len(span.lo)+len(span.hi)))
}

// seal prepares the keys and ranges for search. It runs before the commit is queued, to spare the committer.
func (r *readSet) seal() {
	slices.Sort(r.keys)
	slices.SortFunc(r.ranges, func(a, b *keyRange) int { return bytes.Compare(a.lo, b.lo) })
	merged := r.ranges[:0]
	for _, next := range r.ranges {
		if len(merged) == 0 || bytes.Compare(merged[len(merged)-1].hi, next.lo) < 0 {
			merged = append(merged, next)
		} else if last := merged[len(merged)-1]; bytes.Compare(last.hi, next.hi) < 0 || next.closed && bytes.Equal(last.hi, next.hi) {
			last.hi, last.closed = next.hi, next.closed
		}
	}
	r.ranges = merged
}

func (r *readSet) rangesContain(key []byte) bool {
	i, found := slices.BinarySearchFunc(r.ranges, key, func(r *keyRange, key []byte) int { return bytes.Compare(r.lo, key) })
	if !found {
		i--
	}
	return i >= 0 && r.ranges[i].contains(key)
}

// resolveNames turns the lookups of unknown names into reads of what has been given those names since.
func (r *readSet) resolveNames(n *names) {
	for op := range r.names {
		switch t := n.token(op.ns, op.name); {
		case t == graph.NoToken:
		case op.ns == graph.Labels:
			r.set(setOf(graph.Node, t))
		case op.ns == graph.RelTypes:
			r.set(setOf(graph.Relationship, t))
		default:
			include(&r.newKeys, t)
		}
	}
}
