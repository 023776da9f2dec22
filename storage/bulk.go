package storage

import (
	"cmp"
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/bulk"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/segment"
)

// Bulk creates nodes and relationships outside any transaction and its memory limit. None is visible until a transaction adopts
// them all and commits. Otherwise they are deleted, also after a crash. One goroutine uses a Bulk at a time, and after an
// error only closes it.
type Bulk struct {
	store  *Store
	stage  *stage
	writer *bulk.Writer

	sealed, closed bool
	locked         bool // it holds the merger's lock
}

// StoredProperty is a property whose value is in the form that [AppendValue] writes.
type StoredProperty = record.Field

// adoptedBulk is what a Bulk adds to the commit of a transaction.
type adoptedBulk struct {
	changes   *ChangeSet
	footprint *conflict.Footprint
}

// BeginBulk starts a bulk load, which needs format 2. Close it.
func (s *Store) BeginBulk() (*Bulk, error) {
	if s.Format() == 1 {
		return nil, misuse("a bulk load needs format 2")
	}
	st, err := s.openStage()
	if err != nil {
		return nil, err
	}
	config := bulk.Config{Source: &s.source, Stage: st, Memory: s.sortMemory(), NewFile: s.temporaryFile}
	return &Bulk{store: s, stage: st, writer: bulk.New(config)}, nil
}

// NextID returns the id that the next node, or the next relationship, will get.
func (b *Bulk) NextID(e graph.Entity) (graph.ID, error) { return b.writer.NextID(e) }

// AddNode adds a node. Labels and properties ascend. It keeps neither slice.
func (b *Bulk) AddNode(labels []graph.Token, properties []StoredProperty) (graph.ID, error) {
	if err := b.checkRow(labels, properties); err != nil {
		return 0, err
	}
	return b.writer.AddNode(labels, properties)
}

// AddRel adds a relationship between nodes of the load, or stored ones. Seal and AdoptBulk fail with status.EntityNotFound unless those exist.
func (b *Bulk) AddRel(rel graph.Rel, properties []StoredProperty) (graph.ID, error) {
	if err := b.checkRow(codec.OneToken(rel.Type), properties); err != nil {
		return 0, err
	}
	return b.writer.AddRel(rel, properties)
}

func (b *Bulk) checkRow(labels []graph.Token, properties []StoredProperty) error {
	if b.sealed || b.closed {
		return misuse("a bulk load takes nothing once it is sealed")
	}
	for i, p := range properties {
		if p.Key == graph.NoToken || len(p.Value) == 0 || codec.IsNull(p.Value) || i > 0 && properties[i-1].Key >= p.Key {
			return errUnsortedProperties
		}
	}
	return checkLabels(labels)
}

// Seal sorts and writes the edges, which is the long step. Call it before the transaction begins. If there are edges at stored
// nodes, it holds up merges and other such loads until Close.
func (b *Bulk) Seal(ctx context.Context) error {
	if b.sealed || b.closed {
		return misuse("a bulk load is sealed once")
	}
	if err := b.writer.Flush(); err != nil {
		return err
	}
	if b.writer.LinksStored() {
		if err := b.store.merger.Lock(ctx); err != nil {
			return err
		}
		b.locked = true
	}
	tx, err := b.store.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := b.writer.Seal(ctx, &tx.view); err != nil {
		return err
	}
	b.sealed = true
	return b.stage.loader.Flush()
}

// AdoptBulk makes a sealed load part of the transaction's commit. The transaction does not see it, and must not itself change the
// nodes that it adds edges at. After a conflict, another transaction can adopt the same load.
func (tx *Tx) AdoptBulk(b *Bulk) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	if !b.sealed || b.closed {
		return misuse("only a sealed bulk load can be adopted")
	}
	if err := b.stage.loader.Flush(); err != nil {
		return err
	}
	mark := garbageMark(b.stage.Space())
	if _, provisional, err := b.store.source.Disk(b.store.Newest()).Get(keys.InSpace(garbageSpace, mark)); err != nil || provisional == 0 {
		return cmp.Or(err, misuse("a bulk load is committed once"))
	}
	footprint := new(conflict.Footprint)
	changes, err := b.writer.Changes(footprint, func(node graph.ID) (*segment.Shape, error) {
		if own, err := tx.own(graph.Node, node, conflict.Shape); err != nil || own != nil {
			return nil, cmp.Or(err, misuse("the transaction of a bulk load leaves its nodes alone"))
		}
		return tx.view.Shape(graph.Node, node)
	})
	if err != nil {
		return err
	}
	if err := tx.Space(garbageSpace).Delete(mark); err != nil {
		return err
	}
	tx.bulks = append(tx.bulks, adoptedBulk{changes, footprint})
	return nil
}

// Close ends the load. Call it once no transaction that has adopted it is open.
func (b *Bulk) Close() {
	if b.closed {
		return
	}
	b.closed = true
	b.writer.Close()
	b.stage.Close()
	if b.locked {
		b.store.merger.Unlock()
	}
}
