package ddl

import (
	"context"
	"errors"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl/internal/scan"
	"github.com/settdb/sett/indexes/host"
	"github.com/settdb/sett/storage"
)

var (
	// ErrOutdated says that a load cannot commit, because of what others have committed since it began. Begin another.
	ErrOutdated = host.ErrOutdated
	// ErrNeedsTransaction says that an entity can only be created by a transaction.
	ErrNeedsTransaction = errors.New("ddl: a load cannot create this entity")
)

// Duplicates is the rows of a load that share a unique key with another. A second load of the same rows refuses the right ones.
type Duplicates = host.Duplicates

// Load creates any number of nodes and relationships under a schema, in bounded memory. It holds them to the types, constraints and
// indexes as a transaction would, but one by one, and writes them straight to storage. None is visible until the transaction
// that it is handed to commits. One goroutine uses it at a time.
type Load struct {
	snapshot *Tx
	bulk     *storage.Bulk
	indexes  *host.Load
	checks   bool // the schema has something to check

	// admitted is the last entity, with its id and its converted properties.
	admitted Draft
	id       graph.ID
	// These are scratch.
	fields []storage.StoredProperty
	stored []byte
}

// Draft is an entity that is to be created.
type Draft struct {
	// Row names it among the rows of the load, and of a later load of the same rows. Rows ascend.
	Row    int64
	Entity graph.Entity
	// Labels ascend. Those of a relationship are its type alone.
	Labels     []graph.Token
	Start, End graph.ID
	Properties []graph.Property
}

// BeginLoad starts a load under the schema of a read-only transaction, which stays open until it is closed. It needs format 2. known is what an
// earlier load of the same rows has found, or nil.
func BeginLoad(snapshot *Tx, known *Duplicates) (*Load, error) {
	s := snapshot.Schema()
	l := &Load{snapshot: snapshot, checks: len(s.Types)+len(s.Constraints)+len(s.Indexes) > 0}
	var err error
	if l.indexes, err = snapshot.catalog.host.BeginLoad(snapshot.stored, s, known); err != nil {
		return nil, err
	}
	if l.bulk, err = snapshot.catalog.store.BeginBulk(); err != nil {
		l.indexes.Close()
		return nil, err
	}
	return l, nil
}

// CanLoad reports whether a load can create entities that have a label or type. It cannot if that takes more writes than the entity's
// own, as for a trigger, a temporal type or a reference to a blob.
func CanLoad(tx *Tx, target schema.Target) bool {
	fires := func(t *schema.Trigger) bool {
		return !t.Disabled && t.Target == target && slices.Contains(t.Events, schema.OnCreate)
	}
	isTemporal := func(t *schema.Type) bool { return t.Temporal && t.Target == target }
	s := tx.Schema()
	return !slices.ContainsFunc(s.Triggers, fires) && !slices.ContainsFunc(s.Types, isTemporal) &&
		!tx.version.rules.RefersToBlobs(scan.Entity(target), scan.Token(tx, target))
}

// AdmitEnd checks a stored node that a relationship is to be at. It fails with status.EntityNotFound or ErrNeedsTransaction.
func (l *Load) AdmitEnd(node graph.ID) error {
	if exists, err := l.snapshot.Exists(graph.Node, node); err != nil {
		return err
	} else if !exists {
		return status.Errorf(status.EntityNotFound, "its node has been deleted from the database")
	}
	standing, err := l.snapshot.time.Standing(graph.Node, node)
	if err == nil && standing != graph.Timeless && standing != graph.Current {
		return ErrNeedsTransaction
	}
	return err
}

// Admit checks an entity, all of whose labels pass [CanLoad]. If it fails, the load is as it was.
func (l *Load) Admit(d Draft) (err error) {
	if l.id, err = l.bulk.NextID(d.Entity); err != nil {
		return err
	}
	l.admitted = d
	if !l.checks {
		return nil
	}
	tx := l.snapshot
	l.admitted.Properties = tx.version.rules.ConvertAll(d.Properties, d.Entity, d.Labels...)
	s := tx.stored.Unwritten(d.Entity, l.id, d.Labels, d.Start, d.End, l.admitted.Properties)
	if err := tx.enforcer.Admit(d.Entity, l.id, s); err != nil {
		return err
	}
	return l.indexes.Admit(d.Row, d.Entity, l.id, s)
}

// Add adds the entity that has just been admitted. After an error the load can only be closed.
func (l *Load) Add() (_ graph.ID, err error) {
	d := &l.admitted
	l.fields, l.stored = l.fields[:0], l.stored[:0]
	for _, p := range d.Properties {
		start := len(l.stored)
		if l.stored, err = storage.AppendValue(l.stored, p.Value); err != nil {
			return 0, err
		}
		l.fields = append(l.fields, storage.StoredProperty{Key: p.Key, Value: l.stored[start:]})
	}
	if d.Entity == graph.Node {
		_, err = l.bulk.AddNode(d.Labels, l.fields)
	} else {
		_, err = l.bulk.AddRel(graph.Rel{Type: d.Labels[0], Start: d.Start, End: d.End}, l.fields)
	}
	if err != nil || !l.checks {
		return l.id, err
	}
	return l.id, l.indexes.Add(d.Row, l.id)
}

// FindDuplicates returns nil if no two rows share a unique key. With firstOnly, it looks only for the earliest row that repeats one.
func (l *Load) FindDuplicates(ctx context.Context, firstOnly bool) (*Duplicates, error) {
	return l.indexes.FindDuplicates(ctx, firstOnly)
}

// Seal sorts and writes the entries of indexes and the edges, for a load that has no duplicates. It can fail with ErrOutdated.
func (l *Load) Seal(ctx context.Context) error {
	if err := l.indexes.Seal(ctx); err != nil {
		return err
	}
	return outdatedIfGone(l.bulk.Seal(ctx))
}

// HandOver makes a sealed load part of what tx commits, or fails with ErrOutdated. After a conflict, another transaction can take it.
func (l *Load) HandOver(ctx context.Context, tx *Tx) error {
	if tx.Schema().Version != l.snapshot.Schema().Version {
		return ErrOutdated
	}
	if err := l.indexes.HandOver(ctx, tx.stored); err != nil {
		return err
	}
	return outdatedIfGone(tx.stored.AdoptBulk(l.bulk))
}

// outdatedIfGone takes an error of storage. Every end was there when it was admitted.
func outdatedIfGone(err error) error {
	if status.Is(err, status.EntityNotFound) {
		return ErrOutdated
	}
	return err
}

// Close ends the load. Call it once no transaction that it was handed to is open.
func (l *Load) Close() {
	l.bulk.Close()
	l.indexes.Close()
}
