package tree

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Seek lists the entities of a B-tree that are in r, as graph.Indexes describes.
func (t *Tx) Seek(b *Index, r graph.Range) (graph.Cursor, error) {
	constrained := len(r.Equal)
	if r.Lower != nil || r.Upper != nil || r.Prefix != nil || r.NotNull {
		constrained++
	}
	if constrained > len(b.Properties) {
		return nil, status.Errorf(status.IndexNotApplicable,
			"the index `%s` has %d properties, but the seek has conditions on %d", b.Name, len(b.Properties), constrained)
	}
	if !selfEqual(r.Equal) {
		return &listCursor{}, nil
	}
	if err := t.Maintain(); err != nil {
		return nil, err
	}
	t.key = b.appendKey(t.key[:0], r.Equal)
	if len(r.Equal) == len(b.Properties) {
		t.key = cut(t.key)
		return t.seekEqual(b, t.key)
	}
	s, ok := b.spanOf(slices.Clone(t.key), r)
	if !ok {
		return &listCursor{}, nil
	}
	return newRangeCursor(t.tx, b, s, r), nil
}

// seekEqual lists the entities with one key.
func (t *Tx) seekEqual(b *Index, key []byte) (graph.Cursor, error) {
	space, c := b.Space(t.tx), &listCursor{}
	direct, cacheable := b.Unique && t.duplicates[claim{b.ID, string(key)}] == nil, space.AsStored(key)
	if cacheable && t.cache.get(b.ID, key, direct, t.tx.Snapshot(), c) {
		if invariants.Enabled {
			t.assertHit(b, key, direct, c.ids)
		}
		if direct {
			return c, space.DependOnKey(key)
		}
		return c, space.DependOnPrefix(key)
	}
	if direct {
		holder, found, err := space.Get(key)
		if err != nil {
			return nil, err
		}
		if found {
			c.ids = append(c.room[:0], parseID(holder))
		} else if !t.tx.ReadOnly() {
			// A writer is likely to fill the key, so the answer is not worth keeping.
			t.vacant = append(t.vacant[:0], key...)
			t.vacantIn = b
			cacheable = false
		}
	} else {
		c.rest = space.Prefix(key, false)
		most := mostCachedIDs()
		for len(c.ids) <= most && c.rest != nil {
			if id, ok, err := c.pull(); err != nil {
				return nil, err
			} else if ok {
				c.ids = append(c.ids, id)
			}
		}
	}
	if cacheable && c.rest == nil {
		t.cache.put(b.ID, key, t.tx.Snapshot(), c.ids)
	}
	return c, nil
}

// listCursor lists some ids, and then those of the entries that rest has left.
type listCursor struct {
	ids  []graph.ID
	rest *storage.Iterator
	room [1]graph.ID
}

func (c *listCursor) pull() (id graph.ID, ok bool, err error) {
	if !c.rest.Next() {
		err, c.rest = c.rest.Err(), nil
		return 0, false, err
	}
	_, id = parseEntry(c.rest.Key(), c.rest.Value())
	return id, true, nil
}

func (c *listCursor) Next(ids []graph.ID) (int, error) {
	n := copy(ids, c.ids)
	c.ids = c.ids[n:]
	for n < len(ids) && c.rest != nil {
		if id, ok, err := c.pull(); err != nil {
			return 0, err
		} else if ok {
			ids[n] = id
			n++
		}
	}
	return n, nil
}

func (c *listCursor) Close() { *c = listCursor{} }
