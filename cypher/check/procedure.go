package check

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// standalone rewrites a statement that is only a CALL or a SHOW into an ordinary query.
func (c *checker) standalone(q *syntax.Query) {
	if len(q.Parts) > 1 {
		return
	}
	switch first := q.Parts[0][0].(type) {
	case *syntax.CallProcedure:
		if len(q.Parts[0]) == 1 {
			q.Parts[0] = c.standaloneCall(first)
		}
	case *syntax.Show:
		q.Parts[0] = c.command(first, q.Parts[0][1:])
	}
}

func (c *checker) standaloneCall(call *syntax.CallProcedure) []syntax.Clause {
	p := c.procedure(call)
	if call.Implicit {
		for i, param := range p.Params {
			arg := &syntax.Parameter{Source: call.Source, Name: param.Name}
			if i >= p.Required() {
				c.query.Defaulted[arg] = &syntax.Literal{Source: call.Source, Value: p.Defaults[i-p.Required()]}
			}
			call.Args = append(call.Args, arg)
		}
		call.Implicit = false
	}
	if len(p.Outputs) == 0 {
		return []syntax.Clause{call}
	}
	if call.Yield == nil {
		yieldAll(call, p)
	}
	var names []string
	for _, y := range call.Yield {
		names = append(names, y.Var.Name)
	}
	return []syntax.Clause{call, returning(call.Source, names)}
}

func yieldAll(call *syntax.CallProcedure, p *procedure.Procedure) {
	call.YieldAll = false
	for _, output := range p.Outputs {
		call.Yield = append(call.Yield, &syntax.Yield{Column: output.Name, Var: &syntax.Variable{Source: call.Source, Name: output.Name}})
	}
}

func returning(at syntax.Source, names []string) *syntax.Projection {
	result := &syntax.Projection{Source: at, Return: true}
	for _, name := range names {
		result.Items = append(result.Items, &syntax.Item{Expr: &syntax.Variable{Source: at, Name: name}})
	}
	return result
}

// command turns SHOW ... YIELD ... into CALL ... WITH ... RETURN.
func (c *checker) command(show *syntax.Show, rest []syntax.Clause) []syntax.Clause {
	args := []syntax.Expr{&syntax.Literal{Source: show.Source, Value: value.String(show.Filter)}, &syntax.List{Source: show.Source, Items: show.IDs}}
	call := &syntax.CallProcedure{Source: show.Source, Name: show.Command, Args: args, Where: show.Where}
	p := c.env.Procedures.Lookup(show.Command)
	if p == nil {
		fail(show, status.UnexpectedSyntax, "%s is not available here", show.Command)
	}
	c.query.Procedures[call] = p
	yieldAll(call, p)

	clauses, names := []syntax.Clause{call}, p.Brief
	if show.Yield != nil {
		clauses, names = append(clauses, show.Yield), nil
		for _, item := range show.Yield.Items {
			names = append(names, itemName(item))
		}
	}
	if names == nil {
		names = paramNames(p.Outputs)
	}
	if len(rest) == 0 {
		return append(clauses, returning(show.Source, names))
	}
	if result, ok := rest[0].(*syntax.Projection); !ok || !result.Return || show.Yield == nil {
		fail(rest[0], status.InvalidClauseComposition, "only YIELD, and after it RETURN, can follow %s", show.Command)
	}
	return append(clauses, rest...)
}

func paramNames(params []builtin.Param) []string {
	names := make([]string, len(params))
	for i, param := range params {
		names[i] = param.Name
	}
	return names
}

func (c *checker) procedure(call *syntax.CallProcedure) *procedure.Procedure {
	if p := c.query.Procedures[call]; p != nil {
		return p
	}
	p := c.env.Procedures.Lookup(call.Name)
	if p == nil || p.IsCommand() {
		var names []string
		for _, known := range c.env.Procedures.All() {
			names = append(names, known.Name)
		}
		advice := status.DidYouMean(call.Name, names)
		if strings.HasPrefix(call.Name, "db.index.explicit.") {
			advice = " Explicit indexes have been removed. Use CREATE INDEX with MATCH, or CREATE TEXT INDEX with text_match()."
		}
		failAs(status.ProcedureNotFound, call, status.UnknownProcedure, "there is no procedure named `%s`.%s SHOW PROCEDURES lists them all", call.Name, advice)
	}
	c.query.Procedures[call] = p
	return p
}

func (c *checker) callProcedure(call *syntax.CallProcedure) {
	p := c.procedure(call)
	switch {
	case call.Implicit && len(p.Params) > 0:
		fail(call, status.InvalidArgumentPassingMode, "inside a query, a procedure needs its arguments in parentheses: %s", p.Signature())
	case len(call.Args) < p.Required() || len(call.Args) > len(p.Params):
		fail(call, status.InvalidNumberOfArguments, "this call has %d arguments, but the procedure is %s", len(call.Args), p.Signature())
	case call.YieldAll:
		fail(call, status.UnexpectedSyntax, "YIELD * is only for a CALL that is the whole statement. Name the columns: %s", strings.Join(paramNames(p.Outputs), ", "))
	}
	for i := range call.Args {
		want := p.Params[i].Type
		if want.Has(value.KindFloat) {
			want |= types.Int
		}
		c.expect(&call.Args[i], want, "the argument `"+p.Params[i].Name+"` of "+p.Name)
	}
	for _, y := range call.Yield {
		names := paramNames(p.Outputs)
		i := slices.Index(names, y.Column)
		if i < 0 {
			fail(y.Var, status.UndefinedVariable, "the procedure has no column `%s`.%s It is %s", y.Column, status.DidYouMean(y.Column, names), p.Signature())
		}
		c.declareNew(y.Var, p.Outputs[i].Type)
	}
	c.where(&call.Where)
	if p.Writes {
		c.writes(call)
	}
}
