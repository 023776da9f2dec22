package indexes

import (
	"context"

	"github.com/settdb/sett/cypher/value"
)

// Derived is a provider whose indexes live outside the database's transactions.
type Derived interface {
	Provider
	// Open opens the index in dir, a directory that exists and is the index's alone. If dir is empty,
	// so is the index. If the files are damaged Open must fail, and the database builds them again.
	Open(dir string, def Definition) (Index, error)
}

// Index is an open derived index. One of kind [Vector] must also be a [Nearest], and one of kind
// [Text] a [Matcher].
//
// The methods below are called one at a time. Searches run during Apply and Save, but not Close.
type Index interface {
	// Apply adds, replaces or removes each document; an id occurs once in a call. It may repeat a
	// change, or remove what is not there. A search that begins after it returns must see all of it.
	// If it fails, the index is closed and opened again.
	Apply(ctx context.Context, docs []Document) error
	// Save makes everything applied so far durable, together with position, which is never 0.
	Save(position uint64) error
	// Position returns what was passed to the last Save whose data the index holds, or 0 if there is
	// none. The index may hold later changes too. One that keeps no files is built at every start.
	Position() uint64
	// Close releases the index. It need not save.
	Close() error
}

// Document is what an index holds of one node or relationship. One with neither Vector nor Values
// removes the entity. Its slices are shared and must not be changed.
type Document struct {
	ID value.ID
	// Vector is set for a vector index. All vectors of an index are finite and of one length, and
	// under [Cosine] none is zero.
	Vector []float32
	// Values is set for a text index: one for each of [Definition.Properties], null where it is
	// absent, then one for each property that a [Consulter] names.
	Values []value.Value
}

// Removed reports whether d takes its entity out of the index.
func (d Document) Removed() bool { return d.Vector == nil && d.Values == nil }

// Consulter is a text provider that reads properties besides those it indexes, such as one that
// names each document's language.
type Consulter interface {
	// Consults returns the names of those properties.
	Consults(def Definition) []string
}

// Auditable is an [Index] whose content `settd check` can compare with the graph. Its methods are
// called one at a time with those of Index.
type Auditable interface {
	// Len returns the number of documents held.
	Len() (int, error)
	// Holds reports whether the index holds exactly this version of a document.
	Holds(doc Document) (bool, error)
}

// Sized is an [Index] that tells how much memory it holds. The database shows that to the operator, and shrinks its
// cache to make room. Bytes is called one at a time with the methods of Index, after each Apply, so it must be quick.
type Sized interface {
	Bytes() int64
}
