package graph

import "github.com/settdb/sett/cypher/value"

// Writer changes a graph. It keeps the slices it is given, so the caller must not change them after.
//
// Labels and properties are passed in ascending order of token, without duplicates. The caller has
// checked that each value can be stored. Writing to an entity that does not exist fails as reading
// it does.
type Writer interface {
	// Intern returns the token of name, making one if need be.
	Intern(ns Namespace, name string) (Token, error)

	CreateNode(labels []Token, properties []Property) (ID, error)
	CreateRel(rel Rel, properties []Property) (ID, error)

	// SetProperty sets a property, or removes it if v is null. It reports whether the key was there.
	SetProperty(e Entity, id ID, key Token, v value.Value) (existed bool, err error)
	// SetLabel adds or removes a label, and reports whether that changed the node.
	SetLabel(node ID, label Token, present bool) (changed bool, err error)

	// Delete removes an entity, and reports false if it was gone already. A node may go before its
	// relationships, which Edges still lists, as long as they are gone by the end of the statement.
	Delete(e Entity, id ID) (deleted bool, err error)
}

// Graph is all that a running statement can do to the database.
type Graph interface {
	Reader
	Writer
	Indexes
	Versions

	// Validate checks one entity, as it is now, against the types and constraints of the schema.
	// The end of each statement checks all that it changed; this is for ON VIOLATION SKIP.
	Validate(e Entity, id ID) error
}
