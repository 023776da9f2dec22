package text

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strings"

	segment "github.com/blevesearch/scorch_segment_api/v2"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/text/internal/language"
)

// table holds what scoring needs of each document of a segment, by its number there. It never changes.
type table struct {
	ids       []value.ID
	lengths   [][]uint32 // by property
	languages [][]uint8  // by property: 0 for no text, or one more than a place in known
	known     []*language.Language
	totals    statistics
}

var errBadSummary = errors.New("a document of the text index has no readable summary")

func readTable(seg segment.Segment, properties int) (*table, error) {
	n := seg.Count()
	t := &table{ids: make([]value.ID, n), totals: newStatistics(properties)}
	for range properties {
		t.lengths, t.languages = append(t.lengths, make([]uint32, n)), append(t.languages, make([]uint8, n))
	}
	var summary []byte
	for doc := range uint32(n) {
		var err error
		if t.ids[doc], summary, err = readStored(seg, doc, summary); err != nil {
			return nil, err
		}
		rest := summary[len(digest{}):]
		for p := range properties {
			length, size := binary.Uvarint(rest)
			if size <= 0 || size >= len(rest) || size+1+int(rest[size]) > len(rest) {
				return nil, errBadSummary
			}
			name := rest[size+1:][:rest[size]]
			t.lengths[p][doc] = uint32(length)
			t.languages[p][doc] = t.code(name)
			rest = rest[size+1+len(name):]
		}
		t.totals.count(t, doc, 1)
	}
	return t, nil
}

func (t *table) code(name []byte) uint8 {
	if len(name) == 0 {
		return 0
	}
	i := slices.IndexFunc(t.known, func(l *language.Language) bool { return l.Name == string(name) })
	if i < 0 {
		i, t.known = len(t.known), append(t.known, language.Named(string(name)))
	}
	return uint8(i + 1)
}

// languageOf returns nil if the document has no text in the property.
func (t *table) languageOf(doc uint32, property int) *language.Language {
	if code := t.languages[property][doc]; code != 0 {
		return t.known[code-1]
	}
	return nil
}

// readStored returns a document's entity and summary. It reuses buf.
func readStored(seg segment.Segment, doc uint32, buf []byte) (id value.ID, summary []byte, err error) {
	err = seg.VisitStoredFields(uint64(doc), func(name string, _ byte, stored []byte, _ []uint64) bool {
		if name == summaryField {
			summary = append(buf[:0], stored...)
		} else {
			id = parseDocumentID(stored)
		}
		return true
	})
	if err == nil && len(summary) < len(digest{}) {
		err = errBadSummary
	}
	return id, summary, err
}

// statistics describes a set of documents. They are integers, so they add up alike in any order.
type statistics struct {
	documents []int64 // by property: those with at least one term in it
	terms     []int64 // by property
	sources   map[source]int64
}

func newStatistics(properties int) statistics {
	return statistics{make([]int64, properties), make([]int64, properties), map[source]int64{}}
}

func (s statistics) clone() statistics {
	return statistics{slices.Clone(s.documents), slices.Clone(s.terms), maps.Clone(s.sources)}
}

// count adds a document, or with a sign of -1 takes it away.
func (s statistics) count(t *table, doc uint32, sign int64) {
	for p, lengths := range t.lengths {
		if l := t.languageOf(doc, p); l != nil {
			s.sources[source{p, l}] += sign
		}
		if lengths[doc] > 0 {
			s.documents[p] += sign
			s.terms[p] += sign * int64(lengths[doc])
		}
	}
}

func (s statistics) add(other statistics) {
	for p := range s.documents {
		s.documents[p] += other.documents[p]
		s.terms[p] += other.terms[p]
	}
	for src, n := range other.sources {
		s.sources[src] += n
	}
}

// sourcesOf returns the languages that occur in a property, in a fixed order.
func (s statistics) sourcesOf(property int) []source {
	var found []source
	for src, n := range s.sources {
		if n > 0 && src.property == property {
			found = append(found, src)
		}
	}
	slices.SortFunc(found, func(a, b source) int { return strings.Compare(a.language.Name, b.language.Name) })
	return found
}
