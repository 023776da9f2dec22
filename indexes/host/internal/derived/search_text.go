package derived

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// tolerableLag is how many committed documents a search analyses itself, rather than wait for the
// index to take them in.
func tolerableLag() int { return invariants.Size("derived.tolerableLag", 0, 32) }

// SearchText is that of graph.Indexes.
func (t *Tx) SearchText(ctx context.Context, b *Index, q graph.TextQuery) ([]graph.Hit, error) {
	if q.Property != "" && !slices.ContainsFunc(b.Properties, func(p schema.Path) bool { return p.String() == q.Property }) {
		return nil, status.Errorf(status.IndexNotApplicable, "the text index `%s` does not hold the property `%s`", b.Name, q.Property)
	}
	b.Space(t.tx).Depend()
	match := indexes.MatchQuery{Text: q.Query, Property: q.Property, Limit: max(0, q.Limit)}
	if q.Notify != nil {
		match.Malformed = func(reason string) {
			q.Notify(status.Notification{Code: status.MalformedTextQuery, Message: fmt.Sprintf(
				"the text query is not well-formed (%s), so it was searched as plain words. Pass it through text_quote() if that is what you want", reason)})
		}
	}
	in, err := t.useCaughtUp(ctx, b, q.Patience)
	if err != nil {
		return nil, err
	}
	var found []indexes.Hit
	if in != nil {
		defer in.users.Done()
		found, err = t.match(ctx, b, in, match)
	} else {
		found, err = t.matchByScan(ctx, b, match)
	}
	if err != nil {
		return nil, status.Of(err)
	}
	hits := make([]graph.Hit, len(found))
	for i, hit := range found {
		hits[i] = graph.Hit(hit)
	}
	return hits, nil
}

// useCaughtUp is use, after helping an index along that is far behind the snapshot or being rebuilt.
func (t *Tx) useCaughtUp(ctx context.Context, b *Index, patience time.Duration) (*instance, error) {
	f := t.set.follower(b.ID)
	if f == nil {
		return nil, nil
	}
	in := f.use()
	if patience < 0 || !f.healthy() || in != nil && !t.lagsFar(b, in) {
		return in, nil
	}
	if in != nil {
		in.users.Done()
	}
	// The work is not tied to this search, which may give up on it. The search is right even if it fails.
	advanced := make(chan struct{})
	go func() {
		defer close(advanced)
		_ = f.advance(f.stopping)
	}()
	var timeout <-chan time.Time
	if patience > 0 {
		timeout = time.After(patience)
	}
	select {
	case <-advanced:
		return f.use(), nil
	case <-ctx.Done():
		return nil, status.Of(ctx.Err())
	case <-timeout:
		return nil, status.Errorf(status.IndexBehind, "the index `%s` did not reach %s within %s, which a read_consistency of 'snapshot' or 'exact' waits for. "+
			"Try again, or use /*+ read_consistency('current') */", b.Name, t.tx.Snapshot(), patience)
	}
}

func (t *Tx) lagsFar(b *Index, in *instance) bool {
	if in.reachedAt() >= t.tx.Snapshot() {
		return false
	}
	v, err := t.view(b, in)
	return err != nil || v.committed.GetCardinality() > uint64(tolerableLag())
}

func (t *Tx) match(ctx context.Context, b *Index, in *instance, q indexes.MatchQuery) ([]indexes.Hit, error) {
	v, tooOld := t.view(b, in)
	q.Overlay = func() indexes.Overlay {
		if tooOld != nil || t.widen(b, in, v) != nil {
			return t.wholeOverlay(ctx, b)
		}
		ids := listOf(v.ids())
		if len(ids) == 0 {
			return indexes.Overlay{}
		}
		return indexes.Overlay{Hidden: ids, Documents: t.documents(b, func(v binding.Visitor) error { return b.Visit(ctx, t.tx, ids, v) })}
	}
	return in.index.(indexes.Matcher).Match(ctx, q)
}

// matchByScan searches without the index: it lays the whole label over an empty one.
func (t *Tx) matchByScan(ctx context.Context, b *Index, q indexes.MatchQuery) (hits []indexes.Hit, err error) {
	if err := os.MkdirAll(t.set.dir, 0o700); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(t.set.dir, "scan-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // if it stays, the next start removes it
	empty, err := b.openIn(dir)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, empty.Close()) }()
	q.Overlay = func() indexes.Overlay { return t.wholeOverlay(ctx, b) }
	return empty.(indexes.Matcher).Match(ctx, q)
}

func (t *Tx) wholeOverlay(ctx context.Context, b *Index) indexes.Overlay {
	return indexes.Overlay{HideAll: true, Documents: t.documents(b, func(v binding.Visitor) error { return b.Scan(ctx, t.tx, v) })}
}

// errStopped ends a scan whose consumer wants no more.
var errStopped = errors.New("the consumer has stopped")

func (t *Tx) documents(b *Index, each func(binding.Visitor) error) iter.Seq2[indexes.Document, error] {
	return func(yield func(indexes.Document, error) bool) {
		var held int64 // the provider keeps about as much as it is given, until the search ends
		err := each(func(id graph.ID, s storage.State) error {
			doc, err := b.document(t.tx, id, s, 0)
			if err != nil || doc.Removed() {
				return err
			}
			held += limit.SizeOf(value.List(doc.Values...))
			if err = t.tx.Memory().Fits(held); err == nil && !yield(doc, nil) {
				return errStopped
			}
			return err
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(indexes.Document{}, err)
		}
	}
}
