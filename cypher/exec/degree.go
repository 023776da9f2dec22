package exec

import "github.com/settdb/sett/cypher/graph"

// degreeMemo adds up the degrees of nodes. Once it has been asked about more nodes than there are ids between
// the lowest and the highest, they must be repeating, and it keeps their degrees in an array.
type degreeMemo struct {
	reservation
	asked           uint64
	lowest, highest graph.ID // of the first and last nodes of batches, which mostly ascend
	epoch           uint64
	known           []uint32 // by id less lowest: the degree plus 1, or 0
}

// sum returns how many relationships the directed hop h can take from all of nodes.
func (m *degreeMemo) sum(r *run, h *hop, nodes []graph.ID) (total int64, err error) {
	if m.known == nil || m.epoch != r.epoch {
		m.note(r, nodes)
		return h.count(r, nodes, h.Direction)
	}
	known, lowest := m.known, m.lowest
	for i, node := range nodes {
		at := node - lowest
		if at < graph.ID(len(known)) && known[at] != 0 {
			total += int64(known[at] - 1)
			continue
		}
		degree, err := h.count(r, nodes[i:i+1], h.Direction)
		if err != nil {
			return 0, err
		}
		total += degree
		if at < graph.ID(len(known)) && degree <= mostMemoDegree() {
			known[at] = uint32(degree + 1)
		}
	}
	return total, nil
}

func (m *degreeMemo) note(r *run, nodes []graph.ID) {
	first, last := nodes[0], nodes[len(nodes)-1]
	if m.asked == 0 {
		m.lowest, m.highest = first, first
	}
	m.asked = m.asked + uint64(len(nodes))
	m.lowest = min(m.lowest, first, last)
	m.highest = max(m.highest, first, last)
	m.known = nil
	span := uint64(m.highest-m.lowest) + 1
	if r.frozen && m.asked > questionsPerID()*span && span <= mostMemoIDs() && m.grow(r, 4*int64(span)) == nil { // without the memory, it does without
		m.known = make([]uint32, span)
		m.epoch = r.epoch
		m.asked = 0
	}
}

func (m *degreeMemo) clear(r *run) {
	if m.asked > 0 || m.known != nil {
		m.release(r)
		m.asked, m.known = 0, nil
	}
}
