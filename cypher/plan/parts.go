package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/syntax"
)

// Parts is what an operator is made of, for the passes that treat all operators alike.
type Parts struct {
	// Binds holds the variables that the operator itself binds.
	Binds []Var
	// Exprs may hold nils.
	Exprs []Expr
	Plans []*Node
	// Passes says that the variables bound by Plans come out of the operator too.
	Passes bool
}

// PartsOf returns the parts of op.
func PartsOf(op Op) Parts { return op.parts() }

// BoundBy returns the variables that have values in the rows of n, but not in its Argument.
func BoundBy(n *Node) []Var {
	var vars []Var
	for ; n != nil; n = n.Input {
		parts := n.Op.parts()
		if op, ok := n.Op.(*Aggregate); ok {
			vars = append(vars, without(parts.Binds, op.argumentKeys(n.Input)...)...)
			break
		}
		vars = append(vars, parts.Binds...)
		if parts.Passes {
			for _, inner := range parts.Plans {
				vars = append(vars, BoundBy(inner)...)
			}
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// argumentKeys returns the keys that are variables of the Argument. A variable is its own key, but
// grouping by it does not make it the plan's.
func (o *Aggregate) argumentKeys(input *Node) (vars []Var) {
	for _, key := range o.Keys {
		if v, ok := key.Expr.(*syntax.Variable); ok && v.ID == key.Var {
			vars = append(vars, v.ID)
		}
	}
	if len(vars) == 0 {
		return nil
	}
	return without(vars, BoundBy(input)...)
}

func binding(v Var, exprs ...Expr) Parts { return Parts{Binds: []Var{v}, Exprs: exprs} }

func plansOf(nodes ...*Node) []*Node {
	return slices.DeleteFunc(nodes, func(n *Node) bool { return n == nil })
}

func (*Argument) parts() Parts     { return Parts{} }
func (*Require) parts() Parts      { return Parts{} }
func (*DistinctRels) parts() Parts { return Parts{} }
func (*Distinct) parts() Parts     { return Parts{} }
func (*Eager) parts() Parts        { return Parts{} }
func (*Produce) parts() Parts      { return Parts{} }
func (o *Scan) parts() Parts       { return binding(o.Var) }
func (o *SeekByID) parts() Parts   { return binding(o.Var, o.Key.Value) }
func (o *TextSearch) parts() Parts { return binding(o.Var, o.Match.Args[1]) }
func (o *Path) parts() Parts       { return binding(o.Var) }
func (o *Unwind) parts() Parts     { return binding(o.Var, o.List) }
func (o *Count) parts() Parts      { return Parts{Binds: o.Vars} }
func (o *Filter) parts() Parts     { return Parts{Exprs: o.Predicates} }
func (o *Skip) parts() Parts       { return Parts{Exprs: []Expr{o.Count}} }
func (o *Limit) parts() Parts      { return Parts{Exprs: []Expr{o.Count}} }
func (o *Delete) parts() Parts     { return Parts{Exprs: o.Targets} }
func (o *Call) parts() Parts       { return Parts{Binds: o.Vars, Exprs: o.Args} }
func (o *AnyOf) parts() Parts      { return Parts{Binds: []Var{o.Var}, Plans: slices.Clone(o.Plans)} }
func (o *Union) parts() Parts      { return Parts{Binds: o.Columns, Plans: slices.Clone(o.Plans)} }
func (o *Foreach) parts() Parts    { return Parts{Exprs: []Expr{o.List}, Plans: []*Node{o.Plan}} }
func (o *Set) parts() Parts        { return Parts{Exprs: assignmentExprs(o.Items)} }
func (o *RankFuse) parts() Parts   { return itemParts(o.Items) }
func (o *Project) parts() Parts    { return itemParts(o.Items) }
func (o *Aggregate) parts() Parts  { return itemParts(slices.Concat(o.Keys, o.Aggregates)) }
func (o *Expand) parts() Parts     { return Parts{Binds: o.binds(o.Rel)} }
func (o *VarExpand) parts() Parts  { return Parts{Binds: o.binds(o.List), Exprs: []Expr{o.Where}} }

func (o *LoadCSV) parts() Parts {
	return Parts{Binds: []Var{o.Var.ID, o.File, o.Line}, Exprs: []Expr{o.URL}}
}

func (o *IndexSeek) parts() Parts {
	parts := binding(o.Var, o.Prefix)
	for _, key := range o.Equal {
		parts.Exprs = append(parts.Exprs, key.Value)
	}
	for _, bound := range []*Bound{o.Lower, o.Upper} {
		if bound != nil {
			parts.Exprs = append(parts.Exprs, bound.Value)
		}
	}
	return parts
}

func (o *VectorSearch) parts() Parts {
	return Parts{Binds: []Var{o.Var}, Exprs: []Expr{o.Score}, Plans: plansOf(o.Keep)}
}

func (h *Hop) binds(vars ...Var) []Var {
	if !h.Into {
		vars = append(vars, h.To)
	}
	return vars
}

func (o *Endpoints) parts() Parts {
	if o.FromBound {
		return Parts{Binds: o.binds()}
	}
	return Parts{Binds: o.binds(o.From)}
}

func (s *Step) binds() []Var {
	vars := []Var{s.All}
	for _, l := range s.Lists {
		vars = append(vars, l.List)
	}
	return vars
}

func (o *Repeat) parts() Parts {
	return Parts{Binds: o.binds(o.Step.binds()...), Plans: []*Node{o.Step.Plan}}
}

func (o *Shortest) parts() Parts {
	parts := Parts{Binds: o.binds()}
	for i, step := range o.Steps {
		parts.Binds, parts.Plans = append(parts.Binds, step.binds()...), append(parts.Plans, step.Plan)
		if i > 0 {
			parts.Binds = append(parts.Binds, o.Junctions[i].Var)
		}
	}
	for _, junction := range o.Junctions {
		parts.Exprs = append(parts.Exprs, junction.Where)
	}
	parts.Plans = append(parts.Plans, plansOf(o.Verify)...)
	return parts
}

func itemParts(items []Item) (parts Parts) {
	for _, item := range items {
		parts.Binds, parts.Exprs = append(parts.Binds, item.Var), append(parts.Exprs, item.Expr)
	}
	return parts
}

func (o *Sort) parts() (parts Parts) {
	for _, key := range o.Keys {
		parts.Exprs = append(parts.Exprs, key.Expr)
	}
	return parts
}

func (o *Apply) parts() Parts {
	return Parts{Plans: []*Node{o.Plan}, Passes: o.Kind == CrossApply || o.Kind == OptionalApply}
}

func (o *Batches) parts() Parts {
	parts := o.Apply.parts()
	if o.Status != nil {
		parts.Binds = []Var{o.Status.ID}
	}
	return parts
}

func (o *Join) parts() Parts {
	return Parts{Exprs: slices.Concat(o.LeftKeys, o.RightKeys), Plans: []*Node{o.Right}, Passes: true}
}

func (o *Create) parts() (parts Parts) {
	for _, e := range o.Entities {
		parts.Binds, parts.Exprs = append(parts.Binds, e.Var), append(parts.Exprs, e.Properties)
		e.Labels.Operands(func(dynamic *Expr) { parts.Exprs = append(parts.Exprs, *dynamic) })
	}
	return parts
}

func (o *Merge) parts() Parts {
	parts := o.Create.parts()
	parts.Exprs = append(parts.Exprs, assignmentExprs(slices.Concat(o.OnCreate, o.OnMatch))...)
	parts.Plans = []*Node{o.Match}
	return parts
}

// assignmentExprs returns what assignments evaluate. The property that one overwrites is not among that.
func assignmentExprs(items []*syntax.Assignment) (exprs []Expr) {
	add := func(e *Expr) { exprs = append(exprs, *e) }
	for _, a := range items {
		if a.Op == syntax.SetProperty && a.Edit == "" || a.Op == syntax.RemoveProperty {
			a.Target.Operands(add)
		} else {
			add(&a.Target)
		}
		add(&a.Value)
		a.Labels.Operands(add)
	}
	return exprs
}

// Ends returns the two nodes of a hop.
func (h *Hop) Ends() (from, to Var) { return h.From, h.To }
