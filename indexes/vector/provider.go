package vector

import (
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/options"
)

// Provider is one of [HNSW], [Flat] and [Coder].
type Provider string

// The providers.
const (
	HNSW  Provider = "hnsw"
	Flat  Provider = "flat"
	Coder Provider = "coder"
)

var _ indexes.Derived = HNSW

// The values of the option quantization.
const (
	quantizeAuto = "auto"
	quantizeNone = "none"
	quantizeInt8 = "int8"
)

type settings struct {
	provider                    Provider
	metric                      indexes.Metric
	m, efConstruction, efSearch int // an efSearch of 0 is auto
	quantization                string
}

// Name implements [indexes.Provider].
func (p Provider) Name() string { return string(p) }

// Kind implements [indexes.Provider].
func (Provider) Kind() indexes.Kind { return indexes.Vector }

// Configure implements [indexes.Provider].
func (p Provider) Configure(def indexes.Definition) (value.Value, error) {
	_, settled, err := p.read(def)
	return settled, err
}

// Open implements [indexes.Derived].
func (p Provider) Open(dir string, def indexes.Definition) (indexes.Index, error) {
	s, _, err := p.read(def)
	if err != nil {
		return nil, err
	}
	ix := &index{settings: s, dir: dir}
	if err := ix.load(); err != nil {
		return nil, err
	}
	return ix, nil
}

func (p Provider) read(def indexes.Definition) (settings, value.Value, error) {
	r := options.Read(p.Name(), def.Options)
	s := settings{provider: p, metric: def.Metric, quantization: quantizeNone}
	switch p {
	case HNSW:
		s.m = r.Int("m", 16, 2, 512)
		s.efConstruction = r.Int("ef_construction", 200, 1, widestBeam)
		if given := def.Options.Get("ef_search"); given.IsNull() || given.Kind() == value.KindString {
			r.Choice("ef_search", "auto")
		} else {
			s.efSearch = r.Int("ef_search", autoWidth, 1, widestBeam)
		}
		s.quantization = readQuantization(r, def.Options)
	case Coder:
		s.m = r.Int("m", 48, 2, 512)
		s.efConstruction = r.Int("ef_construction", 200, 1, widestBeam)
		s.efSearch = r.Int("ef_search", 400, 1, widestBeam)
	case Flat:
		s.quantization = readQuantization(r, def.Options)
	}
	settled, err := r.Done("dimensions", "metric")
	return s, settled, err
}

// readQuantization also takes a boolean, which is how Neo4j spells the option.
func readQuantization(r *options.Reader, given value.Value) string {
	const name = "quantization"
	if given.Get(name).Kind() != value.KindBool {
		return r.Choice(name, quantizeAuto, quantizeNone, quantizeInt8)
	}
	choice := quantizeNone
	if given.Get(name).Bool() {
		choice = quantizeInt8
	}
	r.Settle(name, value.String(choice))
	return choice
}

// bits returns the size of a code for each dimension, or 0 if vectors of that length are held as floats.
//
// The error of an estimate falls with the root of the dimensions, so long vectors need the fewest bits. Short ones take
// less room than their links, and gain nothing. Flat allows for the worst error, which at 4 bits would have it read most
// vectors from the store.
func (s settings) bits(dimensions int) int {
	switch {
	case s.quantization == quantizeNone, s.quantization == quantizeAuto && dimensions < 64:
		return 0
	case s.quantization == quantizeInt8, s.provider == Flat, dimensions < 256:
		return 8
	default:
		return 4
	}
}

func (s settings) newGraph() graph {
	switch s.provider {
	case HNSW:
		return newSmallWorld(s.m, s.efConstruction)
	case Coder:
		return newCoderGraph(s)
	default:
		return nil
	}
}
