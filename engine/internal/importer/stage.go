package importer

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// stage holds the rows of one part: the latest in memory, and the rest in blocks of a file that has no name, and
// so goes with the process.
//
// A row is varints: its kind, a relationship's two ends or a past version's node, the number of properties, and for each its key, its
// length and then its stored form.
type stage struct {
	db                  *Database
	firstRow, firstNode int64
	rows, nodes         int64
	// refers is set if a row refers to a node.
	refers bool
	// memory estimates what writing and committing the rows takes.
	memory int64

	kinds  []rowKind
	keys   []string
	placed map[string]uint64 // of kinds and keys in their lists

	block  []byte
	file   *os.File
	blocks []int // the sizes of those in the file
}

// rowKind is the labels of a node, or the type of a relationship.
type rowKind struct {
	entity graph.Entity
	names  []string
	past   bool
}

// blockBytes is how much of a stage is in memory before it goes to the file.
func blockBytes() int { return invariants.Size("importer.blockBytes", 1, 4<<20) }

const (
	// What a row and a value take beyond their own size, in the transaction, its change set and the indexes.
	stagedRowBytes   = 512
	stagedValueBytes = 64
)

func (im *importer) newStage() *stage {
	return &stage{db: &im.db, firstRow: im.nextRow, firstNode: im.nextNode, placed: map[string]uint64{}}
}

// place returns the index of item in list, to which it is added if id is new.
func place[T any](s *stage, list *[]T, id string, item T) uint64 {
	at, known := s.placed[id]
	if !known {
		at = uint64(len(*list))
		s.placed[id] = at
		*list = append(*list, item)
		s.memory = s.memory + stagedValueBytes + 2*int64(len(id))
	}
	return at
}

type stagedValue struct {
	key   uint64
	value value.Value
}

// byRow turns the columns around: those of row i end at values[ends[i]].
func (s *stage) byRow(r Rows) (values []stagedValue, ends []int) {
	ends = make([]int, len(r.Rows)+1)
	for _, c := range r.Columns {
		for _, row := range c.Rows {
			ends[row+1]++
		}
	}
	for i := range r.Rows {
		ends[i+1] += ends[i]
	}
	values = make([]stagedValue, ends[len(r.Rows)])
	for _, c := range r.Columns {
		key := place(s, &s.keys, "."+c.Key, c.Key)
		for i, row := range c.Rows {
			values[ends[row]] = stagedValue{key, c.Values[i]}
			ends[row]++
		}
	}
	return values, ends
}

// add stages rows that follow so many nodes.
func (s *stage) add(r Rows, nodes int64) (err error) {
	if err := r.check(nodes); err != nil {
		return err
	}
	entity := graph.Relationship
	if len(r.Starts) == 0 {
		entity, s.nodes = graph.Node, s.nodes+int64(len(r.Rows))
	}
	past := len(r.VersionsOf) > 0
	s.refers = s.refers || past || entity == graph.Relationship
	kinds := make([]uint64, len(r.Names))
	for i, names := range r.Names {
		kinds[i] = place(s, &s.kinds, fmt.Sprintf("%d%t%q", entity, past, names), rowKind{entity, slices.Clone(names), past})
	}
	values, ends := s.byRow(r)
	var stored []byte
	for i, start := 0, 0; i < len(r.Rows); i, start = i+1, ends[i] {
		b := binary.AppendUvarint(s.block, kinds[r.Rows[i]])
		if entity == graph.Relationship {
			b = binary.AppendVarint(binary.AppendVarint(b, r.Starts[i]), r.Ends[i])
		} else if past {
			b = binary.AppendVarint(b, r.VersionsOf[i])
		}
		b = binary.AppendUvarint(b, uint64(ends[i]-start))
		for _, v := range values[start:ends[i]] {
			if stored, err = storage.AppendValue(stored[:0], v.value); err != nil {
				return err
			}
			b = append(binary.AppendUvarint(binary.AppendUvarint(b, v.key), uint64(len(stored))), stored...)
			s.memory += stagedValueBytes + limit.SizeOf(v.value) + int64(len(stored))
		}
		s.block = b
		s.rows = s.rows + 1
		s.memory = s.memory + stagedRowBytes
	}
	if len(s.block) < blockBytes() {
		return nil
	}
	return s.spill()
}

