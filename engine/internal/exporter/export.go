package exporter

import (
	"cmp"
	"context"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage/blob"
)

// Receiver takes an export as it is made. engine.ExportReceiver documents the methods and their order.
type Receiver interface {
	Outline(Outline) error
	Entity(value.Value) error
	PastVersion(version value.Value, node value.ID) error
}

// Outline says what an export will hold. It is engine.ExportOutline, which documents the fields.
type Outline struct {
	Nodes, Relationships                   int64
	NodeProperties, RelationshipProperties []PropertyUse
	PastVersions                           int64
	Blobs                                  []blob.Info
	Statements                             []string
}

// PropertyUse counts the values of one kind that a property has.
type PropertyUse struct {
	Key   string
	Kind  value.Kind
	Count int64
}

type exporter struct {
	ctx context.Context
	tx  *storetx.Tx
}

// Export hands all that tx sees to receiver, and ends with the first error of either.
func Export(ctx context.Context, tx *storetx.Tx, receiver Receiver) error {
	x := exporter{ctx, tx}
	outline, err := x.outline()
	if err == nil {
		err = receiver.Outline(outline)
	}
	if err == nil {
		err = x.send(receiver, graph.Node, false)
	}
	if err == nil && outline.PastVersions > 0 {
		err = x.send(receiver, graph.Node, true)
	}
	if err == nil {
		err = x.send(receiver, graph.Relationship, false)
	}
	return err
}

func (x exporter) outline() (o Outline, err error) {
	o.Statements = ddl.Dump(x.tx.Schema())
	for info, err := range blob.All(x.tx.Stored) {
		if err != nil {
			return o, err
		}
		o.Blobs = append(o.Blobs, info)
	}
	if o.NodeProperties, err = x.count(graph.Node, &o.Nodes, &o.PastVersions); err != nil {
		return o, err
	}
	o.RelationshipProperties, err = x.count(graph.Relationship, &o.Relationships, nil)
	return o, err
}

// latest returns the entity that id is a version of, which is nearly always itself.
func (x exporter) latest(e graph.Entity, id graph.ID) (graph.ID, error) {
	if e == graph.Relationship {
		return id, nil
	}
	return x.tx.NodeOf(id)
}

// send hands over the entities of a kind that are past versions, or those that are not.
func (x exporter) send(receiver Receiver, e graph.Entity, past bool) error {
	return x.each(e, func(id graph.ID, properties []graph.Property) error {
		latest, err := x.latest(e, id)
		if err != nil || past != (latest != id) {
			return err
		}
		entity, err := x.entity(e, id, properties)
		switch {
		case err != nil:
			return err
		case past:
			return receiver.PastVersion(entity, latest)
		default:
			return receiver.Entity(entity)
		}
	})
}

func (x exporter) each(e graph.Entity, visit func(graph.ID, []graph.Property) error) error {
	cursor, ids := x.tx.Scan(e, graph.NoToken), make([]graph.ID, invariants.Size("exporter.scanBatch", 1, 1024))
	defer cursor.Close()
	for x.ctx.Err() == nil {
		n, err := cursor.Next(ids)
		if n == 0 || err != nil {
			return err
		}
		for _, id := range ids[:n] {
			properties, err := x.tx.Properties(e, id)
			if err == nil {
				err = visit(id, properties)
			}
			if err != nil {
				return err
			}
		}
	}
	return context.Cause(x.ctx)
}

func (x exporter) count(e graph.Entity, entities, past *int64) (uses []PropertyUse, err error) {
	type use struct {
		key  graph.Token
		kind value.Kind
	}
	counts := map[use]int64{}
	err = x.each(e, func(id graph.ID, properties []graph.Property) error {
		latest, err := x.latest(e, id)
		*entities++
		if latest != id {
			*past++
		}
		for _, p := range properties {
			counts[use{p.Key, p.Value.Kind()}]++
		}
		return err
	})
	for u, count := range counts {
		uses = append(uses, PropertyUse{x.tx.Name(graph.PropertyKeys, u.key), u.kind, count})
	}
	slices.SortFunc(uses, func(a, b PropertyUse) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Kind, b.Kind)) })
	return uses, err
}

func (x exporter) entity(e graph.Entity, id graph.ID, properties []graph.Property) (value.Value, error) {
	entries := make(map[string]value.Value, len(properties))
	for _, p := range properties {
		entries[x.tx.Name(graph.PropertyKeys, p.Key)] = p.Value
	}
	if e == graph.Relationship {
		r, err := x.tx.Rel(id)
		if err != nil {
			return value.Null(), err
		}
		return value.Relationship{ID: id, Type: x.tx.Name(graph.RelTypes, r.Type), Start: r.Start, End: r.End, Properties: value.Map(entries)}.Value(), nil
	}
	tokens, err := x.tx.Labels(id)
	labels := make([]string, len(tokens))
	for i, t := range tokens {
		labels[i] = x.tx.Name(graph.Labels, t)
	}
	slices.Sort(labels)
	return value.Node{ID: id, Labels: labels, Properties: value.Map(entries)}.Value(), err
}
