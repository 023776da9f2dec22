package builtin

import (
	"slices"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func aggregates() []*Function {
	define := func(name, description string, result types.Type, start func() Aggregator, params ...Param) *Function {
		return &Function{Name: name, Description: description, Params: params, Result: result, Aggregate: start}
	}
	var (
		anything = Param{"input", types.Any}
		number   = Param{"input", types.Number}
		amount   = Param{"input", types.Number | types.Duration}
		fraction = Param{"percentile", types.Number}
	)
	return []*Function{
		define("count", "The number of values.", types.Int, func() Aggregator { return new(counter) }, anything),
		define("collect", "The values as a list.", types.List, func() Aggregator { return new(collector) }, anything).
			inferring(func(args []types.Type) types.Type { return types.ListOf(args[0]) }),
		define("min", "The value that ORDER BY puts first.", types.Any, func() Aggregator { return &extreme{side: -1} }, anything).inferring(firstType),
		define("max", "The value that ORDER BY puts last.", types.Any, func() Aggregator { return &extreme{side: 1} }, anything).inferring(firstType),
		define("sum", "The sum of numbers or of durations; 0 for no values.", amount.Type, func() Aggregator { return new(summer) }, amount).
			inferring(func(args []types.Type) types.Type { return args[0]&amount.Type | types.Int }),
		define("avg", "The mean of numbers or of durations.", types.Float|types.Duration, func() Aggregator { return &summer{mean: true} }, amount).
			inferring(func(args []types.Type) types.Type { return args[0]&types.Duration | types.Float }),
		define("stDev", "The standard deviation of a sample; 0.0 for fewer than two values.", types.Float,
			func() Aggregator { return &deviation{sample: true} }, number),
		define("stDevP", "The standard deviation of a whole population; 0.0 for no values.", types.Float,
			func() Aggregator { return new(deviation) }, number),
		define("percentileCont", "A percentile, from 0 to 1, interpolated between the two nearest values.", types.Float,
			func() Aggregator { return &percentile{interpolate: true} }, number, fraction),
		define("percentileDisc", "The lowest value that reaches a percentile, from 0 to 1.", types.Number,
			func() Aggregator { return new(percentile) }, number, fraction),
	}
}

type counter int64

func (c *counter) Add(*Env, []value.Value) error {
	*c++
	return nil
}

func (c *counter) Result(*Env) (value.Value, error) { return value.Int(int64(*c)), nil }

type collector struct{ items []value.Value }

func (c *collector) Add(env *Env, args []value.Value) error {
	if err := env.Hold(limit.SizeOf(args[0])); err != nil {
		return err
	}
	if len(c.items) == cap(c.items) {
		c.items = slices.Grow(c.items, len(c.items)) // append adds only a quarter to a long slice, and so copies each item five times
	}
	c.items = append(c.items, args[0])
	return env.roomToNest(args[0])
}

func (c *collector) Result(*Env) (value.Value, error) { return value.List(c.items...), nil }

type extreme struct {
	side int
	best value.Value
	held int64 // the size of the largest value kept so far
}

func (e *extreme) Add(env *Env, args []value.Value) error {
	if !e.best.IsNull() && compare.Order(args[0], e.best) != e.side {
		return nil
	}
	if size := limit.SizeOf(args[0]); size > e.held {
		if err := env.Hold(size - e.held); err != nil {
			return err
		}
		e.held = size
	}
	e.best = args[0]
	return nil
}

func (e *extreme) Result(*Env) (value.Value, error) { return e.best, nil }
