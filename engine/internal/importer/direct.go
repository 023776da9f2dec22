package importer

import (
	"errors"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// isLarge reports whether a part is worth loading directly. That takes whole segments of ids, which a small part would leave nearly empty.
func (p *part) isLarge() bool {
	const largeBytes = 32 << 20
	return p.rows.rows >= int64(invariants.Size("importer.fewestDirect", 1, 4096)) || p.rows.memory >= largeBytes
}

// canLoad reports whether the format of the data, and the schema that a transaction sees, let the part be loaded directly.
func (p *part) canLoad(tx *storetx.Tx) bool {
	for _, kind := range p.rows.kinds {
		if kind.past {
			return false
		}
		for _, name := range kind.names {
			if !ddl.CanLoad(tx.Tx, schema.Target{Name: name, Edge: kind.entity == graph.Relationship}) {
				return false
			}
		}
	}
	return p.im.db.Transactions.Store.Format() > 1
}

// load writes the part straight to storage and commits it. It fails with ddl.ErrNeedsTransaction if the part has to be written in
// one after all, as also when other writers keep overtaking it.
func (p *part) load() error {
	const mostOutdated = 3
	d := &directWriter{part: p}
	for outdated := 0; outdated < mostOutdated; {
		switch err := d.attempt(); {
		case errors.Is(err, ddl.ErrOutdated):
			outdated++
			d.duplicates = nil
		case !errors.Is(err, errWriteAgain):
			return err
		}
	}
	return ddl.ErrNeedsTransaction
}

// directWriter writes a part through a ddl.Load.
type directWriter struct {
	*part
	// duplicates is what the attempt before has found, under the schema of the version duplicatesIn.
	duplicates   *ddl.Duplicates
	duplicatesIn uint64

	// These are of the latest attempt.
	target *ddl.Load
	draft  ddl.Draft
}

func (d *directWriter) attempt() error {
	im := d.im
	snapshot, err := im.db.Transactions.Begin(im.ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer snapshot.Rollback()
	if !d.canLoad(snapshot) {
		return ddl.ErrNeedsTransaction
	}
	if d.duplicates != nil && d.duplicatesIn != snapshot.Schema().Version {
		return ddl.ErrOutdated
	}
	if d.target, err = ddl.BeginLoad(snapshot.Tx, d.duplicates); err != nil {
		return err
	}
	defer d.target.Close()

	d.beginAttempt(snapshot)
	written := d.eachRow(sharedValues, nil, d.writeRow)
	if _, refused := errors.AsType[*rowRefusal](written); written != nil && !refused {
		return written
	}
	// An earlier row than one that was refused may be a duplicate, and is then the one to report.
	if err := d.checkDuplicates(snapshot); err != nil {
		return err
	}
	if written != nil {
		return written
	}
	if err := d.target.Seal(im.ctx); err != nil {
		return err
	}
	return im.db.Transactions.TransactWithin(im.ctx, d.budget(), func(tx *storetx.Tx) error {
		if err := d.target.HandOver(im.ctx, tx.Tx); err != nil {
			return err
		}
		return d.recordIn(tx)
	})
}

// checkDuplicates fails with errWriteAgain if it finds some that the next attempt must refuse.
func (d *directWriter) checkDuplicates(snapshot *storetx.Tx) error {
	found, err := d.target.FindDuplicates(d.im.ctx, !d.im.options.SkipBadRows)
	switch {
	case err != nil || found == nil:
		return err
	case d.duplicates != nil:
		return ddl.ErrOutdated // a row that the attempt before refused has become sound
	default:
		d.duplicates, d.duplicatesIn = found, snapshot.Schema().Version
		return errWriteAgain
	}
}

func (d *directWriter) writeRow(row *stagedRow) error {
	bad := BadRow{Row: row.number}
	if err := d.admit(row, &bad); err != nil {
		return d.refuse(bad, err)
	}
	id, err := d.target.Add()
	if err != nil {
		return fmt.Errorf("row %d: %w", row.number, err)
	}
	d.noteCreated(row, id)
	return nil
}

func (d *directWriter) admit(row *stagedRow, bad *BadRow) (err error) {
	draft := &d.draft
	draft.Row = row.number
	draft.Entity = d.rows.kinds[row.kind].entity
	if draft.Labels, err = d.namesOf(row.kind); err != nil {
		return err
	}
	if draft.Properties, err = d.appendProperties(draft.Properties[:0], row); err != nil {
		return err
	}
	if draft.Entity == graph.Relationship {
		if draft.Start, draft.End, err = d.ends(row, bad); err != nil {
			return err
		}
		if err := d.admitEnd(row.start, draft.Start, &bad.Start); err != nil {
			return err
		}
		if err := d.admitEnd(row.end, draft.End, &bad.End); err != nil {
			return err
		}
	}
	return d.target.Admit(*draft)
}

// admitEnd checks the node that an end stands for, unless it is of this part.
func (d *directWriter) admitEnd(end int64, node graph.ID, missing *bool) error {
	if end >= d.rows.firstNode {
		return nil
	}
	err := d.target.AdmitEnd(node)
	*missing = status.Is(err, status.EntityNotFound)
	return err
}