func (s *stage) spill() error {
	dir, reserve := s.db.Transactions.Store.Dir(), s.db.MinFreeDisk
	if freeDisk(dir)-int64(len(s.block)) < reserve {
		return status.Errorf(status.OutOfDiskSpace, "staging the import would leave less than the %s that --min-free-disk keeps free. Make room on the disk",
			humanize.IBytes(uint64(reserve)))
	}
	var err error
	if s.file == nil {
		if s.file, err = os.CreateTemp(dir, "import-*"); err == nil {
			err = os.Remove(s.file.Name())
		}
	}
	if err == nil {
		_, err = s.file.Write(s.block)
	}
	if err != nil {
		return fmt.Errorf("the import cannot be staged: %w", err)
	}
	s.blocks, s.block = append(s.blocks, len(s.block)), s.block[:0]
	return nil
}

func (s *stage) discard() {
	if s != nil && s.file != nil {
		_ = s.file.Close() // nothing in it is needed
	}
}

// stagedRow is reused for a later row.
type stagedRow struct {
	number, node int64
	kind         uint64
	start, end   int64
	values       []stagedValue
}

// stageReader decodes rows, a window at a time.
type stageReader struct {
	*stage
	number, node int64 // of the next row
	decode       func(stored []byte) (value.Value, error)
	window       [graph.PrefetchWindow / 2]stagedRow
}

// each calls visit with the rows, in order and a few at a time. decode is ownValues or sharedValues.
func (s *stage) each(decode func([]byte) (value.Value, error), visit func([]stagedRow) error) error {
	r := &stageReader{stage: s, number: s.firstRow, node: s.firstNode, decode: decode}
	var (
		block  []byte
		offset int64
	)
	for _, size := range s.blocks {
		block = slices.Grow(block[:0], size)[:size]
		if _, err := s.file.ReadAt(block, offset); err != nil {
			return fmt.Errorf("the staged import cannot be read: %w", err)
		}
		if err := r.eachIn(block, visit); err != nil {
			return err
		}
		offset += int64(size)
	}
	return r.eachIn(s.block, visit)
}

func (s *stageReader) eachIn(block []byte, visit func([]stagedRow) error) error {
	unsigned := func() uint64 {
		n, size := binary.Uvarint(block)
		block = block[size:]
		return n
	}
	signed := func() int64 {
		n, size := binary.Varint(block)
		block = block[size:]
		return n
	}
	window := invariants.Size("importer.window", 1, len(s.window))
	for n := 0; len(block) > 0; s.number++ {
		row := &s.window[n]
		row.number = s.number
		row.node = s.node
		row.kind = unsigned()
		row.values = row.values[:0]
		isNode := s.kinds[row.kind].entity == graph.Node
		if !isNode {
			row.start, row.end = signed(), signed()
		} else if s.kinds[row.kind].past {
			row.start = signed()
		}
		for range unsigned() {
			key, size := unsigned(), unsigned()
			v, err := s.decode(block[:size])
			if err != nil {
				return errors.New("the staged import is damaged")
			}
			row.values, block = append(row.values, stagedValue{key, v}), block[size:]
		}
		if isNode {
			s.node++
		}
		n++
		if n == window || len(block) == 0 {
			if err := visit(s.window[:n]); err != nil {
				return err
			}
			n = 0
		}
	}
	return nil
}

// sharedValues decodes a value that is valid only while its row is visited.
func sharedValues(stored []byte) (value.Value, error) { return storage.DecodeValue(stored) }

// ownValues decodes a value that does not point into stored.
func ownValues(stored []byte) (value.Value, error) {
	v, err := storage.DecodeValue(stored)
	switch v.Kind() {
	case value.KindString:
		return value.String(strings.Clone(v.Text())), err
	case value.KindBytes, value.KindList, value.KindMap:
		return storage.DecodeValue(bytes.Clone(stored))
	default:
		return v, err
	}
}
