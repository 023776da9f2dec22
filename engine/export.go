package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

// ExportReceiver takes an export as it is made. If a method returns an error, the export ends with that.
type ExportReceiver interface {
	// Outline is called once, first.
	Outline(ExportOutline) error
	// Entity is called with each node, and later with each relationship, in the order of their ids.
	Entity(value.Value) error
	// PastVersion is called between the two, with each version of a temporal node but the latest.
	PastVersion(version value.Value, node value.ID) error
}

// ExportOutline says what an export will hold.
type ExportOutline struct {
	Nodes, Relationships                   int64
	NodeProperties, RelationshipProperties []PropertyUse
	// PastVersions is how many of the nodes are such.
	PastVersions int64
	// Blobs describes all that are stored.
	Blobs []Blob
	// Statements make the same schema in an empty database.
	Statements []string
}

// PropertyUse counts the values of one kind that a property has.
type PropertyUse struct {
	Key   string
	Kind  value.Kind
	Count int64
}

// Export hands one snapshot of the graph to receiver while reads and writes go on, and returns the snapshot's
// time. It is outside the [Limits] on memory and time.
func (db *DB) Export(ctx context.Context, receiver ExportReceiver) (time.Time, error) {
	if err := db.authorizeFresh(ctx, access.Need{Role: access.Reader, To: "export"}); err != nil {
		return time.Time{}, err
	}
	a := &activity.Activity{Owner: access.Of(ctx), ReadOnly: true}
	if err := db.activities.Enter(a, 0); err != nil {
		return time.Time{}, err
	}
	defer db.activities.Leave(a, nil)
	ctx, finish := a.Run(ctx, "EXPORT", 0)
	defer finish()
	tx, err := db.transactions.Begin(ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return time.Time{}, activity.Cause(ctx, err)
	}
	defer tx.Rollback()
	if err := (exporter{ctx, tx}).export(receiver); err != nil {
		return time.Time{}, activity.Cause(ctx, err)
	}
	return tx.Stored.Snapshot().Time(), nil
}

type exporter struct {
	ctx context.Context
	tx  *storetx.Tx
}

func (x exporter) export(receiver ExportReceiver) error {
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

func (x exporter) outline() (o ExportOutline, err error) {
	o.Statements = ddl.Dump(x.tx.Schema())
	for info, err := range blob.All(x.tx.Stored) {
		if err != nil {
			return o, err
		}
		o.Blobs = append(o.Blobs, blobOf(info))
	}
	if o.NodeProperties, err = x.census(graph.Node, &o.Nodes, &o.PastVersions); err != nil {
		return o, err
	}
	o.RelationshipProperties, err = x.census(graph.Relationship, &o.Relationships, nil)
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
func (x exporter) send(receiver ExportReceiver, e graph.Entity, past bool) error {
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
	cursor, ids := x.tx.Scan(e, graph.NoToken), make([]graph.ID, 1024)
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

func (x exporter) census(e graph.Entity, entities, past *int64) (uses []PropertyUse, err error) {
	type use struct {
		key  graph.Token
		kind value.Kind
	}
	counts := map[use]int64{}
	err = x.each(e, func(id graph.ID, properties []graph.Property) error {
		latest, err := x.latest(e, id)
		if *entities++; latest != id {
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
