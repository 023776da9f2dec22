package packed

import (
	"bytes"

	"github.com/settdb/sett/storage/internal/kv"
)

// Span is the keys from From up to, but without, To. A nil To leaves it open.
type Span struct {
	From, To []byte
	Reverse  bool
}

// cursor lists the entries of one run within a span.
type cursor struct {
	reader Reader
	run    *Run
	span   *Span

	// The entries from index lo up to hi of the leaf are still to be listed.
	leaf    *block // nil before the first entry
	which   int
	deleted bitmap
	lo, hi  int
	last    bool // the span ends in this leaf
}

// next returns the index of the next entry in c.leaf, or -1 at the end.
func (c *cursor) next() (int, error) {
	for {
		for c.lo < c.hi {
			i := c.lo
			if c.span.Reverse {
				c.hi--
				i = c.hi
			} else {
				c.lo++
			}
			if !c.deleted.has(i) {
				return i, nil
			}
		}
		if c.last {
			return -1, nil
		}
		if err := c.nextLeaf(); err != nil {
			return -1, err
		}
	}
}

func (c *cursor) nextLeaf() (err error) {
	switch {
	case c.leaf == nil:
		c.which, err = c.firstLeaf()
	case c.span.Reverse:
		c.which--
	default:
		c.which++
	}
	if err != nil {
		return err
	}
	if c.leaf, err = c.reader.block(c.run, 0, c.which); err != nil {
		return err
	}
	c.lo, _ = c.leaf.search(c.span.From)
	c.hi = c.leaf.n
	if c.span.To != nil {
		c.hi, _ = c.leaf.search(c.span.To)
	}
	if c.span.Reverse {
		c.last = c.lo > 0 || c.which == 0
	} else {
		c.last = c.hi < c.leaf.n || c.which == c.run.Leaves-1
	}
	if c.lo < c.hi {
		c.deleted, err = c.reader.deleted(c.run, c.which)
	}
	return err
}

func (c *cursor) firstLeaf() (int, error) {
	start := c.span.From
	if c.span.Reverse {
		if c.span.To == nil {
			return c.run.Leaves - 1, nil
		}
		start = c.span.To
	}
	p, _, err := c.reader.seek(c.run, start)
	return p.which, err
}

// Scanner lists the entries of some runs in order. It holds nothing of the store's, so it can be dropped at any point.
type Scanner struct {
	span    Span
	prefix  []byte
	cursors []cursor
	heads   []kv.Pair // the next entry of each cursor; nil before the first
	room    []byte    // what is left of the array that keys are put together in
	taken   int       // the size of that array
}

// Scan returns a scanner of a span. It puts prefix before each key, and keeps all its arguments.
func (r Reader) Scan(runs []Run, span Span, prefix []byte) *Scanner {
	s := &Scanner{span: span, prefix: prefix, cursors: make([]cursor, len(runs))}
	for i := range runs {
		s.cursors[i] = cursor{reader: r, run: &runs[i], span: &s.span}
	}
	return s
}

// Next returns the next entry, which has a nil key at the end. Its slices stay valid, and must not be changed.
func (s *Scanner) Next() (kv.Pair, error) {
	if s.heads == nil {
		s.heads = make([]kv.Pair, len(s.cursors))
		for i := range s.cursors {
			if err := s.advance(i); err != nil {
				return kv.Pair{}, err
			}
		}
	}
	first := -1
	for i, head := range s.heads {
		if head.Key != nil && (first < 0 || bytes.Compare(head.Key, s.heads[first].Key) < 0 != s.span.Reverse) {
			first = i
		}
	}
	if first < 0 {
		return kv.Pair{}, nil
	}
	next := s.heads[first]
	return next, s.advance(first)
}

func (s *Scanner) advance(which int) error {
	const mostRoom = 16 << 10
	c := &s.cursors[which]
	i, err := c.next()
	if i < 0 {
		s.heads[which] = kv.Pair{}
		return err
	}
	size := len(s.prefix) + len(c.leaf.prefix) + len(c.leaf.suffix(i))
	if size >= len(s.room) {
		s.taken = max(min(2*s.taken, mostRoom), 2*size, 1)
		s.room = make([]byte, s.taken)
	}
	key := c.leaf.appendKey(append(s.room[:0:size], s.prefix...), i)
	s.room = s.room[size:]
	s.heads[which] = kv.Pair{Key: key, Value: c.leaf.value(i)}
	return nil
}
