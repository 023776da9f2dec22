package syntax

import "slices"

// Inspector visits every part of a query, subqueries included. Any of its functions may be nil.
type Inspector struct {
	Clause  func(Clause)
	Element func(Element)
	// Expr is given the address of each expression, before those inside it, and may replace it.
	Expr func(*Expr)
}

// Query visits q.
func (in Inspector) Query(q *Query) {
	for _, part := range q.Parts {
		for _, c := range part {
			in.clause(c)
		}
	}
}

func (in Inspector) expr(e *Expr) {
	if in.Expr != nil {
		in.Expr(e)
	}
	if subquery, ok := (*e).(*Subquery); ok {
		in.Query(subquery.Query)
	}
	(*e).Operands(in.expr)
}

func (in Inspector) clause(c Clause) {
	if in.Clause != nil {
		in.Clause(c)
	}
	switch c := c.(type) {
	case *Match:
		in.patterns(c.Patterns)
		each(in.expr, &c.Where)
	case *Unwind:
		in.expr(&c.List)
	case *LoadCSV:
		in.expr(&c.URL)
	case *Projection:
		for _, item := range slices.Concat(c.Ranks, c.Keys, c.Aggregates, c.Items) {
			in.expr(&item.Expr)
		}
		for _, key := range c.OrderBy {
			in.expr(&key.Expr)
		}
		each(in.expr, &c.Skip, &c.Limit, &c.Where)
	case *Create:
		in.patterns(c.Patterns)
	case *Merge:
		in.patterns(c.Patterns)
		in.assignments(slices.Concat(c.OnCreate, c.OnMatch))
	case *Set:
		in.assignments(c.Items)
	case *Delete:
		eachOf(in.expr, c.Targets)
	case *Foreach:
		in.expr(&c.List)
		in.Query(&Query{Parts: [][]Clause{c.Body}})
	case *CallProcedure:
		eachOf(in.expr, c.Args)
		each(in.expr, &c.Where)
	case *CallSubquery:
		in.Query(c.Query)
		if c.Batches != nil {
			each(in.expr, &c.Batches.Rows)
		}
	case *Show:
		eachOf(in.expr, c.IDs)
		each(in.expr, &c.Where)
		if c.Yield != nil {
			in.clause(c.Yield)
		}
	default:
		in.reshaping(c)
	}
}

func (in Inspector) assignments(items []*Assignment) {
	for _, a := range items {
		each(in.expr, &a.Target, &a.Value)
		a.Labels.Operands(in.expr)
	}
}

func (in Inspector) patterns(patterns []*Pattern) {
	for _, p := range patterns {
		in.elements(p.Elements)
		each(in.expr, &p.Where)
	}
}

func (in Inspector) elements(elements []Element) {
	for _, element := range elements {
		if in.Element != nil {
			in.Element(element)
		}
		if g, ok := element.(*Group); ok {
			in.elements(g.Elements)
			each(in.expr, &g.Where)
			continue
		}
		f := FillerOf(element)
		f.Labels.Operands(in.expr)
		each(in.expr, &f.Properties, &f.Where)
	}
}
