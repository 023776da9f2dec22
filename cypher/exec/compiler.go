package exec

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
)

// compiler compiles a plan from its root down. An operator compiles its expressions before its
// input, so by the time that one is compiled, used tells which of its variables anything needs.
type compiler struct {
	*plan.Plan
	program    *Program
	used       []bool
	read       []bool // the variables whose labels or properties are used
	followed   []bool // those whose relationships are
	typed      []bool // those whose type is, if they are relationships
	parameters map[string]int

	usedOrder []plan.Var                   // the variables in used, as they came to be so
	setwise   map[*plan.Node]bool          // the operators whose repeated rows make no difference
	labelled  map[*plan.Node]*impliedLabel // the expansions whose next operator tests a label of the new node
}

func (c *compiler) use(vars ...plan.Var) {
	for _, v := range vars {
		if !c.used[v] {
			c.used[v], c.usedOrder = true, append(c.usedOrder, v)
		}
	}
}

// wanted returns the variables that the operators compiled so far, which come later, use.
func (c *compiler) wanted() []plan.Var { return slices.Clip(c.usedOrder) }

// shortcuts reports whether operators may do less than the plan says, where the result is the same.
func (c *compiler) shortcuts() bool { return !c.Query.Options.Unoptimized }

// live returns the variables that the rows of n have and that are used so far.
func (c *compiler) live(n *plan.Node) []plan.Var { return c.usedOf(plan.BoundBy(n)) }

func (c *compiler) usedOf(vars []plan.Var) []plan.Var {
	return slices.DeleteFunc(vars, func(v plan.Var) bool { return !c.used[v] })
}

// stage is an operator that takes in rows and passes rows on, with no start or end of its own.
type stage func(r *run, out sink) sink

// streaming puts s above the input of n.
func (c *compiler) streaming(n *plan.Node, s stage) factory {
	input := c.operator(n.Input)
	return func(r *run, out sink) source { return input(r, s(r, out)) }
}

func (c *compiler) operator(n *plan.Node) factory {
	f := c.unprofiled(n)
	if invariants.Enabled {
		f = assertingBatches(n.Op, f)
	}
	if c.program.profiled {
		return profiled(n, f)
	}
	return f
}

func (c *compiler) unprofiled(n *plan.Node) factory {
	c.noteSetwise(n)
	switch op := n.Op.(type) {
	case *plan.Expand:
		return c.expand(n, op)
	case *plan.Argument:
		return func(_ *run, out sink) source { return func() error { return out(oneRow) } }
	case *plan.Aggregate:
		return c.aggregate(n, op)
	case *plan.Distinct:
		return c.distinct(n, op)
	case *plan.Sort:
		return c.sort(n, op)
	case *plan.Skip:
		return c.skip(n, op)
	case *plan.Limit:
		return c.limit(n, op)
	case *plan.RankFuse:
		return c.rankFuse(n, op)
	case *plan.Eager:
		return c.eager(n)
	case *plan.ForeachEnd:
		return c.foreachEnd(n, op)
	case *plan.Join:
		return c.join(n, op)
	case *plan.Batches:
		return c.batches(n, op)
	case *plan.Merge:
		return c.merge(n, op)
	case *plan.MergeNodes:
		return c.mergeNodes(n, op)
	case *plan.Attach:
		return c.attach(n, op)
	case *plan.Set:
		return c.set(n, op)
	case *plan.Delete:
		return c.delete(n, op)
	default:
		return c.streaming(n, c.stage(n))
	}
}

func (c *compiler) stage(n *plan.Node) stage {
	switch op := n.Op.(type) {
	case *plan.Scan:
		return c.scan(op)
	case *plan.SeekByID:
		return c.seekByID(op)
	case *plan.IndexSeek:
		return c.indexSeek(op)
	case *plan.AnyOf:
		return c.anyOf(op)
	case *plan.TextSearch:
		return c.textSearch(op)
	case *plan.VectorSearch:
		return c.vectorSearch(op)
	case *plan.Count:
		return c.count(op)
	case *plan.Require:
		return c.require(op)
	case *plan.VarExpand:
		if c.onlyReaches(n, op) {
			return c.reach(op)
		}
		return c.varExpand(op)
	case *plan.Versions:
		return c.versions(op)
	case *plan.Endpoints:
		return c.endpoints(op)
	case *plan.Repeat:
		return c.repeat(op)
	case *plan.Shortest:
		return c.shortest(op)
	case *plan.DistinctRels:
		return c.distinctRels(op)
	case *plan.Path:
		return c.path(op)
	case *plan.Filter:
		return c.filter(n, op)
	case *plan.Project:
		return c.project(op)
	case *plan.Unwind:
		return c.unwind(op)
	case *plan.LoadCSV:
		return c.loadCSV(op)
	case *plan.Apply:
		return c.apply(op)
	case *plan.Union:
		return c.union(op)
	case *plan.Call:
		return c.procedure(op)
	case *plan.Create:
		return c.create(op)
	case *plan.Upsert:
		return c.upsert(op)
	case *plan.DetachDocument:
		return c.detachDocument(op)
	case *plan.Foreach:
		return c.foreach(op)
	case *plan.ForeachStart:
		return c.foreachStart(n, op)
	case *plan.Produce:
		return c.produce(op)
	default:
		panic(fmt.Sprintf("exec: no code for the operator %T", op))
	}
}

// name is a label, type or key whose token is looked up until it has one, and remembered from then on.
type name struct {
	space graph.Namespace
	text  string
	known atomic.Uint32
}

func newName(space graph.Namespace, text string) *name { return &name{space: space, text: text} }

// token returns the name's token, or graph.NoToken if nothing has ever had the name. That is never
// remembered: a writer that finds no token has read something, and must ask its own transaction.
func (n *name) token(r *run) graph.Token {
	if t := n.known.Load(); t != 0 {
		return graph.Token(t)
	}
	return n.lookUp(r)
}

func (n *name) lookUp(r *run) graph.Token {
	t := r.graph.Token(n.space, n.text)
	if t != graph.NoToken {
		n.known.Store(uint32(t))
	}
	return t
}

func (n *name) intern(r *run) (graph.Token, error) {
	if t := n.token(r); t != graph.NoToken {
		return t, nil
	}
	return r.intern(n.space, n.text)
}

func (r *run) intern(space graph.Namespace, text string) (graph.Token, error) {
	if text == "" {
		return graph.NoToken, status.Errorf(status.TokenNameError, "a label, type or property key cannot be empty")
	}
	return r.graph.Intern(space, text)
}
