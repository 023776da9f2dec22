package text

import (
	"context"
	"math"
	"slices"

	"github.com/blevesearch/bleve/v2/index/scorch"
	segment "github.com/blevesearch/scorch_segment_api/v2"

	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/topk"
	"github.com/settdb/sett/indexes/text/internal/query"
)

func (ix *index) Match(ctx context.Context, q indexes.MatchQuery) (hits []indexes.Hit, err error) {
	tree, malformed := query.Parse(q.Text, ix.properties)
	if malformed != nil {
		tree = query.Plain(q.Text)
		if q.Malformed != nil {
			q.Malformed(malformed.Error())
		}
	}
	err = ix.store.read(func(snapshot *scorch.IndexSnapshot) error {
		c, err := ix.prepare(snapshot)
		if err == nil && q.Overlay != nil {
			c, err = ix.overlaid(c, q.Overlay())
		}
		if err != nil {
			return err
		}
		s := &search{ctx: ctx, settings: &ix.settings, corpus: c, dictionaries: map[string][]segment.TermDictionary{}}
		hits, err = s.run(tree, q)
		return err
	})
	return hits, err
}

// search is one query over one corpus.
type search struct {
	ctx context.Context
	*settings
	*corpus
	dictionaries map[string][]segment.TermDictionary // by field, then by part
	spent        int                                 // terms, towards mostTerms
	iterator     segment.PostingsIterator            // for reuse
}

func (s *search) run(tree *query.Node, q indexes.MatchQuery) ([]indexes.Hit, error) {
	in := scope{boost: 1}
	for p, name := range s.properties {
		if q.Property == "" || q.Property == name {
			in.properties = append(in.properties, p)
		}
	}
	plan, err := s.compile(tree, in, optional)
	if plan == nil || err != nil {
		return nil, err
	}
	limit := q.Limit
	if limit <= 0 {
		limit = math.MaxInt
	}
	var best topk.Heap
	for i, p := range s.parts {
		found, err := collect(s, i, plan)
		if err != nil {
			return nil, err
		}
		for _, doc := range found.docs {
			best.Add(topk.Hit{ID: p.ids[doc], Score: found.scores[doc]}, limit)
		}
		found.release()
	}
	return slices.Clip(best.Sorted()), nil
}

func (s *search) dictionariesOf(field string) ([]segment.TermDictionary, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	if known, ok := s.dictionaries[field]; ok {
		return known, nil
	}
	dictionaries := make([]segment.TermDictionary, len(s.parts))
	for i, p := range s.parts {
		var err error
		if dictionaries[i], err = p.segment.Dictionary(field); err != nil {
			return nil, err
		}
	}
	s.dictionaries[field] = dictionaries
	return dictionaries, nil
}

// postings lists the documents that hold a term.
type postings struct {
	byPart    []segment.PostingsList
	documents uint64
}

func (s *search) lookUp(field, term string) (postings, error) {
	dictionaries, err := s.dictionariesOf(field)
	if err != nil {
		return postings{}, err
	}
	found := postings{byPart: make([]segment.PostingsList, len(s.parts))}
	for i, p := range s.parts {
		list, err := dictionaries[i].PostingsList([]byte(term), p.deleted, nil)
		if err != nil {
			return postings{}, err
		}
		if n := list.Count(); n > 0 {
			found.byPart[i], found.documents = list, found.documents+n
		}
	}
	return found, nil
}

// each visits the documents of a part that hold a term, with how often they do.
func (s *search) each(p postings, part int, visit func(doc uint32, frequency float64)) error {
	if p.byPart[part] == nil {
		return nil
	}
	s.iterator = p.byPart[part].Iterator(true, false, false, s.iterator)
	for {
		posting, err := s.iterator.Next()
		if posting == nil || err != nil {
			return err
		}
		visit(uint32(posting.Number()), float64(posting.Frequency()))
	}
}
