package format1

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// PageIDs is how many consecutive ids a page covers. It is part of the format.
const PageIDs = 32

// Page holds encoded records by their place in it. Those that it lacks are nil.
//
// Small records that one commit creates side by side share a key, because what a bulk load costs
// in Badger goes by the number of keys. A record is in its page or under its own key, never both: the
// first change to it takes it out.
type Page [PageIDs][]byte

// ParsePageKey undoes keys.Page.
func ParsePageKey(key []byte) (e graph.Entity, number uint64) {
	numbers := keys.Numbers(key)
	e = graph.Entity(numbers.Ordered())
	return e, numbers.Ordered()
}

// Encode returns nil if the page is empty.
func (p *Page) Encode() (b []byte) {
	size := 0
	for _, data := range p {
		size += 3 + len(data)
	}
	for i, data := range p {
		if data != nil {
			b = append(slices.Grow(b, size-len(b)), byte(i))
			b = codec.AppendBytes(b, data)
		}
	}
	return b
}

// Decode fills the page with records that share data.
func (p *Page) Decode(e graph.Entity, number uint64, data []byte) error {
	*p = Page{}
	d := codec.NewDecoder(data)
	for d.More() {
		i := d.Below(PageIDs)
		p[i] = d.Bytes()
	}
	if d.Failed() {
		return d.Finish(fmt.Sprintf("the page of %s %d", e, number*PageIDs))
	}
	return nil
}

// Read fills the page from the disk. It is empty if there is no such page.
func (p *Page) Read(disk kv.Snapshot, e graph.Entity, number uint64) error {
	data, _, err := disk.Get(keys.Page(e, number))
	if err != nil {
		return err
	}
	return p.Decode(e, number, data)
}
