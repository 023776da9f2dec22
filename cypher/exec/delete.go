package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// deleter is the state of a Delete.
type deleter struct {
	r        *run
	op       *plan.Delete
	targets  []eval
	segments []graph.Segment
}

func (c *compiler) delete(n *plan.Node, op *plan.Delete) factory {
	targets := c.exprs(op.Targets)
	if op.Atomic {
		return c.barrier(n, c.live(n.Input), func(r *run, out sink) func(*savedRows) error {
			d := &deleter{r: r, op: op, targets: targets}
			return func(rows *savedRows) error { return d.allAtOnce(rows, out) }
		})
	}
	return c.streaming(n, func(r *run, out sink) sink {
		d := &deleter{r: r, op: op, targets: targets}
		remove := d.remove
		return passing(r, func() error { return d.eachTarget(remove) }, out)
	})
}

// eachTarget calls visit with each node and relationship that the row in the frame names.
func (d *deleter) eachTarget(visit func(value.Value) error) error {
	for i, target := range d.targets {
		v, err := target(d.r)
		if err == nil {
			err = eachEntity(v, visit)
		}
		if err != nil {
			return located(err, d.op.Targets[i])
		}
	}
	return nil
}

func eachEntity(v value.Value, visit func(value.Value) error) error {
	switch v.Kind() {
	case value.KindNull:
		return nil
	case value.KindNode, value.KindRelationship:
		return visit(v)
	case value.KindPath:
		return eachEntity(value.List(v.Path()...), visit)
	case value.KindList:
		for _, item := range v.List() {
			if err := eachEntity(item, visit); err != nil {
				return err
			}
		}
		return nil
	default:
		return typeError("DELETE", "a node, a relationship or a path", v)
	}
}

func (d *deleter) remove(v value.Value) (err error) {
	entity, _ := entityOf(v)
	history, err := d.r.isHistory(entity, v.ID(), true)
	if err != nil {
		return err
	}
	if entity == graph.Node && d.op.Detach {
		if d.segments, err = d.r.graph.Edges(d.segments[:0], v.ID(), graph.Both, graph.NoToken); err != nil {
			return err
		}
		for _, segment := range d.segments {
			for _, rel := range segment.Rels {
				if err := d.removeOne(graph.Relationship, rel); err != nil {
					return err
				}
			}
		}
	}
	if history {
		return nil
	}
	return d.removeOne(entity, v.ID())
}

func (d *deleter) removeOne(entity graph.Entity, id graph.ID) error {
	deleted, err := d.r.graph.Delete(entity, id)
	d.r.texts = nil
	switch {
	case err != nil:
		return err
	case deleted && entity == graph.Node:
		d.r.Counters.NodesDeleted++
	case deleted:
		d.r.Counters.RelationshipsDeleted++
	}
	return d.r.tick(writeWork)
}

// allAtOnce is the strict DELETE: it works out what to delete for all rows first, leaves no
// relationship without its nodes, and hands on null for whatever it deleted.
func (d *deleter) allAtOnce(input *savedRows, out sink) (err error) {
	r := d.r
	var doomed rows
	defer doomed.clear(r)
	note := func(v value.Value) error { return doomed.add(r, []value.Value{v}) }
	if err := input.each(r, func(int) error { return d.eachTarget(note) }); err != nil {
		return err
	}
	for i := range doomed.n {
		if err := d.remove(doomed.at(i)[0]); err != nil {
			return err
		}
	}
	for i := range doomed.n {
		if v := doomed.at(i)[0]; v.Kind() == value.KindNode && !d.op.Detach {
			if d.segments, err = r.graph.Edges(d.segments[:0], v.ID(), graph.Both, graph.NoToken); err != nil {
				return err
			}
			if tombstone, err := r.graph.Exists(graph.Node, v.ID()); err != nil {
				return err
			} else if len(d.segments) > 0 && !tombstone {
				return status.Errorf(status.NodeStillConnected, "node %d still has relationships. With updates=atomic they must go in the same DELETE: "+
					"name them too, or use DETACH DELETE", v.ID()).With(status.DeleteConnectedNode).At(d.op.At)
			}
		}
	}
	return input.replayWithoutDeleted(r, out)
}

func (s *savedRows) replayWithoutDeleted(r *run, out sink) error {
	return s.each(r, func(int) (err error) {
		for _, v := range s.vars {
			if r.frame[v], _, err = r.withoutDeleted(r.frame[v]); err != nil {
				return err
			}
		}
		return out(oneRow)
	})
}

// withoutDeleted returns v with null for each entity in it that is gone, and for each path through one.
func (r *run) withoutDeleted(v value.Value) (_ value.Value, changed bool, err error) {
	var items []value.Value
	switch v.Kind() {
	case value.KindNode, value.KindRelationship:
		entity, _ := entityOf(v)
		if exists, err := r.graph.Exists(entity, v.ID()); !exists {
			return null, true, err
		}
	case value.KindPath:
		items = v.Path()
	case value.KindMap:
		items = v.Values()
	case value.KindList:
		if _, packed := v.Vector(); !packed {
			items = v.List()
		}
	default:
	}
	for i, item := range items {
		kept, differs, err := r.withoutDeleted(item)
		if err != nil || differs && v.Kind() == value.KindPath {
			return null, true, err
		}
		if differs && !changed {
			items, changed = slices.Clone(items), true
		}
		if differs {
			items[i] = kept
		}
	}
	if changed && v.Kind() == value.KindMap {
		return value.SortedMap(v.Keys(), items), true, nil
	} else if changed {
		return value.List(items...), true, nil
	}
	return v, false, nil
}
