package text

import (
	"crypto/sha256"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/blevesearch/bleve/v2/index/scorch"
	segment "github.com/blevesearch/scorch_segment_api/v2"
	zap "github.com/blevesearch/zapx/v17"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/indexes"
)

// corpus is the documents that one search sees. It never changes once it is shared.
type corpus struct {
	snapshot *scorch.IndexSnapshot // only to tell whether it is still the current one
	parts    []part
	statistics
}

// part is a segment without its deleted documents.
type part struct {
	id      uint64 // scorch's
	segment segment.Segment
	deleted *roaring.Bitmap // may be nil
	*table
}

func (p *part) live(doc uint32) bool { return p.deleted == nil || !p.deleted.Contains(doc) }

// prepare returns the corpus of a snapshot. It reads the table of each segment only once.
func (ix *index) prepare(snapshot *scorch.IndexSnapshot) (*corpus, error) {
	ix.preparing.Lock()
	defer ix.preparing.Unlock()
	if ix.prepared != nil && ix.prepared.snapshot == snapshot {
		return ix.prepared, nil
	}
	tables := map[uint64]*table{}
	if ix.prepared != nil {
		for _, p := range ix.prepared.parts {
			tables[p.id] = p.table
		}
	}
	c := &corpus{snapshot: snapshot, statistics: newStatistics(len(ix.properties))}
	for _, s := range snapshot.Segments() {
		p := part{s.Id(), s.Segment(), s.Deleted(), tables[s.Id()]}
		if p.table == nil {
			var err error
			if p.table, err = readTable(p.segment, len(ix.properties)); err != nil {
				return nil, err
			}
		}
		c.include(p)
	}
	ix.prepared = c
	return c, nil
}

func (c *corpus) include(p part) {
	c.parts = append(c.parts, p)
	c.add(p.totals)
	if p.deleted != nil {
		c.discount(p.table, p.deleted)
	}
}

func (c *corpus) discount(t *table, docs *roaring.Bitmap) {
	docs.Iterate(func(doc uint32) bool {
		c.count(t, doc, -1)
		return true
	})
}

// overlaid returns base as a reader with an overlay sees it.
func (ix *index) overlaid(base *corpus, o indexes.Overlay) (*corpus, error) {
	if !o.HideAll && len(o.Hidden) == 0 && o.Documents == nil {
		return base, nil
	}
	c := &corpus{statistics: newStatistics(len(ix.properties))}
	if !o.HideAll {
		c.parts, c.statistics = slices.Clone(base.parts), base.clone()
		if err := c.hide(o); err != nil {
			return nil, err
		}
	}
	if o.Documents == nil {
		return c, nil
	}
	documentsPerPart := invariants.Size("text.documentsPerPart", 1, 1024)
	var docs []indexes.Document
	for doc, err := range o.Documents {
		if docs = append(docs, doc); err == nil && len(docs) == documentsPerPart {
			docs, err = nil, ix.includeDocuments(c, docs)
		}
		if err != nil {
			return nil, err
		}
	}
	return c, ix.includeDocuments(c, docs)
}

func (c *corpus) hide(o indexes.Overlay) error {
	ids := make([]string, len(o.Hidden))
	for i, id := range o.Hidden {
		ids[i] = documentID(id)
	}
	for i := range c.parts {
		p := &c.parts[i]
		hidden, err := p.segment.DocNumbers(ids)
		if err != nil {
			return err
		}
		if p.deleted != nil {
			hidden.AndNot(p.deleted)
		}
		if hidden.IsEmpty() {
			continue
		}
		c.discount(p.table, hidden)
		if p.deleted != nil {
			hidden.Or(p.deleted)
		}
		p.deleted = hidden
	}
	return nil
}

// includeDocuments adds documents to c as a segment in memory.
func (ix *index) includeDocuments(c *corpus, docs []indexes.Document) (err error) {
	if len(docs) == 0 {
		return nil
	}
	h := sha256.New()
	for _, doc := range docs {
		sum := digestOf(doc)
		h.Write(append(sum[:], documentID(doc.ID)...))
	}
	key := digest(h.Sum(nil))
	p, ok := ix.overlays.Get(key)
	if !ok {
		p = &part{}
		if p.segment, _, err = new(zap.ZapPlugin).New(ix.analyzeAll(docs)); err != nil {
			return err
		}
		if p.table, err = readTable(p.segment, len(ix.properties)); err != nil {
			return err
		}
		ix.overlays.Add(key, p)
	}
	c.include(*p)
	return nil
}
