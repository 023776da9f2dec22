package tree

import (
	"bytes"
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// rangeCursor lists the entities in a span. It goes to the record in two cases: for a key that was
// cut, and for a bound that is a list, since lists with nulls or mixed types sort but do not compare.
type rangeCursor struct {
	tx    *storage.Tx
	index *Index
	span  span
	r     graph.Range
	lists bool

	entries *storage.Iterator // nil at the end
	unread  bool              // entries stands on one that has not been dealt with
	record  entry
	run     []sortable // entities whose keys were cut to the same bytes, in order
}

type sortable struct {
	id     graph.ID
	values []value.Value
}

func newRangeCursor(tx *storage.Tx, b *Index, s span, r graph.Range) *rangeCursor {
	// The caller may reuse its bounds.
	c := &rangeCursor{tx: tx, index: b, span: s, r: graph.Range{Equal: r.Equal, Order: r.Order}}
	if r.Lower != nil && r.Lower.Value.Kind() == value.KindList {
		c.lists, c.r.Lower = true, new(*r.Lower)
	}
	if r.Upper != nil && r.Upper.Value.Kind() == value.KindList {
		c.lists, c.r.Upper = true, new(*r.Upper)
	}
	stored := s.stored()
	c.entries = b.Space(tx).Range(stored.from, stored.to, r.Order == graph.Descending)
	return c
}

func (c *rangeCursor) Next(ids []graph.ID) (n int, err error) {
	for n < len(ids) {
		if len(c.run) > 0 {
			ids[n], c.run = c.run[0].id, c.run[1:]
			n++
			continue
		}
		if more, err := c.advance(); !more {
			return n, err
		}
		key, id := parseEntry(c.entries.Key(), c.entries.Value())
		ok := true
		switch wasCut := len(key) > longKey; {
		case wasCut && c.r.Order != graph.Unordered:
			ok, err = false, c.sortRun(key[:longKey])
		case wasCut || c.lists:
			ok, err = c.recheck(id)
		}
		if err != nil {
			return 0, err
		}
		if ok {
			ids[n] = id
			n++
		}
	}
	return n, nil
}

func (c *rangeCursor) advance() (more bool, err error) {
	switch {
	case c.entries == nil:
		return false, nil
	case c.unread:
		c.unread = false
	case !c.entries.Next():
		err, c.entries = c.entries.Err(), nil
		return false, err
	}
	return true, nil
}

func (c *rangeCursor) recheck(id graph.ID) (bool, error) {
	s, err := c.tx.State(c.index.Entity, id)
	if err != nil {
		return false, err
	}
	if err := c.record.readUncut(c.index, c.tx, s); err != nil || !c.record.present {
		return false, err
	}
	v := c.record.values[len(c.r.Equal)]
	return c.span.holds(c.record.key) && within(v, c.r.Lower, compare.Greater) && within(v, c.r.Upper, compare.Less), nil
}

// sortRun reads the current entry and all that follow it with the same beginning into c.run.
func (c *rangeCursor) sortRun(beginning []byte) error {
	var held int64
	for more := true; more; {
		key, id := parseEntry(c.entries.Key(), c.entries.Value())
		if c.unread = !bytes.HasPrefix(key, beginning); c.unread {
			break
		}
		ok, err := c.recheck(id)
		if ok {
			c.run = append(c.run, sortable{id, slices.Clone(c.record.values)})
			held += limit.SizeOf(value.List(c.record.values...))
			err = c.tx.Memory().Fits(held)
		}
		if err != nil {
			return err
		}
		if more, err = c.advance(); err != nil {
			return err
		}
	}
	slices.SortFunc(c.run, func(a, b sortable) int { return slices.CompareFunc(a.values, b.values, compare.Order) })
	if c.r.Order == graph.Descending {
		slices.Reverse(c.run)
	}
	return nil
}

func (c *rangeCursor) Close() { c.entries, c.run = nil, nil }
