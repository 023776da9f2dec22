package builtin

import (
	"math"
	"sync"

	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// measure is a sum over the pairs of items of two vectors.
type measure int

const (
	squaredDistance measure = iota
	manhattanDistance
	dotProduct
	cosineSimilarity
	strictCosine // refuses a vector of zeros, as Neo4j does
)

func vectorFunctions() []*Function {
	same := func(x float64) float64 { return x }
	define := func(name, description string, m measure, finish func(float64) float64) *Function {
		vector := types.ListOf(types.Number)
		return strict(name, description, types.Float, func(_ *Env, args []value.Value) (value.Value, error) {
			x, zero, err := measureLists(name, m, args[0], args[1])
			switch {
			case err != nil:
				return null, err
			case zero && m == strictCosine:
				return null, badArgument("%s() is not defined for a vector of zeros", name)
			case zero:
				return null, nil
			}
			return value.Float(finish(x)), nil
		}, Param{"a", vector}, Param{"b", vector})
	}
	return []*Function{
		define("vector_distance", "The Euclidean distance.", squaredDistance, math.Sqrt),
		define("vector_manhattan", "The sum of the absolute differences.", manhattanDistance, same),
		define("vector_dot", "The dot product.", dotProduct, same),
		define("vector_similarity", "The cosine of the angle, from -1 to 1; null if a vector is all zeros.", cosineSimilarity, same),
		define("vector.similarity.cosine", "(1 + cosine) / 2, from 0 to 1.", strictCosine, func(x float64) float64 { return (1 + x) / 2 }),
		define("vector.similarity.euclidean", "1 / (1 + squared distance), from 0 to 1.", squaredDistance,
			func(x float64) float64 { return 1 / (1 + x) }),
	}
}

// measureLists reads packed vectors in place. zero reports a cosine that has no direction to go by.
func measureLists(name string, m measure, a, b value.Value) (x float64, zero bool, err error) {
	if a.Len() != b.Len() {
		return 0, false, badArgument("%s() needs vectors of one length, but got %d and %d", name, a.Len(), b.Len())
	}
	if _, packed := a.Vector(); !packed {
		a, b = b, a // every measure is symmetric
	}
	p, aPacked := a.Vector()
	q, bPacked := b.Vector()
	if aPacked && bPacked {
		x, zero = measureFloats(m, p, q)
		return x, zero, nil
	}
	buffer := unpacked.Get().(*[]float64)
	defer unpacked.Put(buffer)
	floats := (*buffer)[:0]
	for _, list := range [2]value.Value{b, a} {
		if _, packed := list.Vector(); packed {
			break
		}
		for _, item := range list.List() {
			if !isNumber(item) {
				return 0, false, badValue("%s() needs lists of numbers, but one holds %s", name, item.Kind())
			}
			floats = append(floats, item.Float())
		}
	}
	*buffer = floats
	if aPacked {
		x, zero = measureFloats(m, p, floats)
	} else {
		x, zero = measureFloats(m, floats[b.Len():], floats[:b.Len()])
	}
	return x, zero, nil
}

var unpacked = sync.Pool{New: func() any { return new([]float64) }}

// measureFloats adds up in one order whatever the types, so that packing a vector changes no result.
func measureFloats[A, B float32 | float64](m measure, a []A, b []B) (sum float64, zero bool) {
	b = b[:len(a)]
	switch m {
	case squaredDistance:
		for i, x := range a {
			d := float64(x) - float64(b[i])
			sum += d * d
		}
	case manhattanDistance:
		for i, x := range a {
			sum += math.Abs(float64(x) - float64(b[i]))
		}
	case dotProduct:
		for i, x := range a {
			sum += float64(x) * float64(b[i])
		}
	case cosineSimilarity, strictCosine:
		var aa, bb float64
		for i := range a {
			x, y := float64(a[i]), float64(b[i])
			sum = sum + x*y
			aa = aa + x*x
			bb = bb + y*y
		}
		if aa == 0 || bb == 0 {
			return 0, true
		}
		norms := math.Sqrt(aa * bb) // exact for equal vectors
		if norms == 0 || math.IsInf(norms, 0) {
			norms = math.Sqrt(aa) * math.Sqrt(bb)
		}
		sum = max(-1, min(sum/norms, 1))
	}
	return sum, false
}
