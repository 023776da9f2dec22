package syntax

import "slices"

// Walk calls visit on e and, for as long as visit returns true, on the expressions inside it.
func Walk(e Expr, visit func(Expr) bool) {
	if e != nil && visit(e) {
		e.Operands(func(operand *Expr) { Walk(*operand, visit) })
	}
}

// Has reports whether test is true of e or of an expression inside it.
func Has(e Expr, test func(Expr) bool) bool {
	found := false
	Walk(e, func(e Expr) bool {
		found = found || test(e)
		return !found
	})
	return found
}

// FreeVars returns, in ascending order, the variables that a checked expression uses and does not declare.
func FreeVars(exprs ...Expr) []Var {
	var used, local []Var
	for _, e := range exprs {
		Walk(e, func(e Expr) bool {
			switch e := e.(type) {
			case *Variable:
				used = append(used, e.ID)
			case *Subquery:
				used = append(used, e.Imports...)
			case *Comprehension:
				local = append(local, e.Var.ID)
			case *Reduce:
				local = append(local, e.Var.ID, e.Accumulator.ID)
			case *Case:
				if e.Var != nil {
					local = append(local, e.Var.ID)
				}
			}
			return true
		})
	}
	slices.Sort(used)
	slices.Sort(local)
	return slices.DeleteFunc(slices.Compact(used), func(v Var) bool {
		_, isLocal := slices.BinarySearch(local, v)
		return isLocal
	})
}

// Conjuncts splits e at its top-level ANDs. A nil e has none.
func Conjuncts(e Expr) []Expr {
	if e == nil {
		return nil
	}
	and, ok := e.(*Logical)
	if !ok || and.Op != And {
		return []Expr{e}
	}
	var terms []Expr
	for _, term := range and.Terms {
		terms = append(terms, Conjuncts(term)...)
	}
	return terms
}

// Conjoin is the reverse of [Conjuncts].
func Conjoin(terms []Expr) Expr {
	switch len(terms) {
	case 0:
		return nil
	case 1:
		return terms[0]
	default:
		return &Logical{Source{terms[0].Pos()}, And, terms}
	}
}

func each(visit func(*Expr), operands ...*Expr) {
	for _, operand := range operands {
		if *operand != nil {
			visit(operand)
		}
	}
}

func eachOf(visit func(*Expr), operands []Expr) {
	for i := range operands {
		each(visit, &operands[i])
	}
}

// Operands implements [Expr].
func (*Variable) Operands(func(*Expr)) {}

// Operands implements [Expr].
func (*Literal) Operands(func(*Expr)) {}

// Operands implements [Expr].
func (*Parameter) Operands(func(*Expr)) {}

// Operands implements [Expr].
func (*Subquery) Operands(func(*Expr)) {}

// Operands implements [Expr].
func (e *Property) Operands(visit func(*Expr)) { each(visit, &e.Subject) }

// Operands implements [Expr].
func (e *Subscript) Operands(visit func(*Expr)) { each(visit, &e.Subject, &e.Index) }

// Operands implements [Expr].
func (e *Slice) Operands(visit func(*Expr)) { each(visit, &e.Subject, &e.From, &e.To) }

// Operands implements [Expr].
func (e *List) Operands(visit func(*Expr)) { eachOf(visit, e.Items) }

// Operands implements [Expr].
func (e *Map) Operands(visit func(*Expr)) { eachOf(visit, e.Values) }

// Operands implements [Expr].
func (e *MapProjection) Operands(visit func(*Expr)) {
	each(visit, &e.Subject)
	eachOf(visit, e.Values)
}

// Operands implements [Expr].
func (e *Unary) Operands(visit func(*Expr)) { each(visit, &e.Operand) }

// Operands implements [Expr].
func (e *Binary) Operands(visit func(*Expr)) { each(visit, &e.Left, &e.Right) }

// Operands implements [Expr].
func (e *Logical) Operands(visit func(*Expr)) { eachOf(visit, e.Terms) }

// Operands implements [Expr].
func (e *Chain) Operands(visit func(*Expr)) { eachOf(visit, e.Terms) }

// Operands implements [Expr].
func (e *HasLabels) Operands(visit func(*Expr)) {
	each(visit, &e.Subject)
	e.Labels.Operands(visit)
}

// Operands implements [Expr].
func (e *TypeTest) Operands(visit func(*Expr)) { each(visit, &e.Subject) }

// Operands implements [Expr].
func (e *NormalTest) Operands(visit func(*Expr)) { each(visit, &e.Subject) }

// Operands implements [Expr].
func (e *Call) Operands(visit func(*Expr)) { eachOf(visit, e.Args) }

// Operands implements [Expr].
func (e *Case) Operands(visit func(*Expr)) {
	each(visit, &e.Subject)
	for _, when := range e.Whens {
		eachOf(visit, when.Tests)
		each(visit, &when.Then)
	}
	each(visit, &e.Else)
}

// Operands implements [Expr].
func (e *Comprehension) Operands(visit func(*Expr)) { each(visit, &e.List, &e.Where, &e.Result) }

// Operands implements [Expr].
func (e *Reduce) Operands(visit func(*Expr)) { each(visit, &e.Initial, &e.List, &e.Step) }
