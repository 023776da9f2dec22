package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

// trial makes changes that ON VIOLATION SKIP may take back, entity by entity.
type trial struct {
	r     *run
	tried []*tried
}

// tried is an entity as it was before the trial.
type tried struct {
	entity     graph.Entity
	id         graph.ID
	labels     []graph.Token
	properties []graph.Property
	counted    Counters // what its changes added to the counters
	refused    bool
}

func (t *trial) apply(c change) (err error) {
	r := t.r
	i := slices.IndexFunc(t.tried, func(e *tried) bool { return e.entity == c.entity && e.id == c.id })
	if i < 0 {
		e := &tried{entity: c.entity, id: c.id}
		if e.labels, e.properties, err = r.stateOf(c.entity, c.id); err != nil {
			return err
		}
		i, t.tried = len(t.tried), append(t.tried, e)
	}
	e, outer := t.tried[i], r.Counters
	r.Counters = e.counted
	err = r.apply(c)
	e.counted, r.Counters = r.Counters, outer
	if status.Is(err, status.ConstraintValidationFailed) {
		e.refused, err = true, nil
	}
	return err
}

func (r *run) stateOf(entity graph.Entity, id graph.ID) (labels []graph.Token, properties []graph.Property, err error) {
	if properties, err = r.graph.Properties(entity, id); err == nil && entity == graph.Node {
		labels, err = r.graph.Labels(id)
	}
	return labels, properties, err
}

// settle keeps the changes of each entity that is valid with them, and undoes the others'.
func (t *trial) settle() error {
	for _, e := range t.tried {
		err := t.r.graph.Validate(e.entity, e.id)
		if e.refused || status.Is(err, status.ConstraintValidationFailed) {
			err, e.counted = t.undo(e), Counters{}
		}
		if err != nil {
			return err
		}
		c := &t.r.Counters
		c.PropertiesSet, c.LabelsAdded = c.PropertiesSet+e.counted.PropertiesSet, c.LabelsAdded+e.counted.LabelsAdded
	}
	return nil
}

// undo takes the labels off first, so that their types do not convert the properties that are put back.
func (t *trial) undo(e *tried) error {
	g := t.r.graph
	labels, properties, err := t.r.stateOf(e.entity, e.id)
	for i := 0; err == nil && i < len(labels); i++ {
		_, err = g.SetLabel(e.id, labels[i], slices.Contains(e.labels, labels[i]))
	}
	for i := 0; err == nil && i < len(properties); i++ {
		if !slices.ContainsFunc(e.properties, func(p graph.Property) bool { return p.Key == properties[i].Key }) {
			_, err = g.SetProperty(e.entity, e.id, properties[i].Key, null)
		}
	}
	for i := 0; err == nil && i < len(e.properties); i++ {
		_, err = g.SetProperty(e.entity, e.id, e.properties[i].Key, e.properties[i].Value)
	}
	t.r.texts = nil
	return err
}
