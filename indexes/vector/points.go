package vector

import (
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/cespare/xxhash/v2"

	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/vector/internal/code"
	"github.com/settdb/sett/indexes/vector/internal/paged"
)

// slot is the number of a point's rows.
type slot = uint32

// kind is what a slot holds. Kinds are saved.
type kind uint32

const (
	ordinary kind = iota
	// An outlier has a magnitude whose square 32-bit floats cannot hold. It has no code and no links, and every search
	// measures it.
	outlier
	vacant
)

// The words of a point's identity.
const (
	identityHash  = 0 // and the next word
	identityKind  = 2
	identityWords = 3
)

// points holds distinct vectors, as codes or else as floats. It tells vectors apart by a hash of 64 bits.
//
// A point is complete before it has an owner or a link leads to it. After that only its owners and its kind change
// until no search can reach it, so readers take no lock.
type points struct {
	dimensions int
	metric     indexes.Metric
	dot        bool // distance is the negated dot product, not the squared Euclidean distance

	floats *paged.Rows[float32] // nil if there are codes

	scheme  *code.Scheme // these three are nil if there are floats
	codes   *paged.Rows[byte]
	centres *centres

	identities *paged.Rows[uint32]
	outliers   atomic.Pointer[[]slot] // the writer only appends to the slice, or replaces it
	owners     *owners
	slots      pool
	byHash     table // the writer's; it has every point that is not vacant
}

// newPoints takes the bits of a code for each dimension, or 0 for floats.
func newPoints(metric indexes.Metric, dimensions, bits int) *points {
	p := &points{dimensions: dimensions, metric: metric, dot: metric == indexes.Dot, identities: paged.New[uint32](identityWords), owners: newOwners()}
	p.byHash = newTable(p.hash)
	p.outliers.Store(new([]slot))
	if bits == 0 {
		p.floats = paged.New[float32](dimensions)
		return p
	}
	p.scheme = code.NewScheme(dimensions, bits)
	p.codes = paged.New[byte](p.scheme.Size())
	p.centres = newCentres(p.scheme, dimensions)
	return p
}

// len counts the slots, whatever they hold.
func (p *points) len() int { return p.slots.len() }

func (p *points) code(s slot) code.Code { return p.codes.Row(s) }
func (p *points) hash(s slot) uint64    { return joinWords(p.identities.Row(s)[identityHash:]) }
func (p *points) owned(s slot) bool     { return p.owners.first(s) != noOwner }

func (p *points) kind(s slot) kind {
	return kind(atomic.LoadUint32(&p.identities.Row(s)[identityKind]))
}

func (p *points) setKind(s slot, k kind) {
	atomic.StoreUint32(&p.identities.Row(s)[identityKind], uint32(k))
}

func (p *points) grow(n int) {
	p.identities.Grow(n)
	p.owners.firsts.Grow(n)
	if p.codes != nil {
		p.codes.Grow(n)
	} else {
		p.floats.Grow(n)
	}
}

// add gives a slot to a point whose hash is new. The caller writes its code or its floats.
func (p *points) add(hash uint64, k kind) slot {
	s := p.slots.take(p.grow)
	splitWords(p.identities.Row(s)[identityHash:], hash)
	p.setKind(s, k)
	p.list(s)
	return s
}

// list enters a slot where its kind belongs.
func (p *points) list(s slot) {
	switch p.kind(s) {
	case vacant:
		p.slots.free = append(p.slots.free, s)
		return
	case outlier:
		outliers := append(*p.outliers.Load(), s) //nolint:gocritic // readers keep the shorter slice
		p.outliers.Store(&outliers)
	}
	p.byHash.add(s)
}

func (p *points) bytes() int64 {
	n := p.identities.Bytes() + p.owners.bytes() + p.slots.bytes() + p.byHash.bytes() + 4*int64(cap(*p.outliers.Load()))
	if p.codes == nil {
		return n + p.floats.Bytes()
	}
	return n + p.codes.Bytes() + p.centres.rows.Bytes()
}

func hashOf(v []float32) uint64 {
	return xxhash.Sum64(unsafe.Slice((*byte)(unsafe.Pointer(&v[0])), 4*len(v)))
}

func isExtreme(v []float32) bool {
	var largest uint32 // the bits of positive floats order as the floats do
	for _, f := range v {
		largest = max(largest, math.Float32bits(f)&^(1<<31))
	}
	f := math.Float32frombits(largest)
	return f > 1e15 || f > 0 && f < 1e-15
}

func length(v []float32) float64 {
	var sum float64
	for _, f := range v {
		sum += float64(f) * float64(f)
	}
	return math.Sqrt(sum)
}

// asPoint returns v as it is indexed and searched for. If that is not v itself, it is in *buffer.
func (p *points) asPoint(buffer *[]float32, v []float32) []float32 {
	if p.metric != indexes.Cosine {
		return v
	}
	*buffer = append((*buffer)[:0], v...)
	point, scale := *buffer, 1/length(v)
	for i, f := range point {
		point[i] = float32(float64(f) * scale)
	}
	return point
}
