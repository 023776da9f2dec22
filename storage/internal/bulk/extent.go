package bulk

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/segment"
)

// Extent is which entities a bulk load creates, and at which stored nodes it adds edges. It implements conflict.Bulk.
type Extent struct {
	layout  segment.Layout
	created [2]map[uint64]struct{}   // the numbers of segments, by graph.Entity
	linked  map[uint64]*idset.Bitmap // by chunk
}

func newExtent(layout segment.Layout) *Extent {
	return &Extent{layout: layout, created: [2]map[uint64]struct{}{{}, {}}, linked: map[uint64]*idset.Bitmap{}}
}

// Creates reports whether an id is one of those that the load has reserved.
func (x *Extent) Creates(e graph.Entity, id graph.ID) bool {
	_, found := x.created[e][x.layout.Number(id)]
	return found
}

// Links reports whether the load adds edges at a stored node.
func (x *Extent) Links(node graph.ID) bool {
	chunk := x.linked[uint64(node)/idset.ChunkIDs]
	return chunk != nil && chunk.Has(node)
}

// Bytes returns about how much memory the extent takes.
func (x *Extent) Bytes() int64 {
	const entryBytes = 24
	return entryBytes*int64(len(x.created[0])+len(x.created[1])) + (entryBytes+idset.ChunkIDs/8)*int64(len(x.linked))
}

func (x *Extent) link(node graph.ID) {
	number := uint64(node) / idset.ChunkIDs
	if x.linked[number] == nil {
		x.linked[number] = new(idset.Bitmap)
	}
	x.linked[number].AddRange(node, node+1)
}
