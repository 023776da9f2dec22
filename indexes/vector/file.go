package vector

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/internal/sealed"
)

// An index is saved as one sealed file: a header, the points' floats, a (slot, id) pair for each
// owner, and the graph. Codes are computed again when it is read.
const (
	fileName    = "vectors"
	fileVersion = 1
)

var byteOrder = binary.LittleEndian

type fileHeader struct {
	Version, M, Dimensions, Points uint32
	Owners, Position               uint64
}

func (ix *index) Save(position uint64) error {
	err := sealed.Write(filepath.Join(ix.dir, fileName), func(w io.Writer) error { return ix.writeTo(w, position) })
	if err == nil {
		ix.position = position
	}
	return err
}

func (ix *index) writeTo(w io.Writer, position uint64) error {
	h := fileHeader{Version: fileVersion, M: uint32(ix.m), Position: position}
	g := ix.current.Load()
	if g == nil {
		return binary.Write(w, byteOrder, h)
	}
	h.Dimensions = uint32(g.dimensions)
	h.Points = uint32(g.len())
	h.Owners = uint64(len(ix.catalog.byID))
	if err := binary.Write(w, byteOrder, h); err != nil {
		return err
	}
	if err := inChunks(g.floats[:g.len()*g.dimensions], func(c []float32) error { return binary.Write(w, byteOrder, c) }); err != nil {
		return err
	}
	var pair []byte
	for s := range slot(g.len()) {
		for o := g.owners[s].Load(); o != nil; o = o.next.Load() {
			pair = byteOrder.AppendUint64(byteOrder.AppendUint32(pair[:0], s), uint64(o.id))
			if _, err := w.Write(pair); err != nil {
				return err
			}
		}
	}
	if g.graph == nil {
		return nil
	}
	return g.graph.writeTo(w, g.points)
}

func (ix *index) load() error {
	err := sealed.Read(filepath.Join(ix.dir, fileName), ix.readFrom)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (ix *index) readFrom(r *bufio.Reader) error {
	var h fileHeader
	if err := binary.Read(r, byteOrder, &h); err != nil {
		return err
	}
	if h.Version != fileVersion || int(h.M) != ix.m {
		return fmt.Errorf("the saved vectors are of version %d with m %d, not version %d with m %d", h.Version, h.M, fileVersion, ix.m)
	}
	ix.position = h.Position
	if h.Dimensions == 0 {
		return nil
	}
	g := ix.newGeneration(int(h.Dimensions), int(h.Points)+int(h.Points)/8)
	v := make([]float32, h.Dimensions)
	for range h.Points {
		if err := binary.Read(r, byteOrder, v); err != nil {
			return err
		}
		ix.catalog.byHash[hashOf(v)] = g.add(v)
	}
	var pair [12]byte
	for range h.Owners {
		if _, err := io.ReadFull(r, pair[:]); err != nil {
			return err
		}
		ix.catalog.assign(g.points, value.ID(byteOrder.Uint64(pair[4:])), byteOrder.Uint32(pair[:]))
	}
	ix.current.Store(g)
	if g.graph == nil {
		return nil
	}
	return g.graph.readFrom(r, g.points)
}

// inChunks bounds the buffer that encoding/binary makes for a slice.
func inChunks[T any](items []T, each func([]T) error) error {
	for chunk := range slices.Chunk(items, 1<<14) {
		if err := each(chunk); err != nil {
			return err
		}
	}
	return nil
}
