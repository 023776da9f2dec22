package text

import (
	"context"
	"encoding/binary"
	"sync"

	"github.com/blevesearch/bleve/v2/index/scorch"
	bleve "github.com/blevesearch/bleve_index_api"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
)

type index struct {
	settings
	store    *store
	position uint64

	preparing sync.Mutex
	prepared  *corpus // of the snapshot that was searched last

	// overlays spares a transaction that searches many times from analysing its own writes each time.
	overlays *lru.Cache[digest, *part]
}

var (
	_ indexes.Matcher   = (*index)(nil)
	_ indexes.Auditable = (*index)(nil)
)

func (ix *index) Position() uint64 { return ix.position }

func (ix *index) Close() error { return ix.store.close() }

func (ix *index) Save(position uint64) error {
	if err := ix.store.save(position); err != nil {
		return err
	}
	ix.position = position
	return nil
}

// Apply passes over the documents whose text is what the index holds already, as it is when some
// other property of the entity changed.
func (ix *index) Apply(_ context.Context, docs []indexes.Document) error {
	held, err := ix.digests(docs)
	if err != nil {
		return err
	}
	batch := bleve.NewBatch()
	var changed []indexes.Document
	for _, doc := range docs {
		switch sum, present := held[doc.ID]; {
		case doc.Removed() && present:
			batch.Delete(documentID(doc.ID))
		case !doc.Removed() && (!present || sum != digestOf(doc)):
			changed = append(changed, doc)
		}
	}
	for _, d := range ix.analyzeAll(changed) {
		batch.Update(d)
	}
	if len(batch.IndexOps) == 0 {
		return nil
	}
	return ix.store.apply(batch)
}

// digests returns the digest of each of the entities that the index holds.
func (ix *index) digests(docs []indexes.Document) (map[value.ID]digest, error) {
	ids := make([]string, len(docs))
	for i, doc := range docs {
		ids[i] = documentID(doc.ID)
	}
	held := map[value.ID]digest{}
	return held, ix.store.read(func(snapshot *scorch.IndexSnapshot) error {
		for _, s := range snapshot.Segments() {
			numbers, err := s.DocNumbers(ids)
			if err != nil {
				return err
			}
			for _, number := range numbers.ToArray() {
				id, summary, err := readStored(s.Segment(), number, nil)
				if err != nil {
					return err
				}
				held[id] = digest(summary)
			}
		}
		return nil
	})
}

func (ix *index) Len() (n int, err error) {
	err = ix.store.read(func(snapshot *scorch.IndexSnapshot) error {
		count, err := snapshot.DocCount()
		n = int(count)
		return err
	})
	return n, err
}

func (ix *index) Holds(doc indexes.Document) (bool, error) {
	held, err := ix.digests([]indexes.Document{doc})
	return held[doc.ID] == digestOf(doc), err
}

func openIndex(dir string, s settings) (*index, error) {
	overlaysKept := invariants.Size("text.overlaysKept", 1, 16)
	overlays, err := lru.New[digest, *part](overlaysKept)
	if err != nil {
		return nil, err
	}
	ix := &index{settings: s, overlays: overlays}
	ix.store, ix.position, err = openStore(dir)
	return ix, err
}

func parseDocumentID(b []byte) value.ID { return value.ID(binary.BigEndian.Uint64(b)) }
