package host

import (
	"errors"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/indexes/internal/options"
)

// Configure checks the description of a new index, and returns a copy with its provider, metric and
// options settled. The options provider, metric and dimensions may come in ix.Options or in their
// own fields, and end up in the fields. Configuring the result again changes nothing.
func (h *Host) Configure(ix *schema.Index) (*schema.Index, error) {
	settled := *ix
	if err := liftOptions(&settled); err != nil {
		return nil, err
	}
	if err := checkShape(&settled); err != nil {
		return nil, err
	}
	p, err := h.opts.Registry.Lookup(indexes.Kind(ix.Kind), settled.Provider)
	if err != nil {
		return nil, err
	}
	settled.Provider = p.Name()
	if settled.Options, err = p.Configure(binding.Definition(&settled)); err != nil {
		if _, ok := errors.AsType[*status.Error](err); !ok {
			err = status.Errorf(status.ArgumentError, "the index provider `%s` refuses the index: %w", p.Name(), err)
		}
		return nil, err
	}
	return &settled, nil
}

// liftOptions moves the options that are not the provider's into their fields.
func liftOptions(ix *schema.Index) error {
	if ix.Options.Kind() != value.KindMap {
		return nil
	}
	general, rest := map[string]value.Value{}, map[string]value.Value{}
	for i, key := range ix.Options.Keys() {
		switch v := ix.Options.Values()[i]; {
		case key != "provider" && (ix.Kind != schema.Vector || key != "metric" && key != "dimensions"):
			rest[key] = v
		case !v.IsNull():
			general[key] = v
		}
	}
	r := options.Read(ix.Provider, value.Map(general))
	ix.Provider = r.Value("provider", value.KindString, value.String(ix.Provider)).Text()
	ix.Metric = schema.Metric(r.Value("metric", value.KindString, value.String(string(ix.Metric))).Text())
	if _, given := general["dimensions"]; given {
		ix.Dimensions = r.Int("dimensions", 1, 1, indexes.MaxDimensions)
	}
	ix.Options = value.Map(rest)
	_, err := r.Done()
	return err
}

func checkShape(ix *schema.Index) error {
	refuse := func(format string, args ...any) error { return status.Errorf(status.ArgumentError, format, args...) }
	if len(ix.Properties) == 0 || slices.ContainsFunc(ix.Properties, func(p schema.Path) bool { return len(p) == 0 }) {
		return refuse("an index needs at least one property")
	}
	for i, p := range ix.Properties {
		if slices.ContainsFunc(ix.Properties[:i], func(q schema.Path) bool { return p.String() == q.String() }) {
			return refuse("the index lists the property `%s` twice. List it once", p)
		}
	}
	if ix.Kind != schema.BTree && (ix.Unique || len(ix.Where) > 0) {
		return refuse("a %s index cannot be UNIQUE or have a WHERE; only a B-tree can", ix.Kind)
	}
	if ix.Kind != schema.Vector {
		return nil
	}
	if ix.Metric = schema.Metric(strings.ToLower(string(ix.Metric))); ix.Metric == "" {
		ix.Metric = schema.Cosine
	}
	metrics := []string{string(schema.Cosine), string(schema.Euclidean), string(schema.Dot)}
	switch {
	case len(ix.Properties) > 1:
		return refuse("a vector index holds one property, not %d. Create an index for each", len(ix.Properties))
	case !slices.Contains(metrics, string(ix.Metric)):
		return options.Unknown("metric", string(ix.Metric), metrics)
	case ix.Dimensions < 0 || ix.Dimensions > indexes.MaxDimensions:
		return refuse("the option `dimensions` must be from 1 to %d, not %d", indexes.MaxDimensions, ix.Dimensions)
	}
	return nil
}
