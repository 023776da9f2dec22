package advisor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// containsScan finds CONTAINS used to search prose. On short strings, such as codes, it is left alone.
func containsScan(a *analysis) (found []Suggestion) {
	for _, filter := range opsOf[*plan.Filter](a.nodes) {
		for _, e := range filter.Predicates {
			if test, ok := e.(*syntax.Binary); ok && test.Op == syntax.Contains {
				found = append(found, a.textSearchFor(test)...)
			}
		}
	}
	return found
}

// uncased returns the argument of a call that only changes case, or else e.
func uncased(e syntax.Expr) syntax.Expr {
	if call, ok := e.(*syntax.Call); ok && slices.Contains([]string{"tolower", "toupper", "lower", "upper"}, strings.ToLower(call.Name)) {
		return call.Args[0]
	}
	return e
}

func (a *analysis) textSearchFor(test *syntax.Binary) []Suggestion {
	const fewestWords = 3
	v, path := plan.PropertyPath(uncased(test.Left))
	if len(path) != 1 || len(a.Plan.Targets[v]) == 0 {
		return nil
	}
	target, imagined := a.Plan.Targets[v][0], a.Plan.Schema
	s := Suggestion{Kind: Rewrite, Severity: Warning}
	ix := plan.TextIndexOn(imagined, a.Plan.Targets[v], path[0])
	if ix == nil {
		if a.population(target) == 0 {
			s.Severity = Info // nothing tells whether the property is prose
		} else if a.Data.Values(target, path).Words < fewestWords {
			return nil
		}
		ix = &schema.Index{Kind: schema.Text, Target: target, Properties: []schema.Path{path}}
		imagined = withIndex(imagined, ix)
		s.Kind, s.DDL = CreateTextIndex, ddlOf(ix)
	}
	text, p := a.rewrite(imagined, replacing(test, asPhraseSearch))
	if p == nil || userOf(p, ix) == nil || !saves(a.Plan, p) {
		return nil
	}
	s.Rewrite, s.CostAfter = text, p.Root.Cost
	s.Explanation = fmt.Sprintf("CONTAINS reads %s of every candidate. If you are looking for words, text_match finds them through a text index. "+
		"It ignores case and matches whole words in any inflection, so it does not find parts of words.", syntax.Format(uncased(test.Left)))
	return []Suggestion{s}
}

func asPhraseSearch(e syntax.Expr) syntax.Expr {
	test, quote := e.(*syntax.Binary), literal(value.String(`"`))
	words := &syntax.Call{Name: "text_quote", Args: []syntax.Expr{uncased(test.Right)}}
	var phrase syntax.Expr = &syntax.Binary{Op: syntax.Plus, Left: &syntax.Binary{Op: syntax.Plus, Left: quote, Right: words}, Right: quote}
	if v, _ := plan.Constant(test.Right); v.Text() != "" && syntax.Quote(v.Text()) == v.Text() {
		phrase = literal(value.String(strings.ToLower(v.Text()))) // one plain word, and in lower case no operator
	}
	return &syntax.Call{Name: "text_match", Args: []syntax.Expr{uncased(test.Left), phrase}}
}
