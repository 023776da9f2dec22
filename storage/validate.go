package storage

import (
	"fmt"
	"slices"
	"sort"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

// footprint is what a transaction wrote, in the terms that reads are noted in.
type footprint struct {
	committed Timestamp
	records   []recordWrite
	edges     []graph.Rel // created or deleted
	sets      []setID
	counts    []labelAndType
	propKeys  []graph.Token // of all the records written
	keys      []string
	spaces    []SpaceID
	bytes     int64
}

type recordWrite struct {
	id      graph.ID
	entity  graph.Entity
	written aspects
}

func (tx *Tx) footprint() *footprint {
	w := tx.writes
	f := &footprint{records: make([]recordWrite, 0, w.entityCount()), edges: make([]graph.Rel, 0, w.entities[graph.Relationship].count)}
	for _, j := range w.journal {
		p := j.entity
		if j.prev >= 0 || !p.stored.exists && !p.now.exists {
			continue
		}
		f.records = append(f.records, recordWrite{p.id, p.entity, p.written})
		if p.entity == graph.Relationship && p.stored.exists != p.now.exists {
			f.edges = append(f.edges, p.now.rel())
		}
		forEachSetChange(p.entity, p.stored.exists, p.now.exists, p.stored.liveLabels(), p.now.liveLabels(), func(set setID, _ int64) {
			f.sets = addSorted(f.sets, set)
		})
		for i := range p.now.props {
			f.propKeys = addSorted(f.propKeys, p.now.props[i].Key)
		}
	}
	for key, d := range w.counts {
		if *d != (degree{}) {
			f.counts = append(f.counts, key)
		}
	}
	for id, own := range w.spaces {
		f.spaces = append(f.spaces, id)
		own.Scan(func(key string, _ []byte) bool {
			f.keys = append(f.keys, key)
			f.bytes += 16 + int64(len(key))
			return true
		})
	}
	f.bytes += 256 + 16*int64(len(f.records)) + 24*int64(cap(f.edges))
	return f
}

func addSorted[T setID | graph.Token](items []T, item T) []T {
	if i, found := slices.BinarySearch(items, item); !found {
		return slices.Insert(items, i, item)
	}
	return items
}

// check returns a conflict if the writes f changed anything that r read.
func (r *readSet) check(f *footprint) error {
	for _, id := range f.spaces {
		if slices.Contains(r.spaces, id) {
			return conflict(describeSpace(id))
		}
	}
	for _, w := range f.records {
		if r.records[w.entity].overlaps(w.id, w.written) {
			return conflict(fmt.Sprint(w.entity, " ", w.id))
		}
	}
	for i := 0; i < len(f.edges) && len(r.lists.pages)+len(r.pairs) > 0; i++ {
		if e := f.edges[i]; r.sawEdge(e.Start, e.End, edgeAspects(graph.Outgoing, e.Type)) || r.sawEdge(e.End, e.Start, edgeAspects(graph.Incoming, e.Type)) {
			return conflict(fmt.Sprintf("the relationships from node %d to node %d", e.Start, e.End))
		}
	}
	for _, id := range f.sets {
		if includes(r.sets, id) {
			return conflict(r.tx.describeSet(id))
		}
	}
	for _, c := range f.counts {
		if includes(r.counts, c) || includes(r.counts, labelAndType{label: c.label}) {
			return conflict("the number of relationships at " + r.tx.describeSet(setOf(graph.Node, c.label)))
		}
	}
	for key := range r.newKeys {
		if _, found := slices.BinarySearch(f.propKeys, key); found {
			return conflict(fmt.Sprintf("the property `%s`", r.tx.Name(graph.PropertyKeys, key)))
		}
	}
	for i := 0; i < len(f.keys) && len(r.keys)+len(r.ranges) > 0; i++ {
		if key := f.keys[i]; r.sawKey(key) {
			return conflict(describeSpace(spaceOf(key)))
		}
	}
	return nil
}

func (r *readSet) sawEdge(node, peer graph.ID, written aspects) bool {
	return r.lists.overlaps(node, written) || r.pairs[[2]graph.ID{node, peer}]&written != 0
}

func (tx *Tx) describeSet(id setID) string {
	switch {
	case id.token() == graph.NoToken:
		return fmt.Sprintf("the set of all %ss", id.entity())
	case id.entity() == graph.Node:
		return fmt.Sprintf("the nodes labelled `%s`", tx.Name(graph.Labels, id.token()))
	default:
		return fmt.Sprintf("the relationships of type `%s`", tx.Name(graph.RelTypes, id.token()))
	}
}

func describeSpace(id SpaceID) string {
	switch {
	case id == CatalogSpace:
		return "the schema"
	case id >= firstFreeSpace:
		return "a part of an index"
	default:
		return "a system record"
	}
}

// recentCommits holds the footprints of all commits later than forgotten, oldest first.
type recentCommits struct {
	footprints []*footprint
	forgotten  Timestamp
	bytes      int64
	sincePrune int64
}

// maxRecentBytes bounds what is kept for the sake of writers that stay open for long.
const maxRecentBytes = 256 << 20

// validate checks a transaction against all that has been committed since its snapshot.
func (c *recentCommits) validate(r *readSet, snapshot Timestamp) error {
	if snapshot < c.forgotten {
		return status.Errorf(status.Conflict,
			"too much was committed while this transaction was open to tell whether it conflicts. Nothing was written; run it again")
	}
	first := sort.Search(len(c.footprints), func(i int) bool { return c.footprints[i].committed > snapshot })
	return r.checkAll(c.footprints[first:])
}

func (r *readSet) checkAll(footprints []*footprint) error {
	for _, f := range footprints {
		if err := r.check(f); err != nil {
			return err
		}
	}
	return nil
}

func (c *recentCommits) add(f *footprint, ts Timestamp) {
	f.committed = ts
	c.footprints = append(c.footprints, f)
	c.bytes += f.bytes
	c.sincePrune += f.bytes
}

// prune forgets the commits that every open writer has in its snapshot, and more if it must.
func (c *recentCommits) prune(oldestWriter Timestamp) {
	n := 0
	for ; n < len(c.footprints) && (c.footprints[n].committed <= oldestWriter || c.bytes > maxRecentBytes); n++ {
		c.bytes -= c.footprints[n].bytes
		c.forgotten = c.footprints[n].committed
	}
	c.footprints, c.sincePrune = slices.Delete(c.footprints, 0, n), 0
}
