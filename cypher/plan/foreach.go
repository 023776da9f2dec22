package plan

import "github.com/settdb/sett/cypher/syntax"

// ForeachStart remembers its rows for a [ForeachEnd], and passes them on.
type ForeachStart struct{ Var Var }

// ForeachEnd drops all its input, and then gives the rows of Start again. In them, what has been
// deleted meanwhile is null.
type ForeachEnd struct{ Start *ForeachStart }

func (*ForeachStart) parts() Parts { return Parts{} }
func (*ForeachEnd) parts() Parts   { return Parts{} }

func (o *ForeachStart) describe(p *Plan) (string, string) { return "ForeachStart", p.name(o.Var) }
func (o *ForeachEnd) describe(p *Plan) (string, string)   { return "ForeachEnd", p.name(o.Start.Var) }

// atomicForeach gives each clause of the body one table of all rows with all their items. Running the
// body row by row would let the order of rows show in the graph.
func (b *pipeline) atomicForeach(c *syntax.Foreach) {
	start, rows := &ForeachStart{c.Var.ID}, b.node.Rows
	b.add(start, rows, 1)
	b.add(&Unwind{c.Var.ID, c.List}, rows*listLength(c.List), 1)
	b.clauses(c.Body)
	b.add(&ForeachEnd{start}, rows, 1)
}
