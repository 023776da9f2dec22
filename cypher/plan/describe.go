package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// Describe returns an operator's name, which is the Neo4j manual's where that has one, and its details.
func (p *Plan) Describe(op Op) (name, details string) { return op.describe(p) }

func (p *Plan) name(v Var) string {
	if name := p.Vars[v].Name; name != "" {
		return syntax.QuoteVariable(name)
	}
	return fmt.Sprintf("anon_%d", v)
}

// text prints e with a name for each anonymous variable in it.
func (p *Plan) text(e Expr) string { return syntax.FormatNamed(e, p.name) }

func joined[T any](items []T, separator string, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, separator)
}

func (p *Plan) names(vars []Var) string { return joined(vars, ", ", p.name) }

func (p *Plan) items(items []Item) string {
	return joined(items, ", ", func(item Item) string {
		if text := p.text(item.Expr); text != p.Vars[item.Var].Name && text != p.name(item.Var) {
			return text + " AS " + p.name(item.Var)
		}
		return p.text(item.Expr)
	})
}

func (p *Plan) window(w Window) string {
	if w.Skip == nil {
		return " LIMIT " + p.text(w.Limit)
	}
	return " LIMIT " + p.text(w.Skip) + " + " + p.text(w.Limit)
}

func entityWord(edge bool) string {
	if edge {
		return "Relationship"
	}
	return "Node"
}

func (p *Plan) indexed(v Var, ix *schema.Index) string {
	return fmt.Sprintf("%s:%s(%s)", p.name(v), syntax.Quote(ix.Target.Name), joined(ix.Properties, ", ", PathText))
}

func (p *Plan) key(k Key) string {
	if k.Many {
		return "IN " + p.text(k.Value)
	}
	return "= " + p.text(k.Value)
}

func (*Argument) describe(*Plan) (string, string) { return "Argument", "" }

func (o *Scan) describe(p *Plan) (string, string) {
	switch {
	case o.Target.Edge:
		return "RelationshipTypeScan", p.name(o.Var) + ":" + syntax.Quote(o.Target.Name)
	case o.Target.Name == "":
		return "AllNodesScan", p.name(o.Var)
	default:
		return "NodeByLabelScan", p.name(o.Var) + ":" + syntax.Quote(o.Target.Name)
	}
}

func (o *SeekByID) describe(p *Plan) (string, string) {
	if o.ElementID {
		return entityWord(o.Edge) + "ByElementIdSeek", p.name(o.Var) + " " + p.key(o.Key)
	}
	return entityWord(o.Edge) + "ByIdSeek", p.name(o.Var) + " " + p.key(o.Key)
}

func (o *IndexSeek) describe(p *Plan) (string, string) {
	var conditions []string
	for _, key := range o.Equal {
		conditions = append(conditions, p.key(key))
	}
	var limits []string
	for i, bound := range []*Bound{o.Lower, o.Upper} {
		if bound != nil {
			limits = append(limits, map[bool][2]string{false: {"> ", "< "}, true: {">= ", "<= "}}[bound.Inclusive][i]+p.text(bound.Value))
		}
	}
	if o.Prefix != nil {
		limits = append(limits, "STARTS WITH "+p.text(o.Prefix))
	}
	name := "IndexSeek"
	switch {
	case len(limits) > 0:
		name, conditions = "IndexSeekByRange", append(conditions, strings.Join(limits, " AND "))
	case o.isScan():
		name = "IndexScan"
	case o.Index.Unique && len(o.Equal) == len(o.Index.Properties):
		name = "UniqueIndexSeek"
	}
	if o.NotNull {
		conditions = append(conditions, "IS NOT NULL")
	}
	details := strings.TrimSpace(p.indexed(o.Var, o.Index) + " " + strings.Join(conditions, ", "))
	return entityWord(o.Index.Target.Edge) + name, details + [...]string{"", " ASC", " DESC"}[o.Order]
}

func (o *AnyOf) describe(p *Plan) (string, string) { return "Union", "DISTINCT " + p.name(o.Var) }

