package ddl

import (
	"maps"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/spell"
	"github.com/settdb/sett/indexes/btree"
)

// indexConfig maps the settings in Neo4j's OPTIONS {indexConfig: {...}} to Sett's options. An empty
// option is a setting that makes no difference here.
var indexConfig = map[schema.IndexKind]map[string]string{
	schema.Vector: {
		"vector.dimensions": "dimensions", "vector.similarity_function": "metric", "vector.quantization.enabled": "quantization",
		"vector.hnsw.m": "m", "vector.hnsw.ef_construction": "ef_construction",
	},
	schema.Text: {"fulltext.analyzer": "language", "fulltext.eventually_consistent": ""},
}

// neo4jProviders holds the values of Neo4j's option indexProvider, which all mean the default here.
var neo4jProviders = []string{"range-1.0", "text-1.0", "text-2.0", "point-1.0", "fulltext-1.0", "vector-1.0", "vector-2.0", "native-btree-1.0"}

// options evaluates the OPTIONS of an index, and translates Neo4j's. The provider checks the rest.
func (c *command) options(kind schema.IndexKind, e syntax.Expr) (value.Value, error) {
	given, err := c.constant(e)
	if err != nil || e == nil {
		return given, err
	}
	if given.Kind() != value.KindMap {
		return given, status.Errorf(status.TypeError, "OPTIONS takes a map, not %s", spell.Value(given))
	}
	options := entries(given)
	if p, ok := options["indexProvider"]; ok && !slices.Contains(neo4jProviders, strings.ToLower(p.Text())) {
		return given, status.Errorf(status.ArgumentError,
			"the indexProvider %s is none of Neo4j's (%s). To choose one of Sett's, use the option `provider`", p, strings.Join(neo4jProviders, ", "))
	}
	config, ok := options["indexConfig"]
	if ok && config.Kind() != value.KindMap {
		return given, status.Errorf(status.TypeError, "the option `indexConfig` takes a map, not %s", spell.Value(config))
	}
	delete(options, "indexProvider")
	delete(options, "indexConfig")
	for _, setting := range config.Keys() {
		option, known := indexConfig[kind][strings.ToLower(setting)]
		if _, twice := options[option]; twice {
			return given, status.Errorf(status.ArgumentError, "`%s` and `%s` set the same thing. Give one of them", option, setting)
		}
		if !known {
			settings := slices.Sorted(maps.Keys(indexConfig[kind]))
			return given, status.Errorf(status.ArgumentError, "a %s index has no setting `%s`.%s Its settings are: [%s]",
				kind, setting, status.DidYouMean(setting, settings), strings.Join(settings, ", "))
		}
		if option != "" {
			options[option] = config.Get(setting)
		}
	}
	return value.Map(options), nil
}

func entries(m value.Value) map[string]value.Value {
	all := map[string]value.Value{}
	for i, key := range m.Keys() {
		all[key] = m.Values()[i]
	}
	return all
}

// optionsOf returns all the options that make an index again.
func optionsOf(ix *schema.Index) value.Value {
	options := entries(ix.Options)
	if ix.Provider != "" && ix.Provider != defaultTreeProvider {
		options["provider"] = value.String(ix.Provider)
	}
	if ix.Metric != "" {
		options["metric"] = value.String(string(ix.Metric))
	}
	if ix.Dimensions > 0 {
		options["dimensions"] = value.Int(int64(ix.Dimensions))
	}
	return value.Map(options)
}

// defaultTreeProvider goes without saying, which keeps most statements valid in Neo4j too.
var defaultTreeProvider = btree.Provider{}.Name()
