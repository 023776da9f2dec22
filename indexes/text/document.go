package text

import (
	"crypto/sha256"
	"encoding/binary"
	"strconv"

	bleve "github.com/blevesearch/bleve_index_api"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/parallel"
	"github.com/settdb/sett/indexes/text/internal/language"
)

// source is one property in one language.
type source struct {
	property int
	language *language.Language
}

func (s source) stemField() string { return "s" + strconv.Itoa(s.property) + "." + s.language.Name }
func (s source) wordField() string { return "w" + strconv.Itoa(s.property) + "." + s.language.Name }

// summaryField is a document's one stored field: its digest, and then for each property its length in
// terms and its language's name, which is empty if it has no text.
const summaryField = "summary"

// digest identifies the content of a document.
type digest [16]byte

func digestOf(doc indexes.Document) digest {
	h := sha256.New()
	var buf []byte
	for _, v := range doc.Values {
		texts := textsOf(v)
		buf = binary.AppendUvarint(buf[:0], uint64(len(texts)))
		for _, text := range texts {
			buf = append(binary.AppendUvarint(buf, uint64(len(text))), text...)
		}
		h.Write(buf)
	}
	return digest(h.Sum(nil))
}

// textsOf returns a string, or the strings of a list. Other values have no text.
func textsOf(v value.Value) (texts []string) {
	if v.Kind() == value.KindString {
		return []string{v.Text()}
	}
	for i := range v.Len() {
		if item := v.At(i); item.Kind() == value.KindString {
			texts = append(texts, item.Text())
		}
	}
	return texts
}

func documentID(id value.ID) string { return string(binary.BigEndian.AppendUint64(nil, uint64(id))) }

// analyzeAll analyses documents on all processors.
func (s *settings) analyzeAll(docs []indexes.Document) []bleve.Document {
	analyzed := make([]bleve.Document, len(docs))
	parallel.Each(len(docs), func(i int) { analyzed[i] = s.analyze(docs[i]) })
	return analyzed
}

func (s *settings) analyze(doc indexes.Document) *document {
	const gapBetweenItems = 100 // keeps a phrase from running from one string of a list into the next
	id, sum := documentID(doc.ID), digestOf(doc)
	idField := &field{name: "_id", value: []byte(id), options: bleve.IndexField | bleve.StoreField}
	idField.add(id, 0)
	summary := &field{name: summaryField, value: sum[:], options: bleve.StoreField}
	d := &document{id: id, fields: []*field{idField, summary}}
	for property := range s.properties {
		texts := textsOf(doc.Values[property])
		if texts == nil {
			summary.value = append(summary.value, 0, 0)
			continue
		}
		src := source{property, s.languageOf(doc, property, texts)}
		stems := &field{name: src.stemField(), options: bleve.IndexField | bleve.IncludeTermVectors}
		words := &field{name: src.wordField(), options: bleve.IndexField}
		offset := 0
		for _, text := range texts {
			last := 0
			for _, t := range src.language.Analyze(text) {
				stems.add(t.Term, offset+t.Position)
				words.add(t.Word, 0)
				last = t.Position
			}
			offset += last + gapBetweenItems
			d.size += len(text)
		}
		d.fields = append(d.fields, stems, words)
		summary.value = binary.AppendUvarint(summary.value, uint64(stems.length))
		summary.value = append(append(summary.value, byte(len(src.language.Name))), src.language.Name...)
	}
	return d
}

// document and field hand terms to Bleve that are analysed already.
type document struct {
	id     string
	fields []*field
	size   int
}

func (d *document) ID() string                                 { return d.id }
func (d *document) Size() int                                  { return d.size }
func (d *document) NumPlainTextBytes() uint64                  { return uint64(d.size) }
func (d *document) StoredFieldsBytes() uint64                  { return 0 }
func (d *document) Indexed() bool                              { return true }
func (d *document) AddIDField()                                {}
func (d *document) HasComposite() bool                         { return false }
func (d *document) VisitComposite(bleve.CompositeFieldVisitor) {}

func (d *document) VisitFields(visit bleve.FieldVisitor) {
	for _, f := range d.fields {
		visit(f)
	}
}

type field struct {
	name    string
	value   []byte
	options bleve.FieldIndexingOptions
	length  int
	terms   bleve.TokenFrequencies
}

// add notes an occurrence of a term, and its position unless that is 0.
func (f *field) add(term string, position int) {
	t := f.terms[term]
	if t == nil {
		if f.terms == nil {
			f.terms = bleve.TokenFrequencies{}
		}
		t = &bleve.TokenFreq{Term: []byte(term)}
		f.terms[term] = t
	}
	f.length++
	t.SetFrequency(t.Frequency() + 1)
	if position != 0 {
		t.Locations = append(t.Locations, &bleve.TokenLocation{Position: position})
	}
}

func (f *field) Name() string                                     { return f.name }
func (f *field) Value() []byte                                    { return f.value }
func (f *field) ArrayPositions() []uint64                         { return nil }
func (f *field) EncodedFieldType() byte                           { return 't' }
func (f *field) Analyze()                                         {}
func (f *field) Options() bleve.FieldIndexingOptions              { return f.options }
func (f *field) AnalyzedLength() int                              { return f.length }
func (f *field) AnalyzedTokenFrequencies() bleve.TokenFrequencies { return f.terms }
func (f *field) NumPlainTextBytes() uint64                        { return 0 }
