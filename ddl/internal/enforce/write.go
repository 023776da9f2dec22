package enforce

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// The writes here convert values to their declared types, so that the rest of the statement reads
// what will be stored. A value that does not fit is written as it is, for Finish to refuse.

// CreateNode is that of [graph.Writer].
func (tx *Tx) CreateNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	return tx.time.CreateNode(labels, tx.rules.ConvertAll(properties, graph.Node, labels...))
}

// CreateRel is that of [graph.Writer].
func (tx *Tx) CreateRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	return tx.time.CreateRel(rel, tx.rules.ConvertAll(properties, graph.Relationship, rel.Type))
}

// SetProperty is that of [graph.Writer].
func (tx *Tx) SetProperty(e graph.Entity, id graph.ID, key graph.Token, v value.Value) (existed bool, err error) {
	timed := tx.time.Any(e)
	if timed || len(tx.rules.byTarget[e]) > 0 && !v.IsNull() {
		state, err := tx.stored.State(e, id)
		if err != nil {
			return false, err
		}
		var buf [4]*rule
		v, _ = convert(tx.rules.of(buf[:0], e, state.Labels()...), key, v)
		if timed {
			return tx.time.SetProperty(e, id, state, key, v)
		}
	}
	return tx.stored.SetProperty(e, id, key, v)
}

// SetLabel is that of [graph.Writer].
func (tx *Tx) SetLabel(node graph.ID, label graph.Token, present bool) (changed bool, err error) {
	changed, err = tx.time.SetLabel(node, label, present)
	if err != nil || !changed || !present || tx.rules.byTarget[graph.Node][label] == nil {
		return changed, err
	}
	err = tx.Validate(graph.Node, node)
	if status.Is(err, status.ConstraintValidationFailed) {
		err = nil // the statement may yet mend it
	}
	return true, err
}

// Delete is that of [graph.Writer].
func (tx *Tx) Delete(e graph.Entity, id graph.ID) (deleted bool, err error) {
	return tx.time.Delete(e, id)
}

// RestoreNode is that of [validtime.Tx].
func (tx *Tx) RestoreNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	return tx.time.RestoreNode(labels, tx.rules.ConvertAll(properties, graph.Node, labels...))
}

// RestoreRel is that of [validtime.Tx].
func (tx *Tx) RestoreRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	return tx.time.RestoreRel(rel, tx.rules.ConvertAll(properties, graph.Relationship, rel.Type))
}

// RestorePast is that of [validtime.Tx].
func (tx *Tx) RestorePast(node graph.ID, labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	return tx.time.RestorePast(node, labels, tx.rules.ConvertAll(properties, graph.Node, labels...))
}
