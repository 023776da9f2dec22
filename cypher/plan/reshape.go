package plan

import (
	"strings"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/syntax"
)

// Upsert runs OnMatch for each row of Match, or else OnCreate once. What the other branch binds is null.
type Upsert struct {
	Match, OnMatch, OnCreate *Node
	Shared                   []syntax.SharedVariable
}

// MergeNodes folds one node into another, for all its rows before it passes any on.
type MergeNodes struct{ *syntax.MergeNodes }

// Document is a map inside the node Owner, and the node and relationship that stand for it outside.
type Document struct {
	Owner, Node, Rel Var
	Path             schema.Path
	Transfer         *syntax.Transfer // may be nil
}

// DetachDocument turns a map into the first of the two entities that Create makes.
type DetachDocument struct {
	Document
	Create Create
	Clause *syntax.DetachDocument
}

// Attach turns a node into a map, for all its rows before it passes any on.
type Attach struct {
	Document
	Clause *syntax.Attach
}

func (b *pipeline) reshaping(clause syntax.Clause) {
	switch c := clause.(type) {
	case *syntax.Upsert:
		b.upsert(c)
	case *syntax.MergeNodes:
		b.add(&MergeNodes{c}, b.node.Rows, 4*writeCost)
		clear(b.certain)
	case *syntax.DetachDocument:
		b.add(&DetachDocument{documentOf(c.Path, c.Pattern, c.Transfer), b.creation([]*syntax.Pattern{c.Pattern}), c}, b.node.Rows, 3*writeCost)
	case *syntax.Attach:
		b.solve(b.graphOf(c.Match), nil)
		b.add(&Attach{documentOf(c.Path, c.Match.Patterns[0], c.Transfer), c}, b.node.Rows, 3*writeCost)
		clear(b.certain)
	}
}

func documentOf(path Expr, pattern *syntax.Pattern, transfer *syntax.Transfer) Document {
	_, node := check.DocumentEnds(path, pattern)
	owner, keys := PropertyPath(path)
	return Document{owner, node.Var.ID, relsOf(pattern.Elements[1]), keys, transfer}
}

func (b *pipeline) upsert(c *syntax.Upsert) {
	match, onCreate := b.nested(), b.nested()
	match.solve(match.graphOf(c.Match), nil)
	onMatch := match.nested()
	onMatch.clauses(c.OnMatch)
	onCreate.clauses(c.OnCreate)
	b.doubt(match.node)
	b.doubt(onCreate.node)
	b.add(&Upsert{match.node, onMatch.node, onCreate.node, c.Shared}, b.node.Rows*max(match.node.Rows, 1), 1)
}

func transferWhere(t *syntax.Transfer) Expr {
	if t == nil {
		return nil
	}
	return t.Where
}

func (o *Upsert) parts() Parts {
	return Parts{Plans: []*Node{o.Match, o.OnMatch, o.OnCreate}, Passes: true}
}

func (o *MergeNodes) parts() Parts {
	return Parts{Exprs: append(assignmentExprs(o.Resolve), transferWhere(o.Transfer))}
}

func (o *DetachDocument) parts() Parts {
	parts := o.Create.parts()
	parts.Exprs = append(parts.Exprs, transferWhere(o.Transfer))
	return parts
}

func (o *Attach) parts() Parts { return Parts{Exprs: []Expr{transferWhere(o.Transfer)}} }

func (*Upsert) describe(*Plan) (string, string) { return "Upsert", "" }

func (o *MergeNodes) describe(*Plan) (string, string) {
	return "MergeNodes", strings.TrimPrefix(syntax.FormatClause(o.MergeNodes), "MERGE NODES ")
}

func (o *DetachDocument) describe(*Plan) (string, string) {
	return "DetachDocument", strings.TrimPrefix(syntax.FormatClause(o.Clause), "DETACH DOCUMENT ")
}

func (o *Attach) describe(p *Plan) (string, string) {
	return "AttachDocument", p.name(o.Node) + " INTO " + p.text(o.Clause.Path)
}

// addReshaping counts an operator that moves properties and relationships between nodes as doing
// anything: which ones it moves is known only when it runs.
func addReshaping(e *effects) {
	e.reads.addAny(nodeSet, relSet, labelled, propertied)
	e.writes.addAny(nodeSet, relSet, labelled, propertied, existing)
}
