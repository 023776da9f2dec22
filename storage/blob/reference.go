package blob

import (
	"encoding/binary"
	"iter"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// Reference says that one or more BLOB properties of an entity hold a blob's id. Each is a key of its own, so
// writers that refer to one blob do not conflict.
type Reference struct {
	Blob   ID
	Entity graph.Entity
	ID     graph.ID
}

func (r Reference) key() []byte {
	return binary.BigEndian.AppendUint64(append(r.Blob.key(referencePrefix), byte(r.Entity)), uint64(r.ID))
}

// Add records the reference, if it is not recorded yet.
func (r Reference) Add(tx *storage.Tx) error { return tx.Space(storage.BlobSpace).Put(r.key(), nil) }

// Remove forgets the reference, if it is recorded.
func (r Reference) Remove(tx *storage.Tx) error { return tx.Space(storage.BlobSpace).Delete(r.key()) }

// Recorded reports whether the reference is.
func (r Reference) Recorded(tx *storage.Tx) (bool, error) {
	_, found, err := tx.Space(storage.BlobSpace).Get(r.key())
	return found, err
}

// References lists all references. An error ends the list.
func References(tx *storage.Tx) iter.Seq2[Reference, error] {
	return referencesUnder(tx, []byte{referencePrefix})
}

// InUse reports whether anything refers to a blob.
func InUse(tx *storage.Tx, id ID) (bool, error) {
	it := tx.Space(storage.BlobSpace).Prefix(id.key(referencePrefix), false)
	return it.Next(), it.Err()
}

func referencesUnder(tx *storage.Tx, prefix []byte) iter.Seq2[Reference, error] {
	return func(yield func(Reference, error) bool) {
		const entityAt = 1 + len(ID{})
		it := tx.Space(storage.BlobSpace).Prefix(prefix, false)
		for it.Next() {
			key := it.Key()
			if len(key) != entityAt+1+8 || graph.Entity(key[entityAt]) > graph.Relationship {
				yield(Reference{}, status.Errorf(status.StorageDamageDetected, "a reference to a blob cannot be read. Restore a backup"))
				return
			}
			if !yield(Reference{ID(key[1:entityAt]), graph.Entity(key[entityAt]), graph.ID(binary.BigEndian.Uint64(key[entityAt+1:]))}, nil) {
				return
			}
		}
		if it.Err() != nil {
			yield(Reference{}, it.Err())
		}
	}
}
