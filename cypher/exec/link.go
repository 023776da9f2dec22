package exec

import (
	"math/bits"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
)

// linker finds the relationships between one node, the anchor, and each of a column of others, which is
// how a cycle is closed. Once enough has been asked about one anchor to pay for it, it hashes the anchor's
// relationships by peer, and the two lists intersect in one pass.
type linker struct {
	r   *run
	hop *hop

	epoch     uint64
	anchor    graph.ID
	direction graph.Direction // as the anchor sees the hop
	debt      int64           // how many more questions it takes before the table is built

	built bool
	slots []int32 // the index in links, plus 1, of the first relationship to a peer
	links []peerLink
	bloom *[maxBloomWords]uint64 // a Bloom filter of the peers, with one bit for each

	segments       []graph.Segment
	likely, chosen []int32
	rels           []graph.ID
	kept           gatherer
}

type peerLink struct {
	peer, rel graph.ID
	next      int32 // the index, plus 1, of another relationship to the same peer
}

// prepare returns the column of b that the table can be asked about, or nil if it is better to search for each row.
func (l *linker) prepare(b *batch) ([]graph.ID, error) {
	r, h := l.r, l.hop
	if b.nodes == nil || !r.frozen || (b.nodeVar == h.From) == (b.nodeVar == h.To) {
		return nil, nil
	}
	end, direction := [1]plan.Var{h.From}, h.Direction
	if b.nodeVar == h.From {
		end[0], direction = h.To, direction.Reverse()
	}
	if b.varies(end[:]) {
		return nil, nil
	}
	if anchor := r.frame[end[0]].ID(); l.epoch != r.epoch || l.anchor != anchor || l.direction != direction {
		l.epoch = r.epoch
		l.anchor = anchor
		l.direction = direction
		l.built = false
		l.rels = append(l.rels[:0], anchor)
		degree, err := h.count(r, l.rels, direction)
		l.debt = degree / linksPerSearch()
		if degree > mostLinks() {
			l.debt = 1 << 62
		}
		if err != nil {
			return nil, err
		}
	}
	if !l.built {
		l.debt -= int64(b.n)
		if l.debt > 0 {
			return nil, nil
		}
		if err := l.build(); err != nil {
			return nil, err
		}
	}
	return b.nodes, r.tick(b.n)
}

func (l *linker) build() (err error) {
	if l.segments, err = l.hop.edges(l.r, l.segments, l.anchor, anyPeer, l.direction); err != nil {
		return err
	}
	if l.bloom == nil {
		l.bloom = new([maxBloomWords]uint64)
	}
	for i := range l.links {
		l.bloom[l.links[i].peer/64%bloomWords()] = 0
	}
	l.links = l.links[:0]
	for _, s := range l.segments {
		for i, peer := range s.Peers {
			l.links = append(l.links, peerLink{peer: peer, rel: s.Rels[i]})
			l.bloom[peer/64%bloomWords()] |= 1 << (peer % 64)
		}
	}
	size := 4 << bits.Len(uint(len(l.links)))
	l.slots = append(l.slots[:0], make([]int32, size)...)
	for i := len(l.links) - 1; i >= 0; i-- {
		slot := l.slot(l.links[i].peer)
		l.links[i].next, *slot = *slot, int32(i+1)
	}
	l.built = true
	return nil
}

// slot returns the place of peer in the table, which holds 0 if there is no relationship to it.
func (l *linker) slot(peer graph.ID) *int32 {
	for i := spread(peer, len(l.slots)); ; i = (i + 1) & (len(l.slots) - 1) {
		if slot := &l.slots[i]; *slot == 0 || l.links[*slot-1].peer == peer {
			return slot
		}
	}
}

// candidates returns the indexes of the nodes that may be peers. It has no branch for the processor to guess.
func (l *linker) candidates(nodes []graph.ID) []int32 {
	l.likely = slices.Grow(l.likely[:0], len(nodes))
	likely := l.likely[:len(nodes)]
	bloom := l.bloom
	n := 0
	for i, id := range nodes {
		likely[n] = int32(i)
		n += int(bloom[id/64%bloomWords()] >> (id % 64) & 1)
	}
	return likely[:n]
}

// close serves an Expand(Into) for a batch whose column of nodes is others.
func (e *expander) close(b *batch, others []graph.ID) error {
	l, r := e.links, e.pusher.r
	var own []graph.ID // the excluded variable that has a column
	e.excluded = e.excluded[:0]
	for i := range e.exclusions {
		if v := e.exclusions[i].rel[:]; b.ids(v[0]) != nil {
			own = b.ids(v[0])
		} else {
			e.excluded = r.relsIn(e.excluded, v)
		}
	}
	l.chosen, l.rels = l.chosen[:0], l.rels[:0]
	for _, i := range l.candidates(others) {
		for at := *l.slot(others[i]); at != 0; at = l.links[at-1].next {
			if rel := l.links[at-1].rel; (own == nil || own[i] != rel) && !slices.Contains(e.excluded, rel) {
				l.chosen, l.rels = append(l.chosen, i), append(l.rels, rel)
			}
		}
		if len(l.chosen) >= batchSize() {
			if err := e.pushLinks(b); err != nil {
				return err
			}
		}
	}
	return e.pushLinks(b)
}

// pushLinks pushes the rows of b that close has chosen, and forgets them.
func (e *expander) pushLinks(b *batch) error {
	l, out := e.links, e.pusher.out
	chosen, rels := l.chosen, l.rels
	l.chosen, l.rels = chosen[:0], rels[:0]
	switch {
	case len(chosen) == 0 || e.onlyCounts(b):
		return e.pushCount(len(chosen), len(chosen))
	case e.columns.relVar == 0:
		return out(l.kept.copyRows(b, chosen))
	}
	for i, row := range chosen {
		b.bind(l.r.frame, int(row))
		l.r.frame[e.columns.relVar] = graph.Relationship.Ref(rels[i])
		if err := out(oneRow); err != nil {
			return err
		}
	}
	return nil
}

// linkTest returns the hop of a semi-join that asks only whether two bound nodes are linked, or nil.
func (c *compiler) linkTest(op *plan.Apply) *hop {
	expand, ok := op.Plan.Op.(*plan.Expand)
	if !ok || !expand.Into || len(expand.Differs) > 0 || op.Plan.Input.Input != nil || !c.shortcuts() || c.program.profiled {
		return nil
	}
	return newHop(expand.Hop)
}

// linkChooser chooses the rows whose two nodes are linked by h, or those whose nodes are not.
func linkChooser(r *run, h *hop, linked bool, rowByRow chooser) chooser {
	l := &linker{r: r, hop: h}
	return func(b *batch, chosen []int32) ([]int32, error) {
		others, err := l.prepare(b)
		if err != nil {
			return nil, err
		} else if others == nil {
			return rowByRow(b, chosen)
		}
		next := int32(0)
		for _, i := range l.candidates(others) {
			switch {
			case *l.slot(others[i]) == 0:
			case linked:
				chosen = append(chosen, i)
			default:
				chosen, next = append(chosen, rowNumbers[next:i]...), i+1
			}
		}
		if !linked {
			chosen = append(chosen, rowNumbers[next:len(others)]...)
		}
		return chosen, nil
	}
}

var rowNumbers = func() (numbers [maxBatchSize]int32) {
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}()
