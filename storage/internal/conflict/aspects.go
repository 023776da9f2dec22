package conflict

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/account"
)

// Aspects says which parts of a record or of an adjacency were read or written, a bit for each.
type Aspects uint32

// The aspects of a record, beside its properties.
const (
	Shape      Aspects = 1 // its existence and labels
	Everything         = ^Aspects(0)
)

// Property returns the aspect of a property key. Keys share 31 bits.
func Property(key graph.Token) Aspects { return 2 << (key % 31) }

// Edges returns the aspects of a node's edges of a direction and a type (NoToken: any). Types share 16 pairs of bits.
func Edges(dir graph.Direction, relType graph.Token) Aspects {
	if relType == graph.NoToken {
		return Aspects(dir) * 0x5555_5555
	}
	return Aspects(dir) << (relType % 16 * 2)
}

// idAspects maps ids to aspects. Ids are dense, so it takes them a page at a time.
type idAspects struct {
	pages      map[graph.ID]*aspectPage
	last       *aspectPage // the page that was last noted in, which is also in pages
	lastNumber graph.ID
}

const aspectPageIDs = 32

type aspectPage [aspectPageIDs]Aspects

func (m *idAspects) note(memory *account.Account, id graph.ID, read Aspects) error {
	if number := id / aspectPageIDs; m.last == nil || m.lastNumber != number {
		p := m.pages[number]
		if p == nil {
			if err := memory.Charge(4*aspectPageIDs + 32); err != nil {
				return err
			}
			if m.pages == nil {
				m.pages = map[graph.ID]*aspectPage{}
			}
			p = new(aspectPage)
			m.pages[number] = p
		}
		m.last = p
		m.lastNumber = number
	}
	m.last[id%aspectPageIDs] |= read
	return nil
}

func (m *idAspects) overlaps(id graph.ID, written Aspects) bool {
	p := m.pages[id/aspectPageIDs]
	return p != nil && p[id%aspectPageIDs]&written != 0
}

// find returns an id that was read and passes a test, if there is one.
func (m *idAspects) find(passes func(graph.ID) bool) (graph.ID, bool) {
	for number, p := range m.pages {
		for i, read := range p {
			if id := number*aspectPageIDs + graph.ID(i); read != 0 && passes(id) {
				return id, true
			}
		}
	}
	return 0, false
}
