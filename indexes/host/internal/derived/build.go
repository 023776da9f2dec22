package derived

import (
	"context"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// Builder fills a new derived index, which follows the graph only once a schema with it is committed.
type Builder struct {
	follower *follower
	count    func(entities int)
	// dimensions is the declared length of the vectors, or else that of the first one found, or else 0.
	dimensions int
}

// NewBuilder adds an empty index to the set. Now and then it tells count how many more entities it has visited.
func (s *Set) NewBuilder(b *Index, count func(entities int)) (*Builder, error) {
	f, err := s.follow(b)
	if err != nil {
		return nil, err
	}
	return &Builder{follower: f, count: count, dimensions: b.Dimensions}, nil
}

// Fill checks the vectors that tx sees, and fills the index from the newest snapshot.
func (b *Builder) Fill(ctx context.Context, tx *storage.Tx) error {
	f := b.follower
	// The scan is also what makes a writer conflict with those who do not know the index yet.
	if f.Kind == schema.Vector || !tx.ReadOnly() {
		if err := b.checkVectors(tx, func(v binding.Visitor) error { return f.Scan(ctx, tx, v) }); err != nil {
			return err
		}
	}
	return f.create(ctx, b.dimensions, b.count)
}

// Update only checks the vectors of some entities that have changed. The index takes them in by itself once it is committed.
func (b *Builder) Update(ctx context.Context, _, now *storage.Tx, ids []graph.ID) error {
	return b.checkVectors(now, func(v binding.Visitor) error { return b.follower.Visit(ctx, now, ids, v) })
}

// HandOver has tx store the dimensions, if they were found in the data.
func (b *Builder) HandOver(tx *storage.Tx) error {
	if b.dimensions == b.follower.Dimensions {
		return nil
	}
	return b.follower.setDimensions(tx, b.dimensions)
}

// End has the index follow the graph if a schema with it was committed, and otherwise removes it.
func (b *Builder) End(committed bool) {
	if committed {
		b.follower.publish()
	} else {
		b.follower.retire()
	}
}

func (b *Builder) checkVectors(tx *storage.Tx, each func(binding.Visitor) error) error {
	var found binding.Violations
	return found.Report(b.follower.Description, each(func(id graph.ID, s storage.State) error {
		if b.follower.Kind != schema.Vector {
			return nil
		}
		flaw, err := b.follower.checkVector(tx, id, s, &b.dimensions)
		if flaw != "" {
			return found.Add(flaw)
		}
		return err
	}))
}
