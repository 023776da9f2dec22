package format1

import (
	"sort"

	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// blockList is a long list.
type blockList struct {
	count     int
	directory []*block // ascending; nil until it is read
}

// block is a part of a long list.
type block struct {
	first adjacency.Edge
	edges adjacency.Run // empty unless it is not on disk yet
}

func (id listID) directoryKey() []byte { return keys.Directory(id.Node, id.Type, id.Dir) }

func (id listID) blockKey(first adjacency.Edge) []byte {
	return keys.Block(id.Node, id.Type, id.Dir, first.Peer, first.Rel)
}

// load returns the directory of the list, which it reads if nobody has yet.
func (l *blockList) load(disk kv.Snapshot, id listID) ([]*block, error) {
	if l.directory != nil {
		return l.directory, nil
	}
	firsts, err := readRun(disk, id, id.directoryKey())
	if err != nil {
		return nil, err
	}
	blocks := make([]*block, firsts.Len())
	for i := range blocks {
		blocks[i] = &block{first: firsts.At(i)}
	}
	l.directory = blocks
	return blocks, nil
}

// load returns the edges of the block.
func (b *block) load(disk kv.Snapshot, id listID) (adjacency.Run, error) {
	if b.edges.Len() > 0 {
		return b.edges, nil
	}
	return readRun(disk, id, id.blockKey(b.first))
}

func readRun(disk kv.Snapshot, id listID, key []byte) (adjacency.Run, error) {
	data, _, err := disk.Get(key)
	if err != nil {
		return adjacency.Run{}, err
	}
	d := codec.NewDecoder(data)
	r := decodeRun(&d)
	if !d.Done() || r.Len() == 0 {
		return adjacency.Run{}, damage.Errorf("a block of edges of node %d is missing or cannot be decoded", id.Node)
	}
	return r, nil
}

// blockOf returns the index of the block in which e belongs.
func blockOf(blocks []*block, e adjacency.Edge) int {
	after := sort.Search(len(blocks), func(i int) bool { return blocks[i].first.Compare(e) > 0 })
	return max(after-1, 0)
}
