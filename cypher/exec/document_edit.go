package exec

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

func errNotMap(path []string, depth int, found value.Value) error {
	return status.Errorf(status.TypeError, "`%s` is of type %s and not a map, so it cannot hold `%s`",
		strings.Join(path[:depth], "."), found.Kind(), path[depth]).With(status.InvalidPropertyType)
}

// nested returns what an entity has at a path, or null.
func (r *run) nested(entity graph.Entity, id graph.ID, path []string) (value.Value, error) {
	v, err := r.graph.Property(entity, id, r.graph.Token(graph.PropertyKeys, path[0]))
	for depth := 1; err == nil && depth < len(path) && !v.IsNull(); depth++ {
		if v.Kind() != value.KindMap {
			return null, errNotMap(path, depth, v)
		}
		v = v.Get(path[depth])
	}
	return v, err
}

// edited returns what the edit c makes of the value at its path, and whether that is a change. The
// read is validated at commit like any other, which is why concurrent edits lose nothing.
func (r *run) edited(c change) (_ value.Value, changed bool, err error) {
	old, err := r.nested(c.entity, c.id, c.path)
	if err != nil {
		return null, false, err
	}
	isNumber := func(v value.Value) bool { return v.Kind() == value.KindInt || v.Kind() == value.KindFloat }
	what, at := string(c.edit)+"()", " at `"+strings.Join(c.path, ".")+"`"
	switch {
	case c.value.IsNull():
		return null, false, status.Errorf(status.ArgumentError, "%s got null for its value. Leave such rows out with WHERE ... IS NOT NULL", what)
	case c.edit != syntax.Increment && !old.IsNull() && old.Kind() != value.KindList:
		return null, false, typeError(what, "a LIST"+at, old)
	case c.edit != syntax.Increment:
		return editedList(c.edit, old.List(), c.value)
	case !isNumber(c.value):
		return null, false, typeError(what, "a number to add", c.value)
	case old.IsNull():
		return c.value, true, nil
	case !isNumber(old):
		return null, false, typeError(what, "a number"+at, old)
	}
	sum, err := builtin.Add(&r.Env, old, c.value)
	return sum, true, err
}

func editedList(edit syntax.DocumentEdit, items []value.Value, v value.Value) (_ value.Value, changed bool, _ error) {
	same := func(item value.Value) bool { return compare.Equivalent(item, v) }
	switch {
	case edit == syntax.Pull:
		kept := slices.DeleteFunc(slices.Clone(items), same)
		return value.List(kept...), len(kept) < len(items), nil
	case edit == syntax.AddToSet && slices.ContainsFunc(items, same):
		return null, false, nil
	default:
		return value.List(append(slices.Clip(items), v)...), true, nil
	}
}

// commute checks two changes of one entity in an atomic SET, of which at least one is an edit. Edits
// of one kind add up, unless the order of the rows would be the order of a list.
func commute(a, b change) error {
	if shorter := min(len(a.path), len(b.path)); !slices.Equal(a.path[:shorter], b.path[:shorter]) {
		return nil
	}
	appends := a.edit == syntax.Push || a.edit == syntax.AddToSet
	if a.edit == b.edit && len(a.path) == len(b.path) && (!appends || a.at != b.at || identical(a.value, b.value)) {
		return nil
	}
	return status.Errorf(status.SemanticError, "what this SET makes of `%s` of %s %d depends on the order of its changes. With updates=atomic "+
		"that is refused: aggregate first, or use a SET for each", strings.Join(a.path, "."), a.entity, a.id)
}
