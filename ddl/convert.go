package ddl

import (
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// The writes here convert values to their declared types, so that the rest of the statement reads
// what will be stored. A value that does not fit is written as it is, for EndStatement to refuse.

// CreateNode implements [graph.Writer].
func (tx *Tx) CreateNode(labels []graph.Token, properties []graph.Property) (graph.ID, error) {
	var buf [4]*rule
	properties = convertAll(tx.version.rules.of(buf[:0], graph.Node, labels...), properties)
	if tx.version.time.covers(graph.Node, labels...) {
		return tx.createTemporalNode(labels, properties)
	}
	return tx.Tx.CreateNode(labels, properties)
}

// CreateRel implements [graph.Writer].
func (tx *Tx) CreateRel(rel graph.Rel, properties []graph.Property) (graph.ID, error) {
	var buf [1]*rule
	properties = convertAll(tx.version.rules.of(buf[:0], graph.Relationship, rel.Type), properties)
	if tx.version.time != nil {
		return tx.createRelInTime(rel, properties)
	}
	return tx.Tx.CreateRel(rel, properties)
}

// SetProperty implements [graph.Writer].
func (tx *Tx) SetProperty(e graph.Entity, id graph.ID, key graph.Token, v value.Value) (existed bool, err error) {
	if len(tx.version.rules[e]) > 0 && !v.IsNull() || tx.version.time.any(e) {
		state, err := tx.State(e, id)
		if err != nil {
			return false, err
		}
		var buf [4]*rule
		if v, _ = convert(tx.version.rules.of(buf[:0], e, state.Labels()...), key, v); tx.version.time.any(e) {
			return tx.setInTime(e, id, state, key, v)
		}
	}
	return tx.Tx.SetProperty(e, id, key, v)
}

// SetLabel implements [graph.Writer].
func (tx *Tx) SetLabel(node graph.ID, label graph.Token, present bool) (changed bool, err error) {
	if tx.version.time.any(graph.Node) {
		changed, err = tx.setLabelInTime(node, label, present)
	} else {
		changed, err = tx.Tx.SetLabel(node, label, present)
	}
	if err != nil || !changed || !present || tx.version.rules[graph.Node][label] == nil {
		return changed, err
	}
	state, err := tx.State(graph.Node, node)
	if err == nil {
		err = tx.enforce(storage.Change{Entity: graph.Node, ID: node, After: state}, true)
	}
	if status.Is(err, status.ConstraintValidationFailed) {
		err = nil // the statement may yet mend it
	}
	return true, err
}

func convertAll(rules []*rule, properties []graph.Property) []graph.Property {
	own := false
	for i := 0; len(rules) > 0 && i < len(properties); i++ {
		if v, changed := convert(rules, properties[i].Key, properties[i].Value); changed {
			if !own {
				properties, own = slices.Clone(properties), true
			}
			properties[i].Value = v
		}
	}
	return properties
}

// convert returns v as the types that it fits store it.
func convert(rules []*rule, key graph.Token, v value.Value) (_ value.Value, changed bool) {
	converted := v
	for _, r := range rules {
		if p := r.checks(key); p != nil {
			if next, fits := builtin.Convert(p.Type, converted); fits {
				converted = next
			}
		}
	}
	if sameForm(v, converted) {
		return v, false
	}
	return converted, true
}

// sameForm reports whether a conversion of a left it as it was. Each conversion changes a kind or a zone.
func sameForm(a, b value.Value) bool {
	_, packedA := a.Vector()
	_, packedB := b.Vector()
	if a.Kind() != b.Kind() || packedA != packedB || a.Time().Location() != b.Time().Location() {
		return false
	}
	return packedA || slices.EqualFunc(a.List(), b.List(), sameForm)
}
