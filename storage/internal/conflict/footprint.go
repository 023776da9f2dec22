package conflict

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/sorted"
)

// Footprint is what a transaction wrote, in the terms that reads are noted in. It holds no values.
type Footprint struct {
	Records      []RecordWrite
	Edges        []graph.Rel // created or deleted
	Sets         []idset.ID  // that an entity joined or left
	Counts       []counts.Key
	PropertyKeys []graph.Token // of all the records written; ascending
	Keys         []string      // in full
	Spaces       []keys.SpaceID
	Filled       []keys.SpaceID // that have gained a run, which may have any key
	Bulks        []Bulk

	bytes     int64 // set by Seal
	committed hlc.Timestamp
}

// Bulk stands for the records and edges of a bulk load, which are too many to list.
type Bulk interface {
	// Creates reports whether the load may have created an entity.
	Creates(e graph.Entity, id graph.ID) bool
	// Links reports whether it has added edges at a node that it did not create.
	Links(node graph.ID) bool
	// Bytes returns the memory that it takes.
	Bytes() int64
}

// RecordWrite says what was changed of a node or relationship.
type RecordWrite struct {
	ID      graph.ID
	Entity  graph.Entity
	Written Aspects
}

// Add adds what a bulk load has written.
func (f *Footprint) Add(load *Footprint) {
	f.Sets = append(f.Sets, load.Sets...)
	f.Counts = append(f.Counts, load.Counts...)
	f.Filled = append(f.Filled, load.Filled...)
	f.Bulks = append(f.Bulks, load.Bulks...)
	for _, key := range load.PropertyKeys {
		f.PropertyKeys = sorted.Add(f.PropertyKeys, key)
	}
}

// Seal measures a footprint that is complete. Call it before the commit is queued, to spare the committer.
func (f *Footprint) Seal() {
	f.bytes = 256 + 16*int64(len(f.Records)) + 24*int64(cap(f.Edges))
	for _, key := range f.Keys {
		f.bytes += 16 + int64(len(key))
	}
	for _, b := range f.Bulks {
		f.bytes += b.Bytes()
	}
}
