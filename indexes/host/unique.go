package host

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// claim is a key of a unique index.
//
// Within a statement several entities may have it, as while two swap values. One holds the direct
// entry. Its rivals have entries of the ordinary form, so that seeks find them, and are listed in
// Tx.rivals. The statement fails if any is left at its end, so none is ever committed.
type claim struct {
	index uint64
	key   string
}

func (t *Tx) contest(b *bound, key []byte, id graph.ID) error {
	c := claim{b.ID, string(key)}
	if t.rivals == nil {
		t.rivals = map[claim]map[graph.ID]struct{}{}
	}
	if t.rivals[c] == nil {
		t.rivals[c] = map[graph.ID]struct{}{}
	}
	t.rivals[c][id] = struct{}{}
	return b.space(t.tx).Put(appendID(key, id), nil)
}

// withdraw takes id out of a contested key. If it held the key, a rival succeeds it.
func (t *Tx) withdraw(b *bound, key []byte, id graph.ID) error {
	c, space := claim{b.ID, string(key)}, b.space(t.tx)
	rivals := t.rivals[c]
	if _, isRival := rivals[id]; !isRival {
		for id = range rivals {
			break
		}
		if err := space.Put(key, appendID(nil, id)); err != nil {
			return err
		}
	}
	if delete(rivals, id); len(rivals) == 0 {
		delete(t.rivals, c)
	}
	return space.Delete(appendID(key, id))
}

func (t *Tx) checkUnique() error {
	if len(t.rivals) == 0 {
		return nil
	}
	c := slices.MinFunc(slices.Collect(maps.Keys(t.rivals)), func(a, b claim) int {
		return cmp.Or(cmp.Compare(a.index, b.index), cmp.Compare(a.key, b.key))
	})
	b := t.indexes[slices.IndexFunc(t.indexes, func(b *bound) bool { return b.ID == c.index })]
	rival := slices.Min(slices.Collect(maps.Keys(t.rivals[c])))
	s, err := t.tx.State(b.entity, rival)
	if err != nil {
		return err
	}
	return t.validateUnique(b, rival, s)
}

func (t *Tx) validateUnique(b *bound, id graph.ID, s storage.State) error {
	e := &t.after
	if err := e.read(b, t.tx, s); err != nil || !e.direct {
		return err
	}
	rivals := t.rivals[claim{b.ID, string(e.key)}]
	if rivals == nil {
		return nil
	}
	holder, _, err := b.space(t.tx).Get(e.key)
	if err != nil {
		return err
	}
	other := parseID(holder)
	if other == id {
		other = slices.Min(slices.Collect(maps.Keys(rivals)))
	}
	if b.Owned {
		return b.parallelEdge(other, e.values)
	}
	return status.Errorf(status.ConstraintValidationFailed,
		"%s %d already exists with %s, which the unique index `%s` on :%s allows only once. Use another value, or MERGE to find the %s that has it",
		b.entity, other, b.describe(e.values), b.Name, b.Target.Name, b.entity)
}

// describe spells out values for a message, shortening long ones.
func (b *bound) describe(values []value.Value) string {
	const longest = 120
	parts := make([]string, len(values))
	for i, v := range values {
		text := v.String()
		if len(text) > longest {
			text = strings.ToValidUTF8(text[:longest], "") + "..."
		}
		parts[i] = fmt.Sprintf("`%s` = %s", b.Properties[i], text)
	}
	return strings.Join(parts, ", ")
}
