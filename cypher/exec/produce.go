package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

func (c *compiler) produce(op *plan.Produce) stage {
	for _, column := range op.Columns {
		c.use(column.ID)
	}
	return func(r *run, out sink) sink {
		if len(op.Columns) == 0 {
			return func(*batch) error { return nil }
		}
		row := make([]value.Value, len(op.Columns))
		return r.eachRow(func() (err error) {
			for i, column := range op.Columns {
				if row[i], _, err = r.withContent(r.frame[column.ID]); err != nil {
					return err
				}
			}
			if err = r.emit(row); err == nil {
				err = out(oneRow)
			}
			clear(row)
			return err
		})
	}
}

// WithContent returns v with the labels, type and properties of each entity in it, as a result has them.
func WithContent(env *builtin.Env, v value.Value) (value.Value, error) {
	v, _, err := (&run{Env: *env, work: workBetweenChecks()}).withContent(v)
	return v, err
}

// withContent returns v with the labels, type and properties of each entity in it, and whether there
// was any. An entity that the statement deleted has no labels or properties.
func (r *run) withContent(v value.Value) (_ value.Value, changed bool, err error) {
	var items []value.Value
	switch v.Kind() {
	case value.KindNode:
		v, err = r.nodeContent(v.ID())
		return v, true, err
	case value.KindRelationship:
		v, err = r.relContent(v.ID())
		return v, true, err
	case value.KindPath:
		items, _, err = r.allWithContent(v.Path())
		return value.Path(items...), true, err
	case value.KindMap:
		if items, changed, err = r.allWithContent(v.Values()); changed {
			v = value.SortedMap(v.Keys(), items)
		}
	case value.KindList:
		if _, packed := v.Vector(); !packed {
			items, changed, err = r.allWithContent(v.List())
			v = value.List(items...)
		}
	default:
	}
	return v, changed, err
}

func (r *run) allWithContent(items []value.Value) (_ []value.Value, changed bool, err error) {
	var b budget
	for i, item := range items {
		full, differs, err := r.withContent(item)
		if err == nil && differs {
			if !changed {
				items, changed = slices.Clone(items), true
			}
			items[i], err = full, b.count(r, full)
			if err == nil {
				err = r.tick(1)
			}
		}
		if err != nil {
			return nil, false, err
		}
	}
	return items, changed, nil
}

func (r *run) contentOf(entity graph.Entity, id graph.ID) (properties value.Value, exists bool, err error) {
	if properties, err = r.properties(entity, id); status.Is(err, status.EntityNotFound) {
		return value.Map(nil), false, nil
	}
	return properties, err == nil, err
}

func (r *run) nodeContent(id graph.ID) (value.Value, error) {
	properties, exists, err := r.contentOf(graph.Node, id)
	node := value.Node{ID: id, Properties: properties}
	if exists {
		var labels []graph.Token
		labels, err = r.Graph.Labels(id)
		for _, label := range labels {
			node.Labels = append(node.Labels, r.Graph.Name(graph.Labels, label))
		}
	}
	return node.Value(), err
}

func (r *run) relContent(id graph.ID) (value.Value, error) {
	rel, err := r.Graph.Rel(id)
	if err != nil {
		return null, err
	}
	properties, _, err := r.contentOf(graph.Relationship, id)
	return value.Relationship{ID: id, Type: r.Graph.Name(graph.RelTypes, rel.Type), Start: rel.Start, End: rel.End, Properties: properties}.Value(), err
}
