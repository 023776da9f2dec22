package syntax

import (
	"strings"

	"github.com/settdb/sett/cypher/value"
)

func (c *Match) print(p *printer) {
	p.when(c.Optional, "OPTIONAL ")
	p.write("MATCH ", c.Patterns)
	for _, h := range c.Hints {
		p.write(" ", h.String())
	}
	p.when(c.Where != nil, " WHERE ", c.Where)
}

// String returns the hint's text.
func (h *Hint) String() string {
	return printed(func(p *printer) {
		p.write("USING ", string(h.Kind), " ", h.Vars)
		p.when(h.Kind != JoinHint, ":", Quote(h.Label))
		if h.Properties != nil {
			p.write("(")
			printList(p, h.Properties, func(key string) { p.write(quoteDotted(key)) })
			p.write(")")
		}
	})
}

func (c *Unwind) print(p *printer) { p.write("UNWIND ", c.List, " AS ", c.Var) }

func (c *LoadCSV) print(p *printer) {
	p.write("LOAD CSV ")
	p.when(c.Headers, "WITH HEADERS ")
	p.write("FROM ", c.URL, " AS ", c.Var)
	p.when(c.Delimiter != 0, " FIELDTERMINATOR ", value.String(string(c.Delimiter)).String())
}

func (c *Projection) print(p *printer) {
	p.when(c.Return, "RETURN ")
	p.when(!c.Return, "WITH ")
	c.printBody(p)
}

func (c *Projection) printBody(p *printer) {
	p.when(c.Distinct, "DISTINCT ")
	p.when(c.Star, "*")
	p.when(c.Star && len(c.Items) > 0, ", ")
	printList(p, c.Items, func(item *Item) {
		// The text of an item without an alias names its column, so it is kept as written.
		if item.Var == nil && item.Text != "" {
			p.write(item.Text)
			return
		}
		p.write(item.Expr)
		p.when(item.Var != nil, " AS ", item.Var)
	})
	p.when(len(c.OrderBy) > 0, " ORDER BY ")
	printList(p, c.OrderBy, func(key *SortKey) {
		p.write(key.Expr)
		p.when(key.Descending, " DESC")
	})
	p.when(c.Skip != nil, " SKIP ", c.Skip)
	p.when(c.Limit != nil, " LIMIT ", c.Limit)
	p.when(c.Where != nil, " WHERE ", c.Where)
}

func (*Finish) print(p *printer) { p.write("FINISH") }

func (c *Create) print(p *printer) { p.write("CREATE ", c.Patterns) }

func (c *Merge) print(p *printer) {
	p.write("MERGE ")
	p.when(c.Mode != MergeRows, string(c.Mode), " ")
	p.write(c.Patterns)
	p.when(len(c.OnCreate) > 0, " ON CREATE SET ", c.OnCreate)
	p.when(len(c.OnMatch) > 0, " ON MATCH SET ", c.OnMatch)
}

func (c *Set) print(p *printer) {
	p.when(c.Remove, "REMOVE ")
	p.when(!c.Remove, "SET ")
	p.write(c.Items)
	p.when(c.SkipViolations, " ON VIOLATION SKIP")
}

// String returns the assignment's text.
func (a *Assignment) String() string { return printed(func(p *printer) { p.assignment(a) }) }

func (p *printer) assignment(a *Assignment) {
	if a.Edit != "" {
		p.write(string(a.Edit), "(", a.Target, ", ", a.Value, ")")
		return
	}
	p.expr(a.Target, postfixing)
	switch a.Op {
	case SetProperty, ReplaceProperties:
		p.write(" = ", a.Value)
	case MergeProperties:
		p.write(" += ", a.Value)
	case AddLabels, RemoveLabels:
		p.write(":", a.Labels.String())
	case RemoveProperty:
	}
}

func (c *Delete) print(p *printer) {
	p.when(c.Detach, "DETACH ")
	p.write("DELETE ", c.Targets)
}

func (c *Foreach) print(p *printer) {
	p.write("FOREACH (", c.Var, " IN ")
	p.beforeBar(c.List)
	p.write(" | ")
	p.clauses(c.Body)
	p.write(")")
}

func (c *CallProcedure) print(p *printer) {
	p.when(c.Optional, "OPTIONAL ")
	p.write("CALL ", quoteDotted(c.Name))
	p.when(!c.Implicit, "(", c.Args, ")")
	p.when(c.YieldAll, " YIELD *")
	p.when(len(c.Yield) > 0, " YIELD ")
	printList(p, c.Yield, func(y *Yield) {
		p.when(y.Column != y.Var.Name, Quote(y.Column), " AS ")
		p.write(y.Var)
	})
	p.when(c.Where != nil, " WHERE ", c.Where)
}

func (c *CallSubquery) print(p *printer) {
	p.when(c.Optional, "OPTIONAL ")
	p.write("CALL ")
	p.when(c.ImportAll, "(*) ")
	p.when(c.Scoped && !c.ImportAll, "(", c.Imports, ") ")
	p.write("{ ")
	p.query(c.Query)
	p.write(" }")
	if b := c.Batches; b != nil {
		p.write(" IN TRANSACTIONS")
		p.when(b.Rows != nil, " OF ", b.Rows, " ROWS")
		p.when(b.OnError != Fail, " ON ERROR ", string(b.OnError))
		p.when(b.Status != nil, " REPORT STATUS AS ", b.Status)
	}
}

func (c *Show) print(p *printer) {
	verb, noun, _ := strings.Cut(c.Command, " ")
	p.write(verb, " ")
	p.when(c.Filter != "", c.Filter, " ")
	p.write(noun)
	p.when(len(c.IDs) > 0, " ", c.IDs)
	if c.Yield != nil {
		p.write(" YIELD ")
		c.Yield.printBody(p)
	}
	p.when(c.Where != nil, " WHERE ", c.Where)
}
