package graph

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Indexes searches the indexes of the transaction's schema. Every answer is for the transaction's
// snapshot and own writes.
type Indexes interface {
	// Seek lists exactly the entities of a B-tree index that are in r, each once.
	Seek(index *schema.Index, r Range) (Cursor, error)
	// SearchText returns the matches of a text query, best first, ties by ascending id.
	SearchText(ctx context.Context, index *schema.Index, q TextQuery) ([]Hit, error)
	// SearchVector returns the q.K nearest entities that q.Keep accepts, nearest first. The order is
	// approximate, but there are fewer than q.K only if the index has no more such entities.
	SearchVector(ctx context.Context, index *schema.Index, q VectorQuery) ([]Hit, error)
	// VectorFacts tells the executor when a search can stand in for a scan. It costs no scan itself.
	VectorFacts(ctx context.Context, index *schema.Index) (VectorFacts, error)
}

// VectorFacts describes what a vector index holds. When in doubt, a fact is false.
type VectorFacts struct {
	// Complete says that every entity of the index's target is in it. One that is not has a null
	// score, which a descending ORDER BY puts first.
	Complete bool
	// UnitLength says that every vector has length 1, so that cosine and distance agree on the order.
	UnitLength bool
	// NoZero says that every entity that is not in the index lacks the property. A zero vector has no
	// cosine, and so a null score, although it is not null.
	NoZero bool
}

// Range is a part of a B-tree index: a condition on each of its first properties. The zero Range is
// the whole index.
type Range struct {
	// Equal holds what the first properties must equal under Cypher's =. So 1 finds 1.0, and null
	// and NaN find nothing.
	Equal []value.Value

	// The rest is about the property that follows those. Set at most one of the three conditions.

	// Lower and Upper bound it under Cypher's < and <=, so they find only values that compare with them.
	Lower, Upper *Bound
	// Prefix, if not nil, is the string that it must start with.
	Prefix *string
	// NotNull asks only that it be present.
	NotNull bool

	// Order asks for the entities as ORDER BY would sort them by the properties after Equal.
	Order Order
}

// Bound is one end of a [Range].
type Bound struct {
	Value     value.Value
	Inclusive bool
}

// Order is the order in which a seek lists its entities.
type Order uint8

// The orders.
const (
	Unordered Order = iota
	Ascending
	Descending
)

// Hit is an entity that a search found. Score is BM25 for text, and for vectors the value of the
// function that the index's metric serves.
type Hit struct {
	ID    ID
	Score float64
}

// TextQuery is a search of a text index.
type TextQuery struct {
	// Property is searched by words that name no field. If empty, all indexed properties are.
	Property string
	Query    string
	// Limit keeps only so many of the best hits; 0 keeps all.
	Limit int
	// Patience says what to do if the index is far behind. Zero waits for it. A negative value does
	// not, and reads from the graph what it lacks. A positive one fails after waiting so long.
	Patience time.Duration
	// Notify, if not nil, is told when Query is not well-formed and is searched as plain words.
	Notify func(status.Notification)
}

// VectorQuery is a search of a vector index.
type VectorQuery struct {
	Vector []float32
	K      int
	// Keep, if not nil, filters the candidates. It may read the graph.
	Keep func(ID) (bool, error)
}
