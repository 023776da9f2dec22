package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

// undoLog makes changes that ON VIOLATION SKIP may take back, entity by entity.
type undoLog struct {
	r       *run
	records []*undoRecord
}

// undoRecord is an entity as it was before its first change.
type undoRecord struct {
	entity     graph.Entity
	id         graph.ID
	labels     []graph.Token
	properties []graph.Property
	counted    Counters // what its changes added to the counters
	refused    bool
}

func (u *undoLog) apply(c change) (err error) {
	r := u.r
	i := slices.IndexFunc(u.records, func(e *undoRecord) bool { return e.entity == c.entity && e.id == c.id })
	if i < 0 {
		e := &undoRecord{entity: c.entity, id: c.id}
		if e.labels, e.properties, err = r.stateOf(c.entity, c.id); err != nil {
			return err
		}
		i, u.records = len(u.records), append(u.records, e)
	}
	e, outer := u.records[i], r.Counters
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
func (u *undoLog) settle() error {
	for _, e := range u.records {
		err := u.r.graph.Validate(e.entity, e.id)
		if e.refused || status.Is(err, status.ConstraintValidationFailed) {
			err, e.counted = u.undo(e), Counters{}
		}
		if err != nil {
			return err
		}
		c := &u.r.Counters
		c.PropertiesSet, c.LabelsAdded = c.PropertiesSet+e.counted.PropertiesSet, c.LabelsAdded+e.counted.LabelsAdded
	}
	return nil
}

// undo takes the labels off first, so that their types do not convert the properties that are put back.
func (u *undoLog) undo(e *undoRecord) error {
	g := u.r.graph
	labels, properties, err := u.r.stateOf(e.entity, e.id)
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
	u.r.texts = nil
	return err
}
