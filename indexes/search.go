package indexes

import (
	"context"
	"iter"

	"github.com/settdb/sett/cypher/value"
)

// Nearest is an index of vectors.
type Nearest interface {
	// Nearest returns the q.K entities nearest to q.Vector that q.Keep accepts. It may miss nearer
	// ones, but returns fewer only if there are no more. The database scores and sorts them.
	Nearest(ctx context.Context, q NearestQuery) ([]value.ID, error)
}

// NearestQuery is a search of a [Nearest].
type NearestQuery struct {
	Vector []float32 // fit for the index, as a [Document]'s is
	K      int       // at least 1, and possibly far more than the index holds
	// Keep, if not nil, filters the entities. Call it from the goroutine that called Nearest, after
	// reading the entity's vector. Its error ends the search.
	Keep func(value.ID) (bool, error)
	// Stored reads an entity's vector from the graph, as the searcher sees it, so that an index need not keep a copy. It
	// returns nil if the searcher sees none. The database always sets it. Call it as you would Keep, and only for an
	// entity that Keep accepts. A call can take microseconds. The slice must not be changed.
	Stored func(value.ID) ([]float32, error)
}

// Matcher is an index of text.
type Matcher interface {
	// Match returns the entities that match, best first and ties by ascending id.
	Match(ctx context.Context, q MatchQuery) ([]Hit, error)
}

// MatchQuery is a search of a [Matcher].
type MatchQuery struct {
	Text string
	// Property is the one of [Definition.Properties] that is searched by default. If empty, all are.
	Property string
	// Limit keeps only so many of the best hits; 0 keeps all.
	Limit int
	// Malformed, if not nil, is told why Text is not a well-formed query and is searched as plain words.
	Malformed func(reason string)
	// Overlay, if not nil, tells how the reader's view differs from the index. Call it once, when no
	// later Apply can affect the search: after taking a snapshot of the index, or under its lock.
	Overlay func() Overlay
}

// Overlay is the difference between what an index holds and what one reader must see.
type Overlay struct {
	// Hidden lists entities to be taken as absent from the index. If HideAll is set, all are.
	Hidden  []value.ID
	HideAll bool
	// Documents, if not nil, yields documents to be searched as if the index held them. Each is among
	// the hidden ones, and none is a removal. An error ends the search.
	Documents iter.Seq2[Document, error]
}

// Hit is an entity that a text search found.
type Hit struct {
	ID    value.ID
	Score float64
}