func (o *TextSearch) describe(p *Plan) (string, string) {
	details := p.indexed(o.Var, o.Index) + " matches " + p.text(o.Match.Args[1])
	if o.Best != nil {
		details += p.window(*o.Best)
	}
	return "TextIndexSearch", details
}

func (o *VectorSearch) describe(p *Plan) (string, string) {
	return "VectorIndexSearch", fmt.Sprintf("%s %s near %s%s", p.indexed(o.Var, o.Index), o.Index.Metric, p.text(o.Query), p.window(o.Best))
}

func (o *Count) describe(p *Plan) (string, string) {
	labelled := func(name string) string {
		if name == "" {
			return ""
		}
		return ":" + syntax.Quote(name)
	}
	pattern := "(" + labelled(o.Target.Name) + ")"
	if o.Target.Edge {
		pattern = fmt.Sprintf("(%s)-[%s]->(%s)", labelled(o.From), labelled(o.Target.Name), labelled(o.To))
	}
	return entityWord(o.Target.Edge) + "CountFromCountStore", "count(" + pattern + ") AS " + p.names(o.Vars)
}

func (o *Require) describe(p *Plan) (string, string) { return "Filter", p.name(o.Var) + " IS NOT NULL" }

func (h *Hop) mode() string {
	if h.Into {
		return "(Into)"
	}
	return "(All)"
}

func (p *Plan) arrow(h Hop, rel Var, length string) string {
	filler := ""
	if p.Vars[rel].Name != "" {
		filler = p.name(rel)
	}
	if len(h.Types) > 0 {
		filler += ":" + joined(h.Types, "|", syntax.Quote)
	}
	ends := map[graph.Direction][2]string{graph.Outgoing: {"-", "->"}, graph.Incoming: {"<-", "-"}, graph.Both: {"-", "-"}}[h.Direction]
	return fmt.Sprintf("(%s)%s[%s%s]%s(%s)", p.name(h.From), ends[0], filler, length, ends[1], p.name(h.To))
}

func (p *Plan) where(e Expr) string {
	if e == nil {
		return ""
	}
	return " WHERE " + p.text(e)
}

func (o *Expand) describe(p *Plan) (string, string) {
	return "Expand" + o.mode(), p.arrow(o.Hop, o.Rel, "")
}

func (o *VarExpand) describe(p *Plan) (string, string) {
	return "VarLengthExpand" + o.mode(), p.arrow(o.Hop, o.List, o.Bounds.Length()) + p.where(o.Where)
}

func (o *Endpoints) describe(p *Plan) (string, string) {
	length := ""
	if o.Bounds != nil {
		length = o.Bounds.Length()
	}
	return "ProjectEndpoints", p.arrow(o.Hop, o.Rel, length)
}

func (o *Repeat) describe(p *Plan) (string, string) {
	return "Repeat" + o.mode(), fmt.Sprintf("(%s) (...)%s (%s)", p.name(o.From), o.Step.Bounds.Quantifier(), p.name(o.To))
}

func (o *Shortest) describe(p *Plan) (string, string) {
	if o.Direct != nil {
		return "ShortestPath", p.arrow(o.Hop, o.Steps[0].All, o.Steps[0].Bounds.Length())
	}
	return "StatefulShortestPath" + o.mode(), fmt.Sprintf("(%s) ... (%s)", p.name(o.From), p.name(o.To))
}

func (o *DistinctRels) describe(p *Plan) (string, string) {
	return "Filter", p.name(o.Rel) + " differs from " + p.names(o.Others)
}

func (o *Path) describe(p *Plan) (string, string) {
	return "Projection", "path(" + p.names(append([]Var{o.Start}, o.Rels...)) + ") AS " + p.name(o.Var)
}

func (o *Filter) describe(p *Plan) (string, string) {
	return "Filter", p.text(syntax.Conjoin(o.Predicates))
}
func (o *RankFuse) describe(p *Plan) (string, string) { return "RankFuse", p.items(o.Items) }
func (o *Project) describe(p *Plan) (string, string)  { return "Projection", p.items(o.Items) }
func (o *Distinct) describe(p *Plan) (string, string) { return "Distinct", p.names(o.Vars) }
func (o *Skip) describe(p *Plan) (string, string)     { return "Skip", p.text(o.Count) }
func (o *Union) describe(p *Plan) (string, string)    { return "Union", p.names(o.Columns) }
func (o *Apply) describe(*Plan) (string, string)      { return string(o.Kind), "" }
func (*Eager) describe(*Plan) (string, string)        { return "Eager", "" }

