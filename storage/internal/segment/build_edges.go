package segment

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/csr"
)

// EdgeBuilder makes the base of a segment of edges from the lists of one node after another.
type EdgeBuilder struct {
	rewrite *Rewrite
	lists   map[adjacency.ListID]*csr.Writer // by type and direction
}

// NewEdgeBuilder returns an empty builder.
func NewEdgeBuilder(r *Rewrite) *EdgeBuilder {
	return &EdgeBuilder{rewrite: r, lists: map[adjacency.ListID]*csr.Writer{}}
}

// Add takes edges that follow all others of their type and direction.
func (b *EdgeBuilder) Add(slot int, relType graph.Token, dir graph.Direction, edges adjacency.Run) error {
	list := adjacency.ListID{Type: relType, Dir: dir}
	pages := b.lists[list]
	if pages == nil {
		pages = &csr.Writer{Emit: func(page csr.Encoded) error { return b.rewrite.addPage(relType, dir, page) }}
		b.lists[list] = pages
	}
	for i := range edges.Len() {
		if err := pages.Add(csr.Entry{Slot: slot, Edge: edges.At(i)}); err != nil {
			return err
		}
	}
	return nil
}

// Finish returns the base.
func (b *EdgeBuilder) Finish() (*Header, error) {
	for _, pages := range b.lists {
		if err := pages.Flush(); err != nil {
			return nil, err
		}
	}
	return b.rewrite.finish(), nil
}

func (r *Rewrite) addPage(relType graph.Token, dir graph.Direction, page csr.Encoded) error {
	return r.add(Part{Key: relType, Dir: dir, First: page.First, Last: page.Last, Count: page.Count}, page.Data)
}
