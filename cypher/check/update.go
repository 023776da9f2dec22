package check

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

func (c *checker) writes(at positioned) {
	if len(c.subqueries) > 0 {
		fail(at, status.InvalidClauseComposition, "a subquery in an expression cannot write. Use CALL { ... }")
	}
	if c.query.Batched && !c.inBatches {
		fail(at, status.InvalidClauseComposition, "an update cannot follow IN TRANSACTIONS. Move it into the subquery, or into a statement of its own")
	}
	c.query.Writes = true
	c.wroteOutsideBatches = c.wroteOutsideBatches || !c.inBatches
}

func (c *checker) update(clause syntax.Clause) {
	c.writes(clause)
	switch clause := clause.(type) {
	case *syntax.Create:
		for _, pattern := range clause.Patterns {
			c.createPattern(pattern, nil)
		}
	case *syntax.Merge:
		if clause.Mode == syntax.MergeRows && c.query.AtomicUpdates {
			fail(clause, status.InvalidClauseComposition, "with updates=atomic, MERGE is refused because its result depends on the order of rows. "+
				"Write MERGE ALL to create the pattern for every row that has no match, or MERGE SAME to create equal ones once")
		}
		for _, pattern := range clause.Patterns {
			c.createPattern(pattern, clause)
		}
		c.assignments(clause.OnCreate)
		c.assignments(clause.OnMatch)
	case *syntax.Set:
		c.assignments(clause.Items)
	case *syntax.Delete:
		for i := range clause.Targets {
			if _, ok := clause.Targets[i].(*syntax.HasLabels); ok {
				fail(clause.Targets[i], status.InvalidDelete, "DELETE takes nodes, relationships and paths. To take a label off a node, use REMOVE")
			}
			c.expect(&clause.Targets[i], types.Entity|types.Path|types.List, "DELETE")
		}
	case *syntax.Foreach:
		c.foreach(clause)
	default:
		c.reshaping(clause)
	}
}

func (c *checker) foreach(clause *syntax.Foreach) {
	list := c.expr(&clause.List)
	c.depth++
	c.within(func() {
		c.declare(clause.Var, list.Item()|list&^types.List)
		for _, inner := range clause.Body {
			if _, isCall := inner.(*syntax.CallSubquery); isCall || !syntax.IsUpdate(inner) {
				fail(inner, status.InvalidClauseComposition, "FOREACH can hold only updates. To read for each item, use UNWIND or CALL { ... }")
			}
			c.update(inner)
		}
	})
	c.depth--
}

// createPattern checks a pattern of CREATE, or of merge if that is not nil. A relationship comes
// after both its nodes, as it does when they are made.
func (c *checker) createPattern(pattern *syntax.Pattern, merge *syntax.Merge) {
	if pattern.Selector.Kind != syntax.AllPaths || pattern.Where != nil || pattern.InnerVar != nil {
		fail(pattern, status.UnexpectedSyntax, "a pattern to create cannot have a path selector or WHERE")
	}
	for _, element := range pattern.Elements {
		if g, ok := element.(*syntax.Group); ok {
			fail(g, status.CreatingVarLength, "a quantified pattern can be matched, but not created")
		}
	}
	for i := 0; i < len(pattern.Elements); i += 2 {
		c.createNode(pattern.Elements[i].(*syntax.NodePattern), len(pattern.Elements) == 1, merge)
		if i > 0 {
			c.createRel(pattern.Elements[i-1].(*syntax.RelPattern), merge)
		}
	}
	if pattern.Var != nil {
		c.declareNew(pattern.Var, types.Path)
	}
}

func (c *checker) createNode(n *syntax.NodePattern, alone bool, merge *syntax.Merge) {
	if n.Var == nil || c.scope.lookup(n.Var.Name) == 0 {
		c.concreteLabels(n.Labels)
		c.createElement(&n.Filler, types.Node, merge)
		return
	}
	if alone || n.Labels != nil || n.Properties != nil || n.Where != nil {
		fail(n.Var, status.VariableAlreadyBound, "the node `%s` is bound already, so it cannot be created. To change it, use SET", n.Var.Name)
	}
	if t := c.resolve(n.Var); !t.May(types.Node) {
		fail(n.Var, status.VariableTypeConflict, "`%s` is of type %s, so it cannot stand for a NODE in a pattern", n.Var.Name, t)
	}
}

func (c *checker) createRel(r *syntax.RelPattern, merge *syntax.Merge) {
	if r.Var != nil {
		c.mustBeNew(r.Var)
	}
	switch {
	case r.Bounds() != nil:
		fail(r, status.CreatingVarLength, "a variable-length relationship can be matched, but not created")
	case r.Labels == nil || r.Labels.Op != syntax.LabelName && r.Labels.Op != syntax.LabelsAll:
		fail(r, status.NoSingleRelationshipType, "a relationship to create needs exactly one type, as in -[:KNOWS]->")
	case r.Direction == graph.Both && (merge == nil || merge.Mode != syntax.MergeRows):
		fail(r, status.RequiresDirectedRelationship, "a relationship to create needs one direction: -> or <-")
	}
	c.dynamicLabels(r.Labels)
	c.createElement(&r.Filler, types.Relationship, merge)
}

func (c *checker) createElement(f *syntax.Filler, t types.Type, merge *syntax.Merge) {
	if f.Where != nil {
		fail(f.Where, status.UnexpectedSyntax, "a pattern to create cannot have WHERE")
	}
	if _, isParameter := f.Properties.(*syntax.Parameter); isParameter && merge != nil {
		fail(f.Properties, status.InvalidParameterUse, "a parameter cannot be the properties of a pattern in MATCH or MERGE. Write a map: {id: $param.id}")
	}
	if f.Properties != nil {
		c.expr(&f.Properties)
	}
	if f.Var == nil {
		f.Var = c.anonymous(f, t)
	} else {
		c.declare(f.Var, t)
	}
}

// concreteLabels checks labels that are to be given to a node or taken from it.
func (c *checker) concreteLabels(l *syntax.Labels) {
	for _, term := range l.Split(syntax.LabelAnd) {
		if term.Op != syntax.LabelName && term.Op != syntax.LabelsAll {
			fail(term, status.UnexpectedSyntax, "|, !, %% and $any() are for matching. An update needs the labels themselves, as in :A:B")
		}
	}
	c.dynamicLabels(l)
}

func (c *checker) assignments(items []*syntax.Assignment) {
	for _, a := range items {
		switch a.Op {
		case syntax.SetProperty, syntax.RemoveProperty:
			c.expr(&a.Target)
			if a.Value != nil {
				c.expr(&a.Value)
			}
		case syntax.ReplaceProperties, syntax.MergeProperties:
			c.expect(&a.Target, types.Entity, "SET")
			c.expect(&a.Value, types.Map|types.Entity, "setting all properties")
		default:
			c.expect(&a.Target, types.Node, "a change of labels")
			c.concreteLabels(a.Labels)
		}
	}
}
