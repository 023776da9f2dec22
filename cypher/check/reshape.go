package check

import (
	"strings"
	"unicode"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

func (c *checker) reshaping(clause syntax.Clause) {
	switch clause := clause.(type) {
	case *syntax.Upsert:
		c.upsert(clause)
	case *syntax.MergeNodes:
		c.mergeNodes(clause)
	case *syntax.DetachDocument:
		c.detachDocument(clause)
	case *syntax.Attach:
		c.attach(clause)
	}
}

// upsert checks each branch in a scope of its own, and then declares what either has.
func (c *checker) upsert(clause *syntax.Upsert) {
	branch := func(clauses ...syntax.Clause) (declared *scope) {
		c.within(func() {
			for _, inner := range clauses {
				c.clause(inner, wholeQuery)
			}
			declared = c.scope
		})
		return declared
	}
	matched, created := branch(append([]syntax.Clause{clause.Match}, clause.OnMatch...)...), branch(clause.OnCreate...)
	for _, name := range created.own() {
		c.scope.bind(name, created.vars[name])
	}
	for _, name := range matched.own() {
		id := matched.vars[name]
		c.scope.bind(name, id)
		if created.vars[name] == 0 {
			continue
		}
		if a, b := c.typeOf(id), c.typeOf(created.vars[name]); a != b {
			fail(clause, status.VariableTypeConflict, "`%s` is a %s in UPSERT MATCH, but a %s in ON CREATE. Give one of them another name", name, a, b)
		}
		clause.Shared = append(clause.Shared, syntax.SharedVariable{Matched: id, Created: created.vars[name]})
	}
}

func (c *checker) node(v *syntax.Variable, what string) {
	if t := c.resolve(v); !t.May(types.Node) {
		fail(v, status.InvalidArgumentType, "%s needs a node, but `%s` is of type %s", what, v.Name, t)
	}
}

func (c *checker) mergeNodes(clause *syntax.MergeNodes) {
	a, b := clause.Nodes[0], clause.Nodes[1]
	for _, v := range []*syntax.Variable{a, b, clause.Into} {
		c.node(v, "MERGE NODES")
	}
	switch {
	case a.ID == b.ID:
		fail(b, status.InvalidClauseComposition, "MERGE NODES needs two variables, but has `%s` twice", a.Name)
	case clause.Into.ID != a.ID && clause.Into.ID != b.ID:
		fail(clause.Into, status.InvalidClauseComposition, "INTO names the node that survives, so it must be `%s` or `%s`", a.Name, b.Name)
	}
	c.assignments(clause.Resolve)
	c.transfer(clause.Transfer, clause.Absorbed(), clause.Into)
}

func (c *checker) transfer(t *syntax.Transfer, from, to *syntax.Variable) {
	if t == nil {
		return
	}
	c.resolve(t.From)
	c.resolve(t.To)
	if t.From.ID != from.ID || t.To.ID != to.ID {
		fail(t, status.InvalidClauseComposition, "here TRANSFER EDGES can only move the relationships of `%s` to `%s`", from.Name, to.Name)
	}
	c.within(func() {
		t.Each = &syntax.Variable{Source: t.Source, Name: "r"}
		c.declare(t.Each, types.Relationship)
		c.where(&t.Where)
	})
}

// DocumentEnds returns, of the pattern of a DETACH DOCUMENT or ATTACH, the node that has the path and
// the node that stands for the document. Both are nil if the pattern is not one hop from the first.
func DocumentEnds(path syntax.Expr, pattern *syntax.Pattern) (owner, document *syntax.NodePattern) {
	if len(pattern.Elements) != 3 || pattern.Selector.Kind != syntax.AllPaths || pattern.Var != nil || pattern.InnerVar != nil {
		return nil, nil
	}
	for property, ok := path.(*syntax.Property); ok; property, ok = path.(*syntax.Property) {
		path = property.Subject
	}
	owns := func(n *syntax.NodePattern) bool { return n.Var != nil && n.Var.Name == path.(*syntax.Variable).Name }
	left, _ := pattern.Elements[0].(*syntax.NodePattern)
	rel, _ := pattern.Elements[1].(*syntax.RelPattern)
	right, _ := pattern.Elements[2].(*syntax.NodePattern)
	switch {
	case left == nil || rel == nil || right == nil || rel.Bounds() != nil || owns(left) == owns(right):
		return nil, nil
	case owns(left):
		return left, right
	default:
		return right, left
	}
}

func (c *checker) detachDocument(clause *syntax.DetachDocument) {
	c.expr(&clause.Path)
	owner, document := DocumentEnds(clause.Path, clause.Pattern)
	if owner == nil {
		fail(clause.Pattern, status.InvalidRelationshipPattern,
			"DETACH DOCUMENT needs one relationship between a new node and the node that has the document, as in n.address AS (a:Address)-[:HAS_ADDRESS]->(n)")
	}
	if document.Var != nil {
		c.mustBeNew(document.Var)
	}
	if rel := clause.Pattern.Elements[1].(*syntax.RelPattern); rel.Labels == nil {
		rel.Labels = &syntax.Labels{Source: rel.Source, Op: syntax.LabelName, Name: "HAS_" + upperSnake(clause.Path.(*syntax.Property).Key)}
	}
	c.createPattern(clause.Pattern, nil)
	c.transfer(clause.Transfer, owner.Var, document.Var)
}

// upperSnake spells homeAddress, home-address and HTMLBody as HOME_ADDRESS and HTML_BODY.
func upperSnake(key string) string {
	var b strings.Builder
	runes := []rune(key)
	for i, r := range runes {
		if i > 0 && unicode.IsUpper(r) && (unicode.IsLower(runes[i-1]) || unicode.IsDigit(runes[i-1]) ||
			unicode.IsUpper(runes[i-1]) && i+1 < len(runes) && unicode.IsLower(runes[i+1])) {
			b.WriteByte('_')
		}
		if r == '-' || unicode.IsSpace(r) {
			r = '_'
		}
		b.WriteRune(unicode.ToUpper(r))
	}
	return b.String()
}

func (c *checker) attach(clause *syntax.Attach) {
	pattern := clause.Match.Patterns[0]
	owner, document := DocumentEnds(clause.Path, pattern)
	if owner == nil {
		fail(pattern, status.InvalidRelationshipPattern,
			"ATTACH needs one relationship between two nodes, and a path in one of them, as in (a:Address)-[:HAS_ADDRESS]->(u) INTO u.address")
	}
	c.match(clause.Match)
	c.expr(&clause.Path)
	c.transfer(clause.Transfer, document.Var, owner.Var)
}
