package builtin

import (
	"math"
	"math/bits"
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/temporal"
	"github.com/settdb/sett/cypher/value"
)

// summer adds integers in 128 bits, so whether a sum overflows does not depend on the order of rows.
type summer struct {
	mean, anyFloat bool
	count          int64
	high           int64
	low            uint64
	floats         float64
	shrunk         float64 // floats times 2^-64, for a mean whose sum is too large for a float
	durations      value.Value
}

func (s *summer) Add(_ *Env, args []value.Value) (err error) {
	v := args[0]
	switch kind := v.Kind(); {
	case kind != value.KindInt && kind != value.KindFloat && kind != value.KindDuration:
		return badValue("sum() and avg() need numbers or durations, but got %s", kind)
	case s.count > 0 && (kind == value.KindDuration) == s.durations.IsNull():
		return badValue("sum() and avg() cannot mix numbers with durations")
	case kind == value.KindInt:
		var carry uint64
		s.low, carry = bits.Add64(s.low, uint64(v.Int()), 0)
		s.high += v.Int()>>63 + int64(carry)
	case kind == value.KindFloat:
		s.anyFloat = true
		s.floats += v.Float()
		s.shrunk += v.Float() * 0x1p-64
	case s.count == 0:
		s.durations = v
	default:
		s.durations, err = temporal.Add(s.durations, v.Duration())
	}
	s.count++
	return err
}

func (s *summer) Result(*Env) (value.Value, error) {
	fits := s.high == int64(s.low)>>63
	total := s.floats + float64(int64(s.low))
	if !fits {
		total = s.floats + (float64(s.high)*0x1p64 + float64(s.low))
	}
	switch {
	case s.mean && s.count == 0:
		return null, nil
	case s.mean && !s.durations.IsNull():
		return temporal.Divide(s.durations.Duration(), value.Int(s.count))
	case s.mean && math.IsInf(total, 0):
		return value.Float(s.shrunk / float64(s.count) * 0x1p64), nil
	case s.mean:
		return value.Float(total / float64(s.count)), nil
	case !s.durations.IsNull():
		return s.durations, nil
	case s.anyFloat:
		return value.Float(total), nil
	case fits:
		return value.Int(int64(s.low)), nil
	default:
		return null, tooLarge("the sum")
	}
}

// deviation uses Welford's method, which is stable and keeps no values.
type deviation struct {
	sample               bool
	count, mean, squares float64
}

func (d *deviation) Add(_ *Env, args []value.Value) error {
	if !isNumber(args[0]) {
		return badValue("a standard deviation needs numbers, but got %s", args[0].Kind())
	}
	x := args[0].Float()
	delta := x - d.mean
	d.count++
	d.mean += delta / d.count
	d.squares += delta * (x - d.mean)
	return nil
}

func (d *deviation) Result(*Env) (value.Value, error) {
	switch {
	case d.count < 2:
		return value.Float(0), nil
	case d.sample:
		return value.Float(math.Sqrt(d.squares / (d.count - 1))), nil
	default:
		return value.Float(math.Sqrt(d.squares / d.count)), nil
	}
}

// percentile takes its fraction from the first row, and checks it on every row.
type percentile struct {
	interpolate bool
	fraction    float64
	// The values are in integers for as long as they are all of that kind, and then in numbers. Integers take half the
	// room, and sort several times as fast.
	integers []int64
	numbers  []value.Value
}

func (p *percentile) Add(env *Env, args []value.Value) error {
	if !isNumber(args[0]) || !isNumber(args[1]) {
		return badValue("a percentile needs two numbers, but got %s and %s", args[0].Kind(), args[1].Kind())
	}
	if f := args[1].Float(); f < 0 || f > 1 || math.IsNaN(f) {
		return outOfRange("a percentile is from 0.0 to 1.0, not %s", args[1])
	}
	if len(p.integers)+len(p.numbers) == 0 {
		p.fraction = args[1].Float()
	}
	const integerBytes = 8
	if args[0].Kind() == value.KindInt && p.numbers == nil {
		p.integers = append(p.integers, args[0].Int())
		return env.Hold(integerBytes)
	}
	if err := env.Hold(limit.ValueBytes + (limit.ValueBytes-integerBytes)*int64(len(p.integers))); err != nil {
		return err
	}
	for _, i := range p.integers {
		p.numbers = append(p.numbers, value.Int(i))
	}
	p.integers, p.numbers = nil, append(p.numbers, args[0])
	return nil
}

func (p *percentile) at(i int) value.Value {
	if p.numbers == nil {
		return value.Int(p.integers[i])
	}
	return p.numbers[i]
}

func (p *percentile) Result(*Env) (value.Value, error) {
	n := float64(len(p.integers) + len(p.numbers))
	if n == 0 {
		return null, nil
	}
	slices.Sort(p.integers)
	slices.SortFunc(p.numbers, compare.Order)
	if !p.interpolate {
		return p.at(max(int(math.Ceil(p.fraction*n))-1, 0)), nil
	}
	index, share := math.Modf(p.fraction * (n - 1))
	below := p.at(int(index)).Float()
	if share == 0 || below == p.at(int(index)+1).Float() {
		return value.Float(below), nil
	}
	return value.Float(below*(1-share) + p.at(int(index)+1).Float()*share), nil
}
