package conflict

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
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

	bytes     int64 // set by Seal
	committed hlc.Timestamp
}

// RecordWrite says what was changed of a node or relationship.
type RecordWrite struct {
	ID      graph.ID
	Entity  graph.Entity
	Written Aspects
}

// Seal measures a footprint that is complete. Call it before the commit is queued, to spare the committer.
func (f *Footprint) Seal() {
	f.bytes = 256 + 16*int64(len(f.Records)) + 24*int64(cap(f.Edges))
	for _, key := range f.Keys {
		f.bytes += 16 + int64(len(key))
	}
}
