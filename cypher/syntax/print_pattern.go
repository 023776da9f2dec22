package syntax

import "github.com/settdb/sett/cypher/graph"

// String returns the pattern's text.
func (pattern *Pattern) String() string { return printed(func(p *printer) { p.pattern(pattern) }) }

func (p *printer) pattern(pattern *Pattern) {
	if pattern.Var != nil && pattern.Var.Name != "" {
		p.write(pattern.Var, " = ")
	}
	switch s := pattern.Selector; s.Kind {
	case AllPaths:
	case AnyPaths:
		p.write("ANY ", s.Count, " ")
	case Shortest:
		p.write("SHORTEST ", s.Count, " ")
	case ShortestGroups:
		p.write("SHORTEST ", s.Count, " GROUPS ")
	case ShortestPathFunction:
		p.write("shortestPath")
	case AllShortestPathsFunction:
		p.write("allShortestPaths")
	}
	enclosed := pattern.Selector.Kind.IsFunction() || pattern.InnerVar != nil || pattern.Where != nil
	p.when(enclosed, "(")
	p.when(pattern.InnerVar != nil, pattern.InnerVar, " = ")
	p.elements(pattern.Elements)
	p.when(pattern.Where != nil, " WHERE ", pattern.Where)
	p.when(enclosed, ")")
}

func (p *printer) elements(elements []Element) {
	for i, element := range elements {
		switch e := element.(type) {
		case *NodePattern:
			p.write("(")
			p.filler(&e.Filler, nil)
			p.write(")")
		case *RelPattern:
			p.relationship(e)
		case *Group:
			p.when(i > 0, " ")
			p.write("(")
			p.elements(e.Elements)
			p.when(e.Where != nil, " WHERE ", e.Where)
			p.write(")", e.Repeat.Quantifier())
			p.when(i < len(elements)-1, " ")
		}
	}
}

func (p *printer) relationship(r *RelPattern) {
	p.when(r.Direction == graph.Incoming, "<")
	p.write("-")
	if r.Var != nil && r.Var.Name != "" || r.Labels != nil || r.Length != nil || r.Properties != nil || r.Where != nil {
		p.write("[")
		p.filler(&r.Filler, r.Length)
		p.write("]")
	}
	p.write("-")
	p.when(r.Direction == graph.Outgoing, ">")
	if r.Repeat != nil {
		p.write(r.Repeat.Quantifier())
	}
}

func (p *printer) filler(f *Filler, length *Bounds) {
	start := p.Len()
	p.when(f.Var != nil, f.Var)
	if f.Labels != nil {
		p.write(":", f.Labels.String())
	}
	if length != nil {
		p.write(length.Length())
	}
	if f.Properties != nil {
		p.when(p.Len() > start, " ")
		p.write(f.Properties)
	}
	if f.Where != nil {
		p.when(p.Len() > start, " ")
		p.write("WHERE ", f.Where)
	}
}

// Length returns the bounds as a variable-length relationship spells them.
func (b Bounds) Length() string {
	return printed(func(p *printer) {
		p.write("*")
		p.when(b.Min != 1 || b.Max != Unbounded, b.Min)
		p.when(b.Min != b.Max && (b.Min != 1 || b.Max != Unbounded), "..")
		p.when(b.Min != b.Max && b.Max != Unbounded, b.Max)
	})
}

// Quantifier returns the bounds as a quantified pattern spells them.
func (b Bounds) Quantifier() string {
	return printed(func(p *printer) {
		switch {
		case b.Max == Unbounded && b.Min == 0:
			p.write("*")
		case b.Max == Unbounded && b.Min == 1:
			p.write("+")
		case b.Min == b.Max:
			p.write("{", b.Min, "}")
		case b.Max == Unbounded:
			p.write("{", b.Min, ",}")
		default:
			p.write("{", b.Min, ",", b.Max, "}")
		}
	})
}

// String returns the expression's text, without the colon before it.
func (l *Labels) String() string { return printed(func(p *printer) { p.labels(l) }) }

func (p *printer) labels(l *Labels) {
	term := func(term *Labels) {
		enclosed := term.Op == LabelOr || term.Op == LabelAnd && l.Op != LabelOr
		p.when(enclosed, "(")
		p.labels(term)
		p.when(enclosed, ")")
	}
	switch l.Op {
	case LabelName:
		p.write(Quote(l.Name))
	case LabelWildcard:
		p.write("%")
	case LabelsAll:
		p.write("$(", l.Dynamic, ")")
	case LabelsAny:
		p.write("$any(", l.Dynamic, ")")
	case LabelNot:
		p.write("!")
		term(l.Terms[0])
	default:
		for i, t := range l.Terms {
			p.when(i > 0 && l.Op == LabelAnd, "&")
			p.when(i > 0 && l.Op == LabelOr, "|")
			term(t)
		}
	}
}
