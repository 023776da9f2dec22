package schema

import (
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// IndexKind is the family of searches that an index serves.
type IndexKind string

// The kinds of index.
const (
	BTree  IndexKind = "BTREE"
	Text   IndexKind = "TEXT"
	Vector IndexKind = "VECTOR"
)

// Metric is how a vector index measures nearness.
type Metric string

// The metrics, with the function that each serves.
const (
	Cosine    Metric = "cosine"    // vector_similarity, descending
	Euclidean Metric = "euclidean" // vector_distance, ascending
	Dot       Metric = "dot"       // vector_dot, descending
)

// Path leads to a property, or through maps to something inside one.
type Path []string

// String joins the keys with dots, unquoted.
func (p Path) String() string { return strings.Join(p, ".") }

// Index describes an index.
type Index struct {
	ID         uint64 // never reused
	Name       string
	Kind       IndexKind
	Provider   string
	Target     Target
	Properties []Path

	// Unique refuses two entities that are equal in all properties. A missing property is not equal.
	Unique bool
	// UniqueWhileOpen takes the place of Unique on a temporal target. It refuses that only of two
	// versions that have no end and are no tombstones, so a seek can still find many.
	UniqueWhileOpen bool
	// Owned marks an index of a [Type]. All but its last property are [StartKey] or [EndKey].
	Owned bool
	// Sparse leaves out entities that lack any of the properties. Other B-trees hold every entity of
	// their target, with null for what is missing.
	Sparse bool
	// Where makes a B-tree partial: it holds only the entities that meet every condition.
	Where []Condition

	Metric     Metric // of a vector index
	Dimensions int    // of a vector index; 0 until the first vector sets it

	// Options holds the settings that only the provider understands, as a map.
	Options value.Value
}

// Condition compares a property with a constant.
type Condition struct {
	Property Path
	Operator Operator
	Value    value.Value // a list for In; unused for IsNull and IsNotNull
}

// Operator is the comparison in a [Condition], spelt as in Cypher.
type Operator string

// The operators.
const (
	Equal          Operator = "="
	NotEqual       Operator = "<>"
	Less           Operator = "<"
	LessOrEqual    Operator = "<="
	Greater        Operator = ">"
	GreaterOrEqual Operator = ">="
	In             Operator = "IN"
	StartsWith     Operator = "STARTS WITH"
	IsNull         Operator = "IS NULL"
	IsNotNull      Operator = "IS NOT NULL"
)
