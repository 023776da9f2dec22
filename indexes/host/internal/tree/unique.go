package tree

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
// entry. The others have entries of the ordinary form, so that seeks find them, and are listed in
// Tx.duplicates. The statement fails if any is left at its end, so none is ever committed.
type claim struct {
	index uint64
	key   string
}

// addDuplicate gives id an entry under a unique key that another entity holds.
func (t *Tx) addDuplicate(b *Index, key []byte, id graph.ID) error {
	c := claim{b.ID, string(key)}
	if t.duplicates == nil {
		t.duplicates = map[claim]map[graph.ID]struct{}{}
	}
	if t.duplicates[c] == nil {
		t.duplicates[c] = map[graph.ID]struct{}{}
	}
	t.duplicates[c][id] = struct{}{}
	return b.Space(t.tx).Put(appendID(key, id), nil)
}

// removeDuplicate takes id out of a key that several have. If it held the direct entry, another takes that over.
func (t *Tx) removeDuplicate(b *Index, key []byte, id graph.ID) error {
	c, space := claim{b.ID, string(key)}, b.Space(t.tx)
	duplicates := t.duplicates[c]
	if _, isDuplicate := duplicates[id]; !isDuplicate {
		for id = range duplicates {
			break
		}
		if err := space.Put(key, appendID(nil, id)); err != nil {
			return err
		}
	}
	delete(duplicates, id)
	if len(duplicates) == 0 {
		delete(t.duplicates, c)
	}
	return space.Delete(appendID(key, id))
}

// CheckUnique fails if two entities share a key of a unique index. Call [Tx.Maintain] first.
func (t *Tx) CheckUnique() error {
	if len(t.duplicates) == 0 {
		return nil
	}
	c := slices.MinFunc(slices.Collect(maps.Keys(t.duplicates)), func(a, b claim) int {
		return cmp.Or(cmp.Compare(a.index, b.index), cmp.Compare(a.key, b.key))
	})
	b := t.indexes[slices.IndexFunc(t.indexes, func(b *Index) bool { return b.ID == c.index })]
	duplicate := slices.Min(slices.Collect(maps.Keys(t.duplicates[c])))
	s, err := t.tx.State(b.Entity, duplicate)
	if err != nil {
		return err
	}
	return t.validateUnique(b, duplicate, s)
}

func (t *Tx) validateUnique(b *Index, id graph.ID, s storage.State) error {
	e := &t.after
	if err := e.read(b, t.tx, s); err != nil || !e.direct {
		return err
	}
	duplicates := t.duplicates[claim{b.ID, string(e.key)}]
	if duplicates == nil {
		return nil
	}
	holder, _, err := b.Space(t.tx).Get(e.key)
	if err != nil {
		return err
	}
	other := parseID(holder)
	if other == id {
		other = slices.Min(slices.Collect(maps.Keys(duplicates)))
	}
	return b.taken(other, e.values)
}

// taken is the error for an entity whose values another has.
func (b *Index) taken(other graph.ID, values []value.Value) error {
	if b.Owned {
		return b.parallelEdge(other, values)
	}
	return status.Errorf(status.ConstraintValidationFailed,
		"%s %d already exists with %s, which the unique index `%s` on :%s allows only once. Use another value, or MERGE to find the %s that has it",
		b.Entity, other, b.describe(values), b.Name, b.Target.Name, b.Entity)
}

// describe spells out values for a message, shortening long ones.
func (b *Index) describe(values []value.Value) string {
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
