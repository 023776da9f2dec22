package derived

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// Load checks the entities of a bulk load against the derived indexes, which later find them in the change log.
type Load struct {
	names   graph.Names
	indexes []loadedIndex
}

type loadedIndex struct {
	*Index
	// admitted is what added becomes if the entity that was admitted last is added.
	added, admitted loadedContent
}

type loadedContent struct {
	any        bool
	dimensions int // 0 until there is a vector
}

// BeginLoad starts a load into some indexes, as a snapshot has them.
func BeginLoad(snapshot *storage.Tx, all []*Index) (*Load, error) {
	l := &Load{names: snapshot}
	for _, b := range all {
		dimensions, err := b.dimensions(snapshot)
		if err != nil {
			return nil, err
		}
		l.indexes = append(l.indexes, loadedIndex{Index: b, added: loadedContent{dimensions: dimensions}})
	}
	return l, nil
}

// Admit checks that the indexes can hold an entity.
func (l *Load) Admit(e graph.Entity, id graph.ID, s storage.State) error {
	for i := range l.indexes {
		b := &l.indexes[i]
		b.admitted = b.added
		if b.Entity != e || !b.Covers(l.names, s) {
			continue
		}
		b.admitted.any = true
		if b.Kind != schema.Vector {
			continue
		}
		if err := b.refuseUnfit(l.names, id, s, &b.admitted.dimensions); err != nil {
			return err
		}
	}
	return nil
}

// Add notes that the entity which was admitted last is part of the load.
func (l *Load) Add() {
	for i := range l.indexes {
		l.indexes[i].added = l.indexes[i].admitted
	}
}

// HandOver writes in tx what the indexes need to know of the load. It fails with binding.ErrOutdated if others have given one
// vectors of another length.
func (l *Load) HandOver(tx *storage.Tx) error {
	for _, b := range l.indexes {
		if !b.added.any {
			continue
		}
		known, err := b.dimensions(tx)
		switch own := b.added.dimensions; {
		case err != nil || own == 0 || own == known:
		case known == 0:
			err = b.setDimensions(tx, own)
		default:
			err = binding.ErrOutdated
		}
		if err != nil {
			return err
		}
		if err := b.Space(tx).Put(writtenKey, nil); err != nil {
			return err
		}
	}
	return nil
}
