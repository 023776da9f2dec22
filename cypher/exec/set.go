package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// change is one item of SET or REMOVE, worked out for one row.
type change struct {
	entity graph.Entity
	id     graph.ID
	op     syntax.AssignOp
	edit   syntax.DocumentEdit
	path   []string    // of a property
	key    *name       // path[0], if the query names it
	value  value.Value // of a property, null to remove it; or a map of them
	labels []graph.Token
	at     *syntax.Assignment
}

// assignment works out a change. ok is false if its entity is null, which is no change.
type assignment func(r *run) (c change, ok bool, err error)

func (c *compiler) assignments(items []*syntax.Assignment) []assignment {
	compiled := make([]assignment, len(items))
	for i, a := range items {
		if a.Op == syntax.SetProperty || a.Op == syntax.RemoveProperty {
			compiled[i] = c.propertyAssignment(a)
		} else {
			compiled[i] = c.entityAssignment(a)
		}
	}
	return compiled
}

// assign works out each assignment for the row in the frame, and hands it to write before the next.
func (r *run) assign(assignments []assignment, write func(change) error) error {
	for _, a := range assignments {
		c, ok, err := a(r)
		if err == nil && ok {
			err = located(write(c), c.at)
		}
		if err != nil {
			return err
		}
	}
	return r.tick(writeWork * len(assignments))
}

func newChange(a *syntax.Assignment, target value.Value) (change, bool, error) {
	entity, ok := entityOf(target)
	onLabels := a.Op == syntax.AddLabels || a.Op == syntax.RemoveLabels
	switch {
	case target.IsNull():
		return change{}, false, nil
	case onLabels && target.Kind() != value.KindNode:
		return change{}, false, typeError("a change of labels", "a node", target).At(a.At)
	case !ok:
		return change{}, false, typeError("a change of properties", "a node or a relationship", target).At(a.At)
	}
	return change{entity: entity, id: target.ID(), op: a.Op, edit: a.Edit, at: a}, true, nil
}

func (c *compiler) entityAssignment(a *syntax.Assignment) assignment {
	target := c.expr(a.Target)
	source := c.expr(a.Value)
	labels := c.tokenList(graph.Labels, a.Labels)
	return func(r *run) (change, bool, error) {
		entity, err := target(r)
		if err != nil {
			return change{}, false, err
		}
		ch, ok, err := newChange(a, entity)
		if !ok {
			return ch, false, err
		}
		if a.Value == nil {
			ch.labels, err = labels(r)
			return ch, true, err
		}
		if ch.value, err = source(r); err != nil {
			return ch, false, err
		}
		if _, isEntity := entityOf(ch.value); !isEntity && ch.value.Kind() != value.KindMap {
			return ch, false, typeError("setting all properties", "a map, a node or a relationship", ch.value).At(a.Value.Pos())
		}
		ch.value, err = builtin.PropertiesOf(&r.Env, ch.value)
		return ch, true, located(err, a)
	}
}

// propertyAssignment compiles a.b.c = v. The keys lead first to an entity, if a is not one, and then
// to a property of it and on into that property's maps.
func (c *compiler) propertyAssignment(a *syntax.Assignment) assignment {
	var keys []eval
	root := a.Target
	for more := true; more; {
		switch e := root.(type) {
		case *syntax.Property:
			root, keys = e.Subject, append(keys, constant(value.String(e.Key)))
		case *syntax.Subscript:
			root, keys = e.Subject, append(keys, c.expr(e.Index))
		default:
			more = false
		}
	}
	slices.Reverse(keys)
	var named *name
	var namedPath []string
	if last, ok := a.Target.(*syntax.Property); ok {
		named, namedPath = newName(graph.PropertyKeys, last.Key), []string{last.Key}
	}
	start, source := c.expr(root), c.expr(a.Value)
	return func(r *run) (change, bool, error) {
		target, rest, err := r.findEntity(start, keys)
		if err != nil {
			return change{}, false, located(err, a)
		}
		ch, ok, err := newChange(a, target)
		if !ok {
			return ch, false, err
		}
		if len(rest) == 1 && named != nil {
			ch.key, ch.path = named, namedPath
		} else if ch.path, err = r.evalPath(rest); err != nil {
			return ch, false, located(err, a)
		}
		ch.value, err = source(r)
		return ch, true, err
	}
}

// findEntity follows keys from start until it has an entity or only one key is left.
func (r *run) findEntity(start eval, keys []eval) (value.Value, []eval, error) {
	target, err := start(r)
	for ; err == nil && len(keys) > 1; keys = keys[1:] {
		if _, ok := entityOf(target); ok {
			break
		}
		var key value.Value
		if key, err = keys[0](r); err == nil {
			target, err = builtin.Subscript(&r.Env, target, key)
		}
	}
	return target, keys, err
}

func (r *run) evalPath(keys []eval) ([]string, error) {
	path := make([]string, len(keys))
	for i, e := range keys {
		key, err := e(r)
		if err == nil && key.Kind() != value.KindString {
			err = typeError("the key of a property", "to be a STRING", key)
		}
		if err != nil {
			return nil, err
		}
		path[i] = key.Text()
	}
	return path, nil
}

func (c *compiler) set(n *plan.Node, op *plan.Set) factory {
	assignments := c.assignments(op.Items)
	if op.Atomic {
		return c.barrier(n, c.live(n.Input), func(r *run, out sink) func(*savedRows) error {
			return func(rows *savedRows) error {
				changes := &changeSet{r: r}
				defer changes.release(r)
				err := rows.each(r, func(int) error { return r.assign(assignments, changes.add) })
				if err == nil {
					err = changes.commit(op.SkipViolations)
				}
				if err != nil {
					return err
				}
				return rows.replay(r, out)
			}
		})
	}
	return c.streaming(n, func(r *run, out sink) sink {
		apply := r.apply
		if !op.SkipViolations {
			return passing(r, func() error { return r.assign(assignments, apply) }, out)
		}
		return passing(r, func() error {
			log := &undoLog{r: r}
			if err := r.assign(assignments, log.apply); err != nil {
				return err
			}
			return log.settle()
		}, out)
	})
}
