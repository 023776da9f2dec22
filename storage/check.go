package storage

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

// maxProblems bounds a Report.
const maxProblems = 100

// Report is what [Store.Check] found.
type Report struct {
	Timestamp            Timestamp // the snapshot that was checked
	Nodes, Relationships int64
	// Problems describes the first hundred faults. It is empty if the database is sound.
	Problems []string
}

// Check verifies the newest snapshot as it is on disk: checksums, every record, both directions of
// adjacency, the label and type indexes, and the counts. Reads and writes may go on. It returns an
// error only if it could not finish; faults are in the report.
func (s *Store) Check(ctx context.Context) (Report, error) {
	pinned, err := s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return Report{}, err
	}
	defer pinned.Rollback()
	// A cache of its own makes the check read the disk, and leaves the shared one warm.
	private := new(cache)
	private.init(s.opts.CacheSize/4, pinned.at)
	c := &checker{
		ctx: ctx, tx: &Tx{view: view{store: s, cache: private, at: pinned.at, detached: true}},
		members: map[setID]int64{}, counts: map[labelAndType]degree{},
	}
	c.report.Timestamp = pinned.at
	if err := s.disk.use(s.disk.db.VerifyChecksum); err != nil {
		c.problem("%v", err)
	}
	for _, step := range []struct {
		prefix byte
		check  func(key *decoder, val []byte) error
	}{
		{prefixNode, c.node}, {prefixRel, c.relationship}, {prefixPage, c.page}, {prefixBacklog, c.backlog},
		{prefixAdjacency, c.adjacency}, {prefixSet, c.set}, {prefixCounts, c.labelCounts},
	} {
		if err := c.each(step.prefix, step.check); err != nil {
			return c.report, err
		}
	}
	c.totals()
	return c.report, nil
}

// checker shows that each structure holds all that the records call for, and no more than that.
type checker struct {
	ctx    context.Context
	tx     *Tx
	report Report

	// What the records call for, less what has been found.
	members map[setID]int64
	counts  map[labelAndType]degree
	edges   degree
}

func (c *checker) problem(format string, args ...any) {
	if len(c.report.Problems) < maxProblems {
		c.report.Problems = append(c.report.Problems, fmt.Sprintf(format, args...))
	}
}

func (c *checker) each(prefix byte, check func(key *decoder, val []byte) error) error {
	return c.tx.store.disk.each(prefixRange([]byte{prefix}), c.tx.at, func(p pair) error {
		err := check(&decoder{data: p.key[1:]}, p.val)
		if status.Is(err, status.StorageDamageDetected) {
			c.problem("%v", status.Of(err).Unwrap())
			err = nil
		}
		if err == nil {
			err = c.ctx.Err()
		}
		return err
	})
}

