package text

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/options"
	"github.com/settdb/sett/indexes/text/internal/language"
)

// Provider is the provider named bleve. Its options are language, the default for all properties;
// analyzers, a map from a property to a language of its own; and language_override, the property in
// which an entity names its language.
type Provider struct{}

var (
	_ indexes.Derived   = Provider{}
	_ indexes.Consulter = Provider{}
)

const (
	autoDetect      = "auto_detect"
	defaultLanguage = "english"
)

// Name implements [indexes.Provider].
func (Provider) Name() string { return "bleve" }

// Kind implements [indexes.Provider].
func (Provider) Kind() indexes.Kind { return indexes.Text }

// Configure implements [indexes.Provider].
func (Provider) Configure(def indexes.Definition) (value.Value, error) {
	_, settled, err := readSettings(def)
	return settled, err
}

// Consults implements [indexes.Consulter].
func (Provider) Consults(def indexes.Definition) []string {
	if override := def.Options.Get("language_override").Text(); override != "" {
		return []string{override}
	}
	return nil
}

// Open implements [indexes.Derived].
func (Provider) Open(dir string, def indexes.Definition) (indexes.Index, error) {
	s, _, err := readSettings(def)
	if err != nil {
		return nil, err
	}
	ix, err := openIndex(dir, s)
	if err != nil {
		return nil, err
	}
	return ix, nil
}

type settings struct {
	name       string
	properties []string
	fixed      []*language.Language // by property; nil where the analyzer is not set to a language
	detect     []bool               // by property
	fallback   *language.Language
}

func readSettings(def indexes.Definition) (settings, value.Value, error) {
	r := options.Read(Provider{}.Name(), def.Options)
	general := canonical(r, r.Value("language", value.KindString, value.String(defaultLanguage)))
	r.Settle("language", value.String(general))
	r.Value("language_override", value.KindString, value.Null())

	given, analyzers := r.Value("analyzers", value.KindMap, value.Null()), map[string]value.Value{}
	for i, property := range given.Keys() {
		if !slices.Contains(def.Properties, property) {
			r.Fail(options.Unknown("indexed property", property, def.Properties))
		}
		analyzers[property] = value.String(canonical(r, given.Values()[i]))
	}
	r.Settle("analyzers", value.Null())
	if len(analyzers) > 0 {
		r.Settle("analyzers", value.Map(analyzers))
	}

	s := settings{name: def.Name, properties: def.Properties, fallback: language.Named(general)}
	if general == autoDetect {
		s.fallback = language.Named(defaultLanguage)
	}
	for _, property := range def.Properties {
		own := analyzers[property].Text()
		s.fixed = append(s.fixed, language.Named(own))
		s.detect = append(s.detect, own == autoDetect || general == autoDetect)
	}
	settled, err := r.Done()
	return s, settled, err
}

// canonical returns the proper name of a language or of auto_detect.
func canonical(r *options.Reader, name value.Value) string {
	switch l := language.Named(name.Text()); {
	case name.Kind() != value.KindString:
		r.Fail(status.Errorf(status.ArgumentError, "an analyzer is the name of a language, not of type %s", name.Kind()))
	case l != nil:
		return l.Name
	case strings.EqualFold(name.Text(), autoDetect):
		return autoDetect
	default:
		r.Fail(options.Unknown("language", name.Text(), append(language.Names(), autoDetect)))
	}
	return defaultLanguage
}

// languageOf picks the language of one property of a document: the property's own analyzer, else the
// one that the document names, else the one detected, else the default.
func (s *settings) languageOf(doc indexes.Document, property int, texts []string) *language.Language {
	if l := s.fixed[property]; l != nil {
		return l
	}
	named := ""
	if len(doc.Values) > len(s.properties) {
		named = doc.Values[len(s.properties)].Text()
	}
	if l := language.Named(named); l != nil {
		return l
	}
	if s.detect[property] || named == autoDetect {
		if l := language.Detect(strings.Join(texts, " ")); l != nil {
			return l
		}
	}
	return s.fallback
}
