package engine

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/exporter"
	"github.com/settdb/sett/storage"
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
	var at storage.Timestamp
	err := db.activities.Do(ctx, &activity.Activity{Owner: access.Of(ctx), ReadOnly: true}, "EXPORT", func(ctx context.Context) error {
		tx, err := db.transactions.Begin(ctx, storage.TxOptions{ReadOnly: true})
		if err != nil {
			return err
		}
		defer tx.Rollback()
		at = tx.Stored.Snapshot()
		return exporter.Export(ctx, tx, exportReceiver{receiver})
	})
	if err != nil {
		return time.Time{}, err
	}
	return at.Time(), nil
}

// exportReceiver is an [ExportReceiver] as an [exporter.Receiver].
type exportReceiver struct{ ExportReceiver }

func (r exportReceiver) Outline(o exporter.Outline) error {
	return r.ExportReceiver.Outline(ExportOutline{
		Nodes: o.Nodes, Relationships: o.Relationships, PastVersions: o.PastVersions, Statements: o.Statements, Blobs: convertAll(o.Blobs, blobOf),
		NodeProperties: convertAll(o.NodeProperties, publicUse), RelationshipProperties: convertAll(o.RelationshipProperties, publicUse),
	})
}

func publicUse(use exporter.PropertyUse) PropertyUse { return PropertyUse(use) }