func (c *checker) record(e graph.Entity, id graph.ID, data []byte) (*record, error) {
	r, err := decodeRecord(e, id, data)
	if err != nil {
		return nil, err
	}
	if !c.tx.store.issued(recordTable+tableID(e), uint64(id)) {
		c.problem("the id of %s %d would be handed out again", e, id)
	}
	for _, t := range append(oneToken(graph.NoToken), r.labels...) {
		if t != graph.NoToken && int(t) > len(c.tx.store.names.all(graph.Namespace(e))) {
			c.problem("%s %d has the label or type %d, which has no name", e, id, t)
		}
		if err := c.member(setOf(e, t), id); err != nil {
			return nil, err
		}
	}
	for i, p := range r.props {
		if p.Key == graph.NoToken || int(p.Key) > len(c.tx.store.names.all(graph.PropertyKeys)) || i > 0 && r.props[i-1].Key >= p.Key {
			c.problem("%s %d has the property key %d, which has no name or is out of order", e, id, p.Key)
		}
		if p.Value.IsNull() {
			if _, err := c.tx.store.disk.readLarge(e, id, p.Key, c.tx.at); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

func (c *checker) member(id setID, member graph.ID) error {
	c.members[id]++
	s, err := c.tx.storedSet(id)
	if err != nil {
		return err
	}
	i, found := findChunk(s.chunks, uint64(member)/chunkIDs)
	if found {
		chunk, err := c.tx.chunkBits(id, s.chunks[i])
		if err != nil {
			return err
		}
		found = chunk.has(uint64(member))
	}
	if !found {
		c.problem("%s %d is missing from the index of %s", id.entity(), member, c.tx.describeSet(id))
	}
	return nil
}

func (c *checker) page(key *decoder, data []byte) error {
	var p recordPage
	e, number := graph.Entity(key.ordered()), key.ordered()
	err := p.decode(e, number, data)
	for i := 0; err == nil && i < pageIDs; i++ {
		// One that also has a key of its own is counted twice, which the index of all entities shows.
		if id := (&decoder{data: appendOrdered(nil, number*pageIDs+uint64(i))}); p[i] != nil && e == graph.Node {
			err = c.node(id, p[i])
		} else if p[i] != nil {
			err = c.relationship(id, p[i])
		}
	}
	return err
}

func (c *checker) backlog(key *decoder, data []byte) error {
	if len(key.data) == 0 {
		return nil
	}
	deltas, err := decodeDeltas(nil, data)
	for _, d := range deltas {
		if c.edges.add(d.dir, 1); d.add {
			c.edges.add(d.dir, -2)
		}
	}
	return err
}

func (c *checker) node(key *decoder, data []byte) error {
	c.report.Nodes++
	_, err := c.record(graph.Node, graph.ID(key.ordered()), data)
	return err
}

func (c *checker) relationship(key *decoder, data []byte) error {
	c.report.Relationships++
	id := graph.ID(key.ordered())
	r, err := c.record(graph.Relationship, id, data)
	if err != nil {
		return err
	}
	if err := c.end(listID{r.start, r.labels[0], graph.Outgoing}, edge{r.end, id}); err != nil {
		return err
	}
	return c.end(listID{r.end, r.labels[0], graph.Incoming}, edge{r.start, id})
}

// end checks one end of a relationship.
func (c *checker) end(l listID, e edge) error {
	c.edges.add(l.dir, 1)
	node, err := c.tx.storedRecord(graph.Node, l.node)
	if err != nil {
		return err
	}
	if !node.exists {
		c.problem("relationship %d is at node %d, which does not exist", e.rel, l.node)
	}
	for _, label := range node.labels {
		d := c.counts[labelAndType{label, l.relType}]
		d.add(l.dir, 1)
		c.counts[labelAndType{label, l.relType}] = d
	}
	segments, err := c.tx.EdgesBetween(nil, l.node, e.peer, l.dir, l.relType)
	if err == nil && !slices.ContainsFunc(segments, func(s graph.Segment) bool {
		_, found := slices.BinarySearch(s.Rels, e.rel)
		return found
	}) {
		c.problem("relationship %d is missing from the adjacency of node %d", e.rel, l.node)
	}
	return err
}

func (c *checker) adjacency(key *decoder, data []byte) error {
	node := graph.ID(key.ordered())
	a, err := decodeAdjacency(node, data)
	if err != nil {
		return err
	}
	for i := range a.lists {
		l := &a.lists[i]
		segments, err := c.tx.appendList(nil, node, l)
		if err != nil {
			return err
		}
		n, sorted, last := 0, true, edge{}
		for _, s := range segments {
			for j := range s.Peers {
				e := edge{s.Peers[j], s.Rels[j]}
				n, sorted, last = n+1, sorted && (n == 0 || last.compare(e) < 0), e
			}
		}
		if c.edges.add(l.dir, int64(-n)); n != l.count() || !sorted {
			c.problem("a list of edges of node %d is out of order, or has %d edges and says %d", node, n, l.count())
		}
	}
	return nil
}

func (c *checker) set(key *decoder, data []byte) error {
	id := setOf(graph.Entity(key.ordered()), graph.Token(key.ordered()))
	s, err := decodeSet(data)
	if err != nil {
		return err
	}
	var n int64
	for _, chunk := range s.chunks {
		words, err := c.tx.chunkBits(id, chunk)
		if err != nil {
			return err
		}
		for _, w := range words {
			n += int64(bits.OnesCount64(w))
		}
	}
	if n != s.count || n != c.members[id] {
		c.problem("the index of %s lists %d and counts %d, but there are %d", c.tx.describeSet(id), n, s.count, c.members[id])
	}
	return nil
}

func (c *checker) labelCounts(key *decoder, data []byte) error {
	label := graph.Token(key.ordered())
	stored, err := decodeCounts(data)
	for _, t := range stored.types {
		id := labelAndType{label, t.relType}
		c.counts[id] = c.counts[id].plus(degree{-t.out, -t.in})
	}
	return err
}

func (c *checker) totals() {
	if c.edges != (degree{}) {
		c.problem("adjacency lists differ from the records by %d outgoing and %d incoming edges", -c.edges.out, -c.edges.in)
	}
	for id, d := range c.counts {
		if d != (degree{}) {
			c.problem("the count of relationships of type `%s` at %s is off by %d outgoing and %d incoming",
				c.tx.Name(graph.RelTypes, id.relType), c.tx.describeSet(setOf(graph.Node, id.label)), -d.out, -d.in)
		}
	}
}
