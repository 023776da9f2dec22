package exec

import (
	"math"
	"strconv"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
)

func entityKind(edge bool) graph.Entity {
	if edge {
		return graph.Relationship
	}
	return graph.Node
}

// lister pushes ids as the values of one variable.
type lister struct {
	r      *run
	out    sink
	entity graph.Entity
	batch  batch
	buffer []graph.ID
}

func newLister(r *run, out sink, v plan.Var, edge bool) *lister {
	l := &lister{r: r, out: out, entity: entityKind(edge)}
	if edge {
		l.batch.relVar = v
	} else {
		l.batch.nodeVar = v
	}
	return l
}

func (l *lister) push(ids []graph.ID) error {
	l.batch.n = len(ids)
	if len(ids) == 0 {
		return nil
	}
	if l.entity == graph.Node {
		l.batch.nodes = ids
	} else {
		l.batch.rels = ids
	}
	if err := l.r.tick(len(ids)); err != nil {
		return err
	}
	return l.out(&l.batch)
}

// drain pushes all that cursor lists, in growing batches, and closes it. It fills each batch before
// it pushes, so the cursor is done with before a short result goes on to anything that writes.
func (l *lister) drain(cursor graph.Cursor) error {
	defer cursor.Close()
	for size := firstScanBatch(); ; size = min(4*size, batchSize()) {
		if len(l.buffer) < size {
			l.buffer = make([]graph.ID, size)
		}
		filled, n := 0, 1
		for n > 0 && filled < size {
			var err error
			if n, err = cursor.Next(l.buffer[filled:size]); err != nil {
				return err
			}
			filled += n
		}
		if err := l.push(l.buffer[:filled]); err != nil || filled < size {
			return err
		}
	}
}

// target is a compiled label or type; with no name, it stands for any.
type target struct {
	entity graph.Entity
	name   *name
}

func newTarget(t schema.Target) target {
	compiled := target{entity: entityKind(t.Edge)}
	switch {
	case t.Name == "":
	case t.Edge:
		compiled.name = newName(graph.RelTypes, t.Name)
	default:
		compiled.name = newName(graph.Labels, t.Name)
	}
	return compiled
}

// token returns the token to pass to the graph, and false if nothing can have the name.
func (t target) token(r *run) (graph.Token, bool) {
	if t.name == nil {
		return graph.NoToken, true
	}
	token := t.name.token(r)
	return token, token != graph.NoToken
}

func (t target) scan(l *lister) error {
	if token, ok := t.token(l.r); ok {
		return l.drain(l.r.graph.Scan(t.entity, token))
	}
	return nil
}

func (c *compiler) scan(op *plan.Scan) stage {
	t := newTarget(op.Target)
	return func(r *run, out sink) sink {
		l := newLister(r, out, op.Var, op.Target.Edge)
		return r.eachRow(func() error { return t.scan(l) })
	}
}

func (c *compiler) count(op *plan.Count) stage {
	targets := []target{newTarget(schema.Target{Name: op.From}), newTarget(op.Target), newTarget(schema.Target{Name: op.To})}
	read := func(r *run) (int64, error) {
		var tokens [3]graph.Token
		for i, t := range targets {
			var ok bool
			if tokens[i], ok = t.token(r); !ok {
				return 0, nil
			}
		}
		if op.Target.Edge {
			return r.graph.CountRels(tokens[0], tokens[1], tokens[2])
		}
		return r.graph.CountNodes(tokens[1])
	}
	return func(r *run, out sink) sink {
		return passing(r, func() error {
			n, err := read(r)
			for _, v := range op.Vars {
				r.frame[v] = value.Int(n)
			}
			return err
		}, out)
	}
}

func (c *compiler) seekByID(op *plan.SeekByID) stage {
	keys := c.keys(op.Key, nil)
	return func(r *run, out sink) sink {
		l := newLister(r, out, op.Var, op.Edge)
		var values []value.Value
		var ids []graph.ID
		return r.eachRow(func() (err error) {
			if values, err = keys(r, values[:0]); err != nil {
				return err
			}
			ids = ids[:0]
			for _, v := range values {
				id, ok := idOf(v, op.ElementID)
				if ok {
					ok, err = r.graph.Exists(l.entity, id)
				}
				if err != nil {
					return err
				} else if ok {
					ids = append(ids, id)
				}
			}
			return l.push(ids)
		})
	}
}

// idOf returns the id for which id(), or elementId(), equals v.
func idOf(v value.Value, elementID bool) (graph.ID, bool) {
	const limit = 1 << 56
	if elementID {
		id, err := strconv.ParseUint(v.Text(), 10, 56)
		return graph.ID(id), err == nil && strconv.FormatUint(id, 10) == v.Text()
	}
	if v.Kind() == value.KindInt {
		return graph.ID(v.Int()), v.Int() >= 0 && v.Int() < limit
	}
	f := v.Float()
	return graph.ID(f), v.Kind() == value.KindFloat && f == math.Trunc(f) && f >= 0 && f < limit
}

func (c *compiler) anyOf(op *plan.AnyOf) stage {
	c.use(op.Var)
	var parts []factory
	for _, part := range op.Plans {
		parts = append(parts, c.operator(part))
	}
	return func(r *run, out sink) sink {
		var seen valueSet
		all := inTurn(r, parts, choosing(r, out, firstOfEach(r, &seen, []plan.Var{op.Var})))
		return r.eachRow(func() error {
			defer seen.clear(r)
			return all()
		})
	}
}
