package plan

import (
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// seekDiscriminator solves c from its bound ends through the indexes of its type, if a predicate
// bounds the discriminator. It returns nil otherwise. Such a seek always takes the place of the
// expansion, because averages cannot tell how many edges lie between two given nodes.
func (s *search) seekDiscriminator(p *partial, c *connection, flag int) *partial {
	if c.kind != single || len(c.types) != 1 || !s.optimized() || !s.isBound(p, c.left) && !s.isBound(p, c.right) {
		return nil
	}
	t := s.Schema.Type(schema.Target{Edge: true, Name: c.types[0]})
	if t == nil || len(t.Indexes) == 0 {
		return nil
	}
	hop := s.hop(p, c, !s.isBound(p, c.left))
	if !hop.Into && s.leafHint(hop.To) >= 0 || s.leafHint(c.rel) >= 0 {
		return nil
	}
	var sides []leaf
	for _, dir := range []graph.Direction{graph.Outgoing, graph.Incoming} {
		if hop.Direction&dir == 0 {
			continue
		}
		side, ok := s.seekSide(p, t, c.rel, hop, dir)
		if !ok {
			return nil
		}
		sides = append(sides, side)
	}
	to := s.anchor(hop.To, s.graph)
	all, reaching := s.fan(s.anchor(hop.From, s.graph), c.types, hop.Direction, to)
	share, l := sides[0].rows/s.population(t.Target), sides[0]
	if len(sides) > 1 {
		l = s.anyOf(c.rel, true, sides, l.solves...)
	}
	if hop.Into {
		all = reaching / s.population(to)
	}
	before, differs := p.node.Rows, hop.Differs
	rows := before * all * share
	const few = 100 // so many seeks are cheap beside any plan that starts elsewhere
	p = s.then(p, l.op, rows, before*expandCost+max(before-few, 0)*4*seekCost+rows*hopCost, append(l.solves, flag)...)
	hop.Differs = nil
	if !hop.Into {
		p = s.then(p, &Endpoints{Hop: hop, Rel: c.rel, FromBound: true}, rows, rows*hopCost)
		p = s.testLabel(p, hop.To, to, before*reaching*share)
	}
	if len(differs) > 0 {
		p = s.then(p, &DistinctRels{c.rel, differs}, p.node.Rows, p.node.Rows)
	}
	return p
}

// seekSide returns the seek for the relationships that have the direction dir at hop.From.
func (s *search) seekSide(p *partial, t *schema.Type, rel Var, hop Hop, dir graph.Direction) (leaf, bool) {
	near, far := schema.StartKey, schema.EndKey
	if dir == graph.Incoming {
		near, far = far, near
	}
	ends := &predicate{implies: []Comparison{{rel, schema.Path{near}, schema.Equal, s.Ref(hop.From)}}}
	if hop.Into {
		ends.implies = append(ends.implies, Comparison{rel, schema.Path{far}, schema.Equal, s.Ref(hop.To)})
	}
	ix := t.Indexes[slices.IndexFunc(t.Indexes, func(ix *schema.Index) bool {
		return len(ix.Properties) == len(ends.implies)+1 && (hop.Into || ix.Properties[0][0] == near)
	})]
	usable := s.usable(p, rel)
	for i, pr := range usable { // a property that is named like an end is not that end
		if pr != nil && !slices.ContainsFunc(slices.Concat(pr.comparisons, pr.implies), func(c Comparison) bool { return c.Var == rel && c.Path[0] == t.EdgeKey() }) {
			usable[i] = nil
		}
	}
	l, ok := s.seek(rel, ix, append(usable, ends), nil)
	if !ok {
		return l, false
	}
	op := l.op.(*IndexSeek)
	return l, len(op.Equal) == len(ix.Properties) || op.Lower != nil || op.Upper != nil || op.Prefix != nil
}

// validityBounds returns what temporal_active_at or temporal_overlaps says of valid_from, where that is
// the time of a temporal type.
func (p *planner) validityBounds(e Expr, g *queryGraph) []Comparison {
	call, ok := e.(*syntax.Call)
	if !ok {
		return nil
	}
	operator := schema.LessOrEqual
	switch p.Query.Functions[call] {
	case builtin.ActiveAt:
	case builtin.Overlaps:
		operator = schema.Less
	default:
		return nil
	}
	v, ok := call.Args[0].(*syntax.Variable)
	last := call.Args[len(call.Args)-1:]
	if !ok || !slices.ContainsFunc(p.targetsOf(v.ID, g), p.Schema.IsTemporal) || slices.Contains(syntax.FreeVars(last...), v.ID) {
		return nil
	}
	// The checked query is shared, so the plan gets a copy that knows one more call.
	bound, q := &syntax.Call{Source: call.Source, Name: builtin.Instant.Name, Args: last}, *p.Query
	q.Functions = maps.Clone(q.Functions)
	q.Functions[bound], p.Query = builtin.Instant, &q
	return []Comparison{{v.ID, schema.Path{schema.ValidFrom}, operator, bound}}
}
