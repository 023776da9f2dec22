package indexes

import "github.com/settdb/sett/cypher/value"

// Kind is the family of searches that an index serves.
type Kind string

// The kinds of index.
const (
	BTree  Kind = "BTREE"
	Text   Kind = "TEXT"
	Vector Kind = "VECTOR"
)

// Metric is how a vector index measures nearness.
type Metric string

// The metrics.
const (
	Cosine    Metric = "cosine"    // the greater the cosine, the nearer
	Euclidean Metric = "euclidean" // the smaller the distance, the nearer
	Dot       Metric = "dot"       // the greater the dot product, the nearer
)

// MaxDimensions is the length of the longest vector that an index holds.
const MaxDimensions = 65536

// Definition is what a provider is told about an index. Later releases may add fields.
type Definition struct {
	Name string
	// Properties names what is indexed. The keys of a nested path are joined with dots.
	Properties []string

	Metric     Metric // of a vector index
	Dimensions int    // of a vector index; 0 if the first vector sets it

	// Options is a map of the provider's own settings, or null if there are none.
	Options value.Value
}

// Provider implements one kind of index. A provider of kind [BTree] must also be [Ranged], and any
// other [Derived]. Its methods may be called from many goroutines at once.
type Provider interface {
	// Name is what OPTIONS {provider: ...} selects. The catalog stores it, so it must never change.
	Name() string
	Kind() Kind
	// Configure checks a new index, and returns its options with every default filled in. They are
	// stored, so a later change of a default leaves the index as it is. The error is shown to the user.
	Configure(def Definition) (options value.Value, err error)
}

// Ranged is a provider whose indexes are ordered keys. Keys are stored, so their form must never change.
type Ranged interface {
	Provider
	// AppendKey appends the key of v, which may be null. Keys compare bytewise as ORDER BY compares
	// their values, and no key is a proper prefix of another. The first byte of a key is shared by
	// exactly the values of v's type, where all numbers but NaN are one type.
	AppendKey(dst []byte, v value.Value) []byte
	// AppendPrefix appends bytes that begin the keys of exactly the strings that start with prefix.
	AppendPrefix(dst []byte, prefix string) []byte
}

// Guard is a [Ranged] provider that takes only some values. A write of any other fails.
type Guard interface {
	Ranged
	// Admit is given each value that is not null: for a nested path, the map that holds its last key.
	// The error is shown to the user.
	Admit(v value.Value) error
}
