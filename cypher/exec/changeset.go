package exec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// changeSet gathers the changes of an atomic SET, for all rows, before any is made. It refuses two
// changes whose order would matter, so the order of the rows cannot.
type changeSet struct {
	reservation
	r        *run
	byEntity map[entityKey]int
	changes  [][]change // for each entity
}

type entityKey struct {
	entity graph.Entity
	id     graph.ID
}

func (s *changeSet) add(c change) error {
	if c.op != syntax.MergeProperties {
		return s.addOne(c)
	}
	for i, key := range c.value.Keys() {
		if err := s.addOne(change{entity: c.entity, id: c.id, op: syntax.SetProperty, path: []string{key}, value: c.value.Values()[i], at: c.at}); err != nil {
			return err
		}
	}
	return nil
}

func (s *changeSet) addOne(c change) error {
	const changeBytes = 192
	i, known := s.byEntity[entityKey{c.entity, c.id}]
	if !known {
		if s.byEntity == nil {
			s.byEntity = map[entityKey]int{}
		}
		i, s.changes = len(s.changes), append(s.changes, nil)
		s.byEntity[entityKey{c.entity, c.id}] = i
	}
	for _, other := range s.changes[i] {
		if c.op == syntax.AddLabels || other.op == syntax.AddLabels {
			if c.op == other.op && slices.Equal(c.labels, other.labels) {
				return nil
			}
			continue
		}
		if c.edit != "" || other.edit != "" {
			if err := commute(c, other); err != nil || c.at == other.at && slices.Equal(c.path, other.path) {
				s.changes[i] = append(s.changes[i], c)
				return cmp.Or(err, s.grow(s.r, changeBytes+limit.SizeOf(c.value)))
			}
			continue
		}
		if err := agree(c, other); err != nil || slices.Equal(c.path, other.path) {
			return err
		}
	}
	s.changes[i] = append(s.changes[i], c)
	return s.grow(s.r, changeBytes+limit.SizeOf(c.value))
}

// agree checks that where two changes of one entity overlap, they set the same. Replacing all
// properties is a change at the empty path.
func agree(a, b change) error {
	if len(a.path) > len(b.path) {
		a, b = b, a
	}
	if !slices.Equal(a.path, b.path[:len(a.path)]) {
		return nil
	}
	v := a.value
	for _, key := range b.path[len(a.path):] {
		v = v.Get(key)
	}
	// Removing something from a map that is not there does nothing, but from a value that is no map it fails.
	if identical(v, b.value) && (len(a.path) == len(b.path) || a.value.Kind() == value.KindMap || a.value.IsNull()) {
		return nil
	}
	what := "all properties"
	if len(b.path) > 0 {
		what = "`" + strings.Join(b.path, ".") + "`"
	}
	return status.Errorf(status.SemanticError, "this SET gives %s of %s %d two values, %.60s and %.60s. With updates=atomic the order of rows "+
		"cannot choose between them: aggregate first, so that there is one", what, a.entity, a.id, v, b.value)
}

// identical is equivalence that also tells 1 from 1.0.
func identical(a, b value.Value) bool { return compare.Equivalent(a, b) && a.String() == b.String() }

// commit makes the changes. If skipViolations is set, it leaves out those of each entity that they would make invalid.
func (s *changeSet) commit(skipViolations bool) error {
	for _, changes := range s.changes {
		log, apply := &undoLog{r: s.r}, s.r.apply
		if skipViolations {
			apply = log.apply
		}
		for _, c := range changes {
			if err := apply(c); err != nil {
				return located(err, c.at)
			}
		}
		if err := log.settle(); err != nil {
			return err
		}
		if err := s.r.tick(writeWork); err != nil {
			return err
		}
	}
	return nil
}
