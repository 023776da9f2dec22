package adjacency

import (
	"sort"
	"sync/atomic"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// blockList is a long list.
type blockList struct {
	count     int
	directory atomic.Pointer[[]*block] // ascending; nil until it is read
}

// block is a part of a long list. Versions of the list share the blocks that are the same in them.
type block struct {
	first Edge
	edges atomic.Pointer[Run] // nil until it is read
}

func (id ListID) directoryKey() []byte { return keys.Directory(id.Node, id.Type, id.Dir) }

func (id ListID) blockKey(first Edge) []byte {
	return keys.Block(id.Node, id.Type, id.Dir, first.Peer, first.Rel)
}

// load returns the directory of the list, which it reads if nobody has yet.
func (l *blockList) load(disk kv.Snapshot, id ListID) ([]*block, error) {
	if blocks := l.directory.Load(); blocks != nil {
		return *blocks, nil
	}
	firsts, err := readRun(disk, id, id.directoryKey())
	if err != nil {
		return nil, err
	}
	blocks := make([]*block, firsts.Len())
	for i := range blocks {
		blocks[i] = &block{first: firsts.At(i)}
	}
	l.directory.CompareAndSwap(nil, &blocks)
	return *l.directory.Load(), nil
}

// load returns the edges of the block, which it reads if nobody has yet.
func (b *block) load(disk kv.Snapshot, id ListID) (*Run, error) {
	if edges := b.edges.Load(); edges != nil {
		return edges, nil
	}
	edges, err := readRun(disk, id, id.blockKey(b.first))
	if err != nil {
		return nil, err
	}
	b.edges.Store(&edges)
	return &edges, nil
}

func readRun(disk kv.Snapshot, id ListID, key []byte) (Run, error) {
	data, _, err := disk.Get(key)
	if err != nil {
		return Run{}, err
	}
	d := codec.NewDecoder(data)
	r := decodeRun(&d)
	if !d.Done() || r.Len() == 0 {
		return Run{}, damage.Errorf("a block of edges of node %d is missing or cannot be decoded", id.Node)
	}
	return r, nil
}

// blockOf returns the index of the block in which e belongs.
func blockOf(blocks []*block, e Edge) int {
	after := sort.Search(len(blocks), func(i int) bool { return blocks[i].first.Compare(e) > 0 })
	return max(after-1, 0)
}
