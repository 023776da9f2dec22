package trigger

import (
	"bytes"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// raised is an event whose parameters have yet to be read.
type raised struct {
	storage.Change
	id      eventID
	trigger *schema.Trigger
	kind    schema.Event
}

// raisedBytes is what one takes in a slice that has grown.
const raisedBytes = 256

// watcher is an enabled trigger with its target as the journal has it.
type watcher struct {
	*schema.Trigger
	entity graph.Entity
	token  graph.Token
}

func watchersOf(tx *ddl.Tx) (all []watcher) {
	for _, t := range tx.Schema().Triggers {
		switch {
		case t.Disabled:
		case t.Target.Edge:
			all = append(all, watcher{t, graph.Relationship, tx.Token(graph.RelTypes, t.Target.Name)})
		default:
			all = append(all, watcher{t, graph.Node, tx.Token(graph.Labels, t.Target.Name)})
		}
	}
	return all
}

// sees returns what a change is to the watcher, or "". An update may turn out to have changed nothing.
func (w watcher) sees(tx *ddl.Tx, c storage.Change) (schema.Event, error) {
	was, is := c.Before.Has(w.token), c.After.Has(w.token)
	if c.Entity != w.entity || !was && !is {
		return "", nil
	}
	// A temporal node leaves its past as another node, and a tombstone in place of itself.
	standing, err := tx.Standing(c.Entity, c.ID)
	switch is = is && standing != graph.Tombstone; {
	case standing == graph.Past || !was && !is:
		return "", err
	case !was:
		return schema.OnCreate, err
	case !is:
		return schema.OnDelete, err
	default:
		return schema.OnUpdate, err
	}
}

// raise lists the events of the changes since a mark, by entity and then by trigger. It numbers them all before
// any runs, so that they come before those that their bodies raise. The caller gives back their memory.
func (f *firing) raise(since storage.Mark) (all []raised, err error) {
	for c := range f.tx.ChangesSince(since) {
		compared := false
		for _, w := range f.watchers {
			kind, err := w.sees(f.tx, c)
			if err != nil {
				return all, err
			}
			if !slices.Contains(w.Events, kind) {
				continue
			}
			if kind == schema.OnUpdate && !compared {
				if changed, err := differs(c); err != nil {
					return all, err
				} else if !changed {
					break
				}
				compared = true
			}
			if err := f.tx.Memory().Grow(raisedBytes); err != nil {
				return all, err
			}
			all = append(all, raised{c, f.nextID(f.tx), w.Trigger, kind})
		}
	}
	return all, nil
}

// differs reports whether an entity is stored otherwise than it was. So 1 differs from 1.0, and NaN not from NaN.
func differs(c storage.Change) (bool, error) {
	keys := slices.Collect(c.After.Keys())
	if !slices.Equal(c.Before.Labels(), c.After.Labels()) || !slices.Equal(slices.Collect(c.Before.Keys()), keys) {
		return true, nil
	}
	for _, key := range keys {
		if !c.Touched(key) {
			continue
		}
		var forms [2][]byte
		for i, s := range [...]storage.State{c.Before, c.After} {
			v, err := s.Property(key)
			if err == nil {
				forms[i], err = storage.AppendValue(nil, v)
			}
			if err != nil {
				return false, err
			}
		}
		if !bytes.Equal(forms[0], forms[1]) {
			return true, nil
		}
	}
	return false, nil
}

// parametersOf returns what the body is given: see parameterNames.
func (f *firing) parametersOf(r raised, user value.Value) (_ value.Value, err error) {
	given := fields{"event": value.String(string(r.kind)), "before": value.Null(), "after": value.Null(), "user": user}
	if r.kind != schema.OnCreate {
		given["before"], err = f.propertiesOf(r.Before)
	}
	if r.kind != schema.OnDelete && err == nil {
		given["after"], err = f.propertiesOf(r.After)
	}
	if r.Entity == graph.Node {
		given["node"] = value.Int(int64(r.ID))
	} else if err == nil {
		var rel graph.Rel
		rel, err = f.tx.Rel(r.ID)
		given["edge"], given["edge_type"] = value.Int(int64(r.ID)), value.String(r.trigger.Target.Name)
		given["src"], given["tgt"] = value.Int(int64(rel.Start)), value.Int(int64(rel.End))
	}
	return value.Map(given), err
}

func (f *firing) propertiesOf(s storage.State) (value.Value, error) {
	properties, err := s.Properties()
	entries := make(fields, len(properties))
	for _, p := range properties {
		entries[f.tx.Name(graph.PropertyKeys, p.Key)] = p.Value
	}
	return value.Map(entries), err
}
