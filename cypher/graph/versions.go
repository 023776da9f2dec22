package graph

// Versions tells how the versions of temporal nodes belong together.
//
// A temporal node keeps its id and its relationships for life, and holds its latest version. Each
// earlier version is a node of its own, without relationships, that can only be read. The first
// write of a statement to a temporal node begins a new version, and the one that it replaces
// appears when the statement ends.
type Versions interface {
	// Standing says what an entity is in time. One that does not exist is Timeless.
	Standing(e Entity, id ID) (Standing, error)
	// NodeOf returns the node that a past version is of, and any other node itself.
	NodeOf(version ID) (ID, error)
	// PastVersions appends to buf the past versions of a node, oldest first.
	PastVersions(buf []ID, node ID) ([]ID, error)
}

// Standing is an entity's place in time.
type Standing uint8

// The standings. A relationship is Timeless or Current.
const (
	Timeless  Standing = iota // of no temporal type
	Current                   // the latest version, which can be changed
	Ended                     // the latest version, whose valid_to has passed; that can be moved, and the node deleted
	Past                      // a version that another has followed
	Tombstone                 // the latest version of a deleted node
)
