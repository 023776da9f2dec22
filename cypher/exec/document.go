package exec

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// document is a compiled plan.Document.
type document struct {
	plan.Document
	transfer *transfer
}

func (c *compiler) document(d plan.Document) document {
	c.use(d.Owner, d.Node, d.Rel)
	return document{d, c.transfer(d.Transfer, syntax.KeepBoth)}
}

// store puts v at the document's path, or removes what is there if v is null.
func (d document) store(r *run, v value.Value) error {
	return r.apply(change{entity: graph.Node, id: r.frame[d.Owner].ID(), op: syntax.SetProperty, path: d.Path, value: v})
}

func (c *compiler) detachDocument(op *plan.DetachDocument) stage {
	d, makers := c.document(op.Document), c.makers(&op.Create, false)
	return func(r *run, out sink) sink {
		return r.eachRow(func() error {
			owner := r.frame[d.Owner]
			if owner.Kind() != value.KindNode {
				return typeError("DETACH DOCUMENT", "a node", owner).At(op.Clause.At)
			}
			if history, err := r.isHistory(graph.Node, owner.ID(), false); history || err != nil {
				return err
			}
			if err := d.detach(r, owner.ID(), makers); err != nil {
				return located(err, op.Clause)
			}
			return out(oneRow)
		})
	}
}

// detach makes the node and then the relationship, for which makers holds one each.
func (d document) detach(r *run, owner graph.ID, makers []*maker) error {
	content, err := r.nested(graph.Node, owner, d.Path)
	switch {
	case err != nil:
	case content.IsNull():
		err = status.Errorf(status.ArgumentError, "node %d has nothing at `%s` to detach. Leave such nodes out with WHERE ... IS NOT NULL", owner, d.Path)
	case content.Kind() != value.KindMap:
		err = typeError("DETACH DOCUMENT", "a MAP at `"+d.Path.String()+"`", content)
	case d.transfer != nil:
		err = r.refuseTemporal(owner, "TRANSFER EDGES cannot take its relationships")
	}
	if err != nil {
		return err
	}
	node, err := makers[0].design(r)
	if err == nil {
		node.properties, err = r.withEntries(node.properties, content)
	}
	if err == nil {
		err = makers[0].build(r, node)
	}
	if err != nil {
		return err
	}
	moved, err := d.transfer.choose(r, owner)
	if err == nil {
		err = r.makeAll(makers[1:])
	}
	if err == nil {
		err = d.transfer.move(r, moved, owner, r.frame[d.Node].ID())
	}
	if err != nil {
		return err
	}
	return d.store(r, null)
}

// withEntries adds the entries of a map to the properties that a pattern gives.
func (r *run) withEntries(properties []graph.Property, m value.Value) ([]graph.Property, error) {
	given := properties
	for i, v := range m.Values() {
		if v.IsNull() {
			continue
		}
		if err := r.storable(v); err != nil {
			return nil, status.Errorf(status.TypeError, "the entry `%s` cannot become a property: %s", m.Keys()[i], status.Of(err).Message).With(status.InvalidPropertyType)
		}
		key, err := r.intern(graph.PropertyKeys, m.Keys()[i])
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(given, func(p graph.Property) bool { return p.Key == key }) {
			return nil, status.Errorf(status.ArgumentError, "both the document and the pattern give `%s`. Leave it out of the pattern, and SET it afterwards", m.Keys()[i])
		}
		properties = append(properties, graph.Property{Key: key, Value: v})
	}
	slices.SortFunc(properties, func(a, b graph.Property) int { return cmp.Compare(a.Key, b.Key) })
	return properties, nil
}

// attacher is the state of an Attach. It takes each step for all rows before the next, so that a node
// which several others share becomes a document in each of them.
type attacher struct {
	document
	r      *run
	clause *syntax.Attach
	// isOwner says of each node so far whether it takes a document or becomes one.
	isOwner map[graph.ID]bool
	done    map[[2]graph.ID]bool // by owner and node
}

func (c *compiler) attach(n *plan.Node, op *plan.Attach) factory {
	d := c.document(op.Document)
	return c.barrier(n, c.live(n.Input), func(r *run, out sink) func(*savedRows) error {
		return func(rows *savedRows) error {
			a := &attacher{d, r, op.Clause, map[graph.ID]bool{}, map[[2]graph.ID]bool{}}
			err := rows.each(r, func(int) error { return a.embed() })
			for _, step := range []func() error{a.moveEdges, a.deleteNode} {
				if err == nil {
					err = a.eachDone(rows, step)
				}
			}
			if err != nil {
				return located(err, op.Clause)
			}
			return a.eachDone(rows, func() error { return out(oneRow) })
		}
	})
}

func (a *attacher) ends() (owner, node graph.ID) {
	return a.r.frame[a.Owner].ID(), a.r.frame[a.Node].ID()
}

// eachDone calls do for the rows whose node has been embedded.
func (a *attacher) eachDone(rows *savedRows, do func() error) error {
	return rows.each(a.r, func(int) error {
		if owner, node := a.ends(); !a.done[[2]graph.ID{owner, node}] {
			return nil
		}
		return do()
	})
}

// embed stores the node's properties in the owner, and deletes the relationship that was matched.
func (a *attacher) embed() error {
	r := a.r
	owner, node := a.ends()
	if err := r.refuseTemporal(node, "ATTACH cannot turn it into a document"); err != nil {
		return err
	}
	if history, err := r.isHistory(graph.Node, owner, false); history || err != nil {
		return err
	}
	for i, id := range []graph.ID{owner, node} {
		if was, known := a.isOwner[id]; known && was != (i == 0) {
			return status.Errorf(status.SemanticError, "node %d would both take a document and become one. Attach one level at a time, the innermost first", id)
		}
		a.isOwner[id] = i == 0
	}
	if pair := [2]graph.ID{owner, node}; !a.done[pair] {
		a.done[pair] = true
		if err := a.fill(owner, node); err != nil {
			return err
		}
	}
	return (&deleter{r: r}).removeOne(graph.Relationship, r.frame[a.Rel].ID())
}

func (a *attacher) fill(owner, node graph.ID) error {
	old, err := a.r.nested(graph.Node, owner, a.Path)
	if err != nil {
		return err
	}
	if !old.IsNull() && !a.clause.Replace {
		return status.Errorf(status.ConstraintValidationFailed, "node %d has a value at `%s` already. To overwrite it, add ON CONFLICT REPLACE", owner, a.Path)
	}
	content, err := a.r.properties(graph.Node, node)
	if err != nil {
		return err
	}
	return a.store(a.r, content)
}

func (a *attacher) moveEdges() error {
	owner, node := a.ends()
	moved, err := a.transfer.choose(a.r, node)
	if err != nil {
		return err
	}
	return a.transfer.move(a.r, moved, node, owner)
}

func (a *attacher) deleteNode() error {
	_, node := a.ends()
	if a.clause.FailOnRemaining {
		if rels, err := a.r.relsAt(node); err != nil {
			return err
		} else if len(rels) > 0 {
			return status.Errorf(status.NodeStillConnected, "node %d has other relationships (%d), and ON REMAINING FAIL refuses to drop them. "+
				"Move them with TRANSFER EDGES, or delete them first", node, len(rels))
		}
	}
	return a.r.deleteDetached(node)
}
