package exec

import (
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// budget keeps a list or map that is being built within the limits. It counts what the items share
// once for each, because that is what comparing or sending the value costs. So no value is ever so
// large or so deep that walking it cannot be interrupted.
type budget struct{ bytes int64 }

func (b *budget) admit(r *run, item value.Value) error {
	if k := item.Kind(); k == value.KindList || k == value.KindMap {
		if limit.Nesting(item, r.MaxNesting-1) != nil {
			return limit.TooDeep("the value", r.MaxNesting)
		}
	}
	return b.count(r, item)
}

func (b *budget) count(r *run, item value.Value) error {
	size := limit.SizeOf(item)
	b.bytes, r.work = b.bytes+size, r.work-int(size/256)
	return r.Memory.Fits(b.bytes)
}

// collect evaluates the items of a list or map.
func (r *run) collect(items []eval, at positioned) ([]value.Value, error) {
	var b budget
	values := make([]value.Value, len(items))
	for i, item := range items {
		var err error
		if values[i], err = item(r); err != nil {
			return nil, err
		}
		if err := b.admit(r, values[i]); err != nil {
			return nil, located(err, at)
		}
	}
	return values, nil
}

func (c *compiler) list(e *syntax.List) eval {
	items := c.exprs(e.Items)
	return func(r *run) (value.Value, error) {
		values, err := r.collect(items, e)
		return value.List(values...), err
	}
}

// sortedEntries returns keys in order, each once with the last of its items.
func sortedEntries(keys []string, items []eval) ([]string, []eval) {
	byKey := map[string]eval{}
	for i, key := range keys {
		byKey[key] = items[i]
	}
	keys, items = slices.Sorted(maps.Keys(byKey)), nil
	for _, key := range keys {
		items = append(items, byKey[key])
	}
	return keys, items
}

func (c *compiler) mapOf(keys []string, items []eval, at positioned) eval {
	keys, items = sortedEntries(keys, items)
	return func(r *run) (value.Value, error) {
		values, err := r.collect(items, at)
		if err != nil {
			return null, err
		}
		return value.SortedMap(keys, values), nil
	}
}

func (c *compiler) mapLiteral(e *syntax.Map) eval { return c.mapOf(e.Keys, c.exprs(e.Values), e) }

func (c *compiler) mapProjection(e *syntax.MapProjection) eval {
	items := make([]eval, len(e.Keys))
	for i, item := range e.Values {
		if item == nil {
			item = &syntax.Property{Source: e.Source, Subject: e.Subject, Key: e.Keys[i]}
		}
		items[i] = c.expr(item)
	}
	listed := c.mapOf(e.Keys, items, e)
	return then(c.expr(e.Subject), func(r *run, subject value.Value) (value.Value, error) {
		_, isEntity := entityOf(subject)
		if subject.IsNull() {
			return null, nil
		} else if !isEntity && subject.Kind() != value.KindMap {
			return null, typeError("a map projection", "a map, a node or a relationship", subject).At(e.At)
		}
		own, err := listed(r)
		if err != nil || !e.All {
			return own, err
		}
		all, err := builtin.PropertiesOf(&r.Env, subject)
		return overlay(all, own), located(err, e)
	})
}

// overlay returns the map base with the entries of top added.
func overlay(base, top value.Value) value.Value {
	if top.Len() == 0 {
		return base
	}
	entries := entriesOf(base)
	maps.Copy(entries, entriesOf(top))
	return value.Map(entries)
}

func entriesOf(m value.Value) map[string]value.Value {
	entries := make(map[string]value.Value, m.Len())
	for i, key := range m.Keys() {
		entries[key] = m.Values()[i]
	}
	return entries
}

// overList compiles an expression that is null for a null list, and otherwise what f makes of it.
func (c *compiler) overList(list syntax.Expr, f func(r *run, list value.Value) (value.Value, error)) eval {
	return then(c.expr(list), func(r *run, v value.Value) (value.Value, error) {
		switch v.Kind() {
		case value.KindNull:
			return null, nil
		case value.KindList:
			return f(r, v)
		default:
			return null, typeError("IN", "a LIST", v).At(list.Pos())
		}
	})
}

func (c *compiler) comprehension(e *syntax.Comprehension) eval {
	if e.Quantifier != syntax.Each {
		return c.quantifier(e)
	}
	keep, result := c.test(e.Where), c.expr(e.Var)
	if e.Result != nil {
		result = c.expr(e.Result)
	}
	return c.overList(e.List, func(r *run, list value.Value) (value.Value, error) {
		var b budget
		var items []value.Value
		for i := range list.Len() {
			r.frame[e.Var.ID] = list.At(i)
			if err := r.tick(1); err != nil {
				return null, err
			}
			if ok, err := keep(r); err != nil {
				return null, err
			} else if !ok {
				continue
			}
			item, err := result(r)
			if err == nil {
				err = located(b.admit(r, item), e)
			}
			if err != nil {
				return null, err
			}
			items = append(items, item)
		}
		return value.List(items...), nil
	})
}

func (c *compiler) quantifier(e *syntax.Comprehension) eval {
	if sought := c.soughtBy(e); sought != nil {
		return c.quantifiedIn(e, sought)
	}
	where := c.truth(e.Where)
	return c.overList(e.List, func(r *run, list value.Value) (value.Value, error) {
		trues, unknown := 0, false
		for i := range list.Len() {
			r.frame[e.Var.ID] = list.At(i)
			v, err := where(r)
			if err == nil {
				err = r.tick(1)
			}
			switch {
			case err != nil:
				return null, err
			case v.IsNull():
				unknown = true
			case !v.Bool():
				if e.Quantifier == syntax.All {
					return v, nil
				}
			case e.Quantifier == syntax.Any:
				return v, nil
			case e.Quantifier == syntax.None || e.Quantifier == syntax.Single && trues > 0:
				return value.Bool(false), nil
			default:
				trues++
			}
		}
		if unknown {
			return null, nil
		}
		return value.Bool(e.Quantifier == syntax.All || e.Quantifier == syntax.None || trues == 1), nil
	})
}

func (c *compiler) reduce(e *syntax.Reduce) eval {
	initial, step := c.expr(e.Initial), c.expr(e.Step)
	return c.overList(e.List, func(r *run, list value.Value) (value.Value, error) {
		total, err := initial(r)
		for i := 0; err == nil && i < list.Len(); i++ {
			r.frame[e.Accumulator.ID], r.frame[e.Var.ID] = total, list.At(i)
			if total, err = step(r); err == nil {
				size := limit.SizeOf(total)
				if err = located(r.Memory.Fits(size), e); err == nil {
					err = r.tick(1 + int(size/256))
				}
			}
		}
		return total, err
	})
}

// properties returns the properties of an entity as a map.
func (r *run) properties(entity graph.Entity, id graph.ID) (value.Value, error) {
	return builtin.PropertiesOf(&r.Env, entity.Ref(id))
}