func (o *Aggregate) describe(p *Plan) (string, string) {
	return "EagerAggregation", p.items(slices.Concat(o.Keys, o.Aggregates))
}

func (o *Sort) describe(p *Plan) (string, string) {
	keys := joined(o.Keys, ", ", func(key *syntax.SortKey) string {
		if key.Descending {
			return p.text(key.Expr) + " DESC"
		}
		return p.text(key.Expr)
	})
	if o.Top != nil {
		return "Top", keys + p.window(*o.Top)
	}
	return "Sort", keys
}

func (o *Limit) describe(p *Plan) (string, string) {
	if o.Exhaustive {
		return "ExhaustiveLimit", p.text(o.Count)
	}
	return "Limit", p.text(o.Count)
}

func (o *Unwind) describe(p *Plan) (string, string) {
	return "Unwind", p.text(o.List) + " AS " + p.name(o.Var)
}

func (o *LoadCSV) describe(p *Plan) (string, string) {
	return "LoadCSV", p.text(o.URL) + " AS " + p.name(o.Var.ID)
}

func (o *Join) describe(p *Plan) (string, string) {
	switch {
	case o.OnNodes:
		return "NodeHashJoin", joined(o.LeftKeys, ", ", p.text)
	case len(o.LeftKeys) == 0:
		return "CartesianProduct", ""
	}
	equalities := make([]string, len(o.LeftKeys))
	for i := range equalities {
		equalities[i] = p.text(o.LeftKeys[i]) + " = " + p.text(o.RightKeys[i])
	}
	return "ValueHashJoin", strings.Join(equalities, " AND ")
}

func (o *Call) describe(p *Plan) (string, string) {
	if o.Procedure.IsCommand() {
		return "ProcedureCall", o.Procedure.Name
	}
	return "ProcedureCall", o.Procedure.Name + "(" + joined(o.Args, ", ", p.text) + ")"
}

func (o *Produce) describe(*Plan) (string, string) {
	if len(o.Columns) == 0 {
		return "EmptyResult", ""
	}
	return "ProduceResults", joined(o.Columns, ", ", func(v *syntax.Variable) string { return v.Name })
}

func (o *Create) describe(p *Plan) (string, string) {
	return "Create", joined(o.Entities, ", ", func(e Entity) string {
		filler := p.name(e.Var)
		if e.Labels != nil {
			filler += ":" + e.Labels.String()
		}
		if e.Properties != nil {
			filler += " " + p.text(e.Properties)
		}
		if e.From == 0 {
			return "(" + filler + ")"
		}
		return fmt.Sprintf("(%s)-[%s]->(%s)", p.name(e.From), filler, p.name(e.To))
	})
}

func (o *Merge) describe(p *Plan) (string, string) {
	_, pattern := o.Create.describe(p)
	return "Merge", strings.TrimSpace(string(o.Mode) + " " + pattern)
}

func (o *Set) describe(*Plan) (string, string) {
	details := joined(o.Items, ", ", (*syntax.Assignment).String)
	if o.Remove {
		return "Remove", details
	}
	return "Set", details
}

func (o *Delete) describe(p *Plan) (string, string) {
	if o.Detach {
		return "DetachDelete", joined(o.Targets, ", ", p.text)
	}
	return "Delete", joined(o.Targets, ", ", p.text)
}

func (o *Foreach) describe(p *Plan) (string, string) {
	return "Foreach", p.name(o.Var) + " IN " + p.text(o.List)
}

func (o *Batches) describe(*Plan) (string, string) {
	if o.Kind == UnitApply {
		return "TransactionForeach", "ON ERROR " + string(o.OnError)
	}
	return "TransactionApply", "ON ERROR " + string(o.OnError)
}
