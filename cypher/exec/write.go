package exec

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// apply makes a change.
func (r *run) apply(c change) error {
	if history, err := r.passesBy(&c); history || err != nil {
		return err
	}
	switch c.op {
	case syntax.AddLabels, syntax.RemoveLabels:
		return r.applyLabels(c)
	case syntax.ReplaceProperties, syntax.MergeProperties:
		return r.applyMap(c)
	default:
	}
	if c.edit != "" {
		v, changed, err := r.edited(c)
		c.value = v
		if err != nil || !changed {
			return err
		}
	}
	if c.key == nil {
		c.key = newName(graph.PropertyKeys, c.path[0])
	}
	if len(c.path) > 1 {
		document, err := r.graph.Property(c.entity, c.id, c.key.token(r))
		if err != nil {
			return err
		}
		if c.value, err = withNested(document, c.path, 1, c.value); err != nil {
			return err
		}
	}
	return r.setProperty(c.entity, c.id, c.key, c.value)
}

// withNested returns document, which is at path[:depth], with v at the rest of path, or with nothing
// there if v is null. Maps that are missing on the way are made.
func withNested(document value.Value, path []string, depth int, v value.Value) (_ value.Value, err error) {
	switch {
	case depth == len(path):
		return v, nil
	case document.IsNull() && v.IsNull():
		return null, nil
	case !document.IsNull() && document.Kind() != value.KindMap:
		return null, errNotMap(path, depth, document)
	}
	entries, key := entriesOf(document), path[depth]
	if entries[key], err = withNested(entries[key], path, depth+1, v); entries[key].IsNull() {
		delete(entries, key)
	}
	return value.Map(entries), err
}

func (r *run) setProperty(entity graph.Entity, id graph.ID, key *name, v value.Value) (err error) {
	t := key.token(r)
	if v.IsNull() && t == graph.NoToken {
		_, err = r.graph.Property(entity, id, t) // there is nothing to remove, but the entity must exist
		return err
	}
	if !v.IsNull() {
		if err = r.storable(v); err == nil {
			t, err = key.intern(r)
		}
		if err != nil {
			return err
		}
	}
	existed, err := r.graph.SetProperty(entity, id, t, v)
	if err == nil && (existed || !v.IsNull()) {
		r.Counters.PropertiesSet++
		r.wroteProperty(t)
	}
	return err
}

func (r *run) applyMap(c change) error {
	if c.op == syntax.ReplaceProperties {
		old, err := r.content(c.entity, c.id)
		for i := 0; err == nil && i < old.Len(); i++ {
			if _, stays := c.value.Lookup(old.Keys()[i]); !stays {
				err = r.setProperty(c.entity, c.id, newName(graph.PropertyKeys, old.Keys()[i]), null)
			}
		}
		if err != nil {
			return err
		}
	}
	for i, key := range c.value.Keys() {
		if err := r.setProperty(c.entity, c.id, newName(graph.PropertyKeys, key), c.value.Values()[i]); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) applyLabels(c change) error {
	counter := &r.Counters.LabelsRemoved
	if c.op == syntax.AddLabels {
		counter = &r.Counters.LabelsAdded
	}
	for _, label := range c.labels {
		changed, err := r.graph.SetLabel(c.id, label, c.op == syntax.AddLabels)
		if err != nil {
			return err
		}
		if changed {
			*counter, r.texts = *counter+1, nil
		}
	}
	return nil
}
