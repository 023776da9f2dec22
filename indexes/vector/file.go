package vector

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/internal/sealed"
)

// An index is saved as one sealed file: a header, the points' identities, their codes and the centres or else their
// floats, a (slot, id) pair for each owner, and the graph. Version 1 held every vector in full. Such a file counts as
// absent, so the index is built again.
const (
	fileName    = "vectors"
	fileVersion = 2
)

var byteOrder = binary.LittleEndian

type fileHeader struct {
	Version, M, Dimensions, Points uint32
	Owners, Position               uint64
}

// codesHeader follows the header of an index that has points.
type codesHeader struct{ Bits, Centres, Mean uint32 }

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
	h.Owners = uint64(g.owners.byID.count)
	if err := binary.Write(w, byteOrder, h); err != nil {
		return err
	}
	if err := g.writePoints(w, ix.bits(g.dimensions)); err != nil {
		return err
	}
	var pair []byte
	for s := range slot(g.len()) {
		for o := g.owners.first(s); o != noOwner; o = g.owners.next(o) {
			pair = byteOrder.AppendUint64(byteOrder.AppendUint32(pair[:0], s), uint64(g.owners.id(o)))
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

func (p *points) writePoints(w io.Writer, bits int) error {
	h := codesHeader{Bits: uint32(bits)}
	if p.codes != nil {
		h.Centres, h.Mean = uint32(p.centres.numbers.len()), p.centres.mean
	}
	if err := binary.Write(w, byteOrder, h); err != nil {
		return err
	}
	if err := p.identities.Write(w, p.len()); err != nil {
		return err
	}
	if p.codes == nil {
		return p.floats.Write(w, p.len())
	}
	if err := p.codes.Write(w, p.len()); err != nil {
		return err
	}
	return p.centres.rows.Write(w, int(h.Centres))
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
	if h.Version == 1 {
		return nil
	}
	if h.Version != fileVersion || int(h.M) != ix.m {
		return fmt.Errorf("the saved vectors are of version %d with m %d, not version %d with m %d", h.Version, h.M, fileVersion, ix.m)
	}
	ix.position = h.Position
	if h.Dimensions == 0 {
		return nil
	}
	g := ix.newGeneration(int(h.Dimensions))
	if err := g.readPoints(r, int(h.Points), ix.bits(g.dimensions)); err != nil {
		return err
	}
	var pair [12]byte
	for range h.Owners {
		if _, err := io.ReadFull(r, pair[:]); err != nil {
			return err
		}
		g.owners.assign(value.ID(byteOrder.Uint64(pair[4:])), byteOrder.Uint32(pair[:]))
	}
	ix.current.Store(g)
	if g.graph == nil {
		return nil
	}
	return g.graph.readFrom(r, g.points)
}

func (p *points) readPoints(r io.Reader, n, bits int) error {
	var h codesHeader
	if err := binary.Read(r, byteOrder, &h); err != nil {
		return err
	}
	if int(h.Bits) != bits {
		return fmt.Errorf("the saved vectors have codes of %d bits, not %d", h.Bits, bits)
	}
	if err := p.identities.Read(r, n); err != nil {
		return err
	}
	p.grow(n)
	p.slots.size.Store(uint32(n))
	for s := range slot(n) {
		p.list(s)
	}
	if p.codes == nil {
		return p.floats.Read(r, n)
	}
	if err := p.codes.Read(r, n); err != nil {
		return err
	}
	c := p.centres
	c.numbers.size.Store(h.Centres)
	c.mean, c.due = h.Mean, p.slots.used()
	c.numbers.free = p.unusedCentres()
	return c.rows.Read(r, int(h.Centres))
}
