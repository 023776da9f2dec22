package plan

import (
	"slices"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// TextIndexOn returns the first text index that has a property of one of targets, or nil.
func TextIndexOn(s *schema.Schema, targets []schema.Target, key string) *schema.Index {
	for _, target := range targets {
		for _, ix := range s.IndexesOn(target, schema.Text) {
			if slices.ContainsFunc(ix.Properties, func(p schema.Path) bool { return p.String() == key }) {
				return ix
			}
		}
	}
	return nil
}

// NoTextIndex returns the error for a text function on a property that no text index has.
func NoTextIndex(target schema.Target, key string) *status.Error {
	if target.Name == "" {
		target.Name = "Label"
	}
	ddl := "CREATE TEXT INDEX " + syntax.Quote(IndexName(target, key, "text")) + " ON " + TargetText(target) + "(" + syntax.Quote(key) + ")"
	return status.Errorf(status.IndexNotFound, "text_match and text_score need a text index on the property. Create one: %s", ddl)
}

// requireTextIndexes refuses a text function that no index can serve, before any row is read.
func (p *planner) requireTextIndexes() {
	var first *status.Error
	for call, f := range p.Query.Functions {
		if f != check.TextMatch && f != check.TextScore {
			continue
		}
		v, path := PropertyPath(call.Args[0])
		targets := p.Targets[v]
		if len(targets) == 0 {
			for _, ix := range p.Schema.Indexes {
				targets = append(targets, ix.Target)
			}
		}
		if TextIndexOn(p.Schema, targets, path[0]) == nil && (first == nil || call.At.Offset < first.Position.Offset) {
			first = NoTextIndex(append(slices.Clone(p.Targets[v]), schema.Target{})[0], path[0]).At(call.At)
		}
	}
	if first != nil {
		status.Abort(first)
	}
}

func (s *search) textSearch(v Var, call *syntax.Call, flag int) (leaf, bool) {
	if s.Query.Functions[call] != check.TextMatch {
		return leaf{}, false
	}
	subject, path := PropertyPath(call.Args[0])
	ix := TextIndexOn(s.Schema, s.Targets[v], path[0])
	if subject != v || ix == nil || slices.Contains(syntax.FreeVars(call.Args[1]), v) {
		return leaf{}, false
	}
	rows := s.population(ix.Target) * textShare
	return leaf{op: &TextSearch{Var: v, Index: ix, Match: call}, rows: rows, cost: seekCost + rows, solves: append(s.targetFlags(v, ix.Target), flag)}, true
}

// bestTexts lets a text search keep only its best hits, if every hit becomes a row and the rows are
// then cut down by their score for the same query.
func (s *search) bestTexts(goal *goal, p *partial) {
	search, ok := p.node.Op.(*TextSearch)
	if !ok || p.node.Input.Input != nil || goal.window == nil || len(goal.keys) != 1 || !goal.keys[0].Descending {
		return
	}
	score, ok := goal.keys[0].Expr.(*syntax.Call)
	same := func(a, b Expr) bool {
		return syntax.Identity(a, Var(len(s.Vars))) == syntax.Identity(b, Var(len(s.Vars)))
	}
	if ok && s.Query.Functions[score] == check.TextScore && slices.EqualFunc(score.Args, search.Match.Args, same) {
		search.Best, p.node.Rows = goal.window, min(p.node.Rows, goal.window.guess())
	}
}
