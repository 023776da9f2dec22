package ddl

import (
	"fmt"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// timeRules holds the temporal types of a schema as tokens. It is nil if there are none, which is
// all that other databases ever look at.
type timeRules struct {
	targets                     [2][]graph.Token // by graph.Entity
	from, to, ingested, deleted graph.Token
}

func compileTimeRules(names graph.Names, s *schema.Schema) (all *timeRules) {
	key := func(name string) graph.Token { return names.Token(graph.PropertyKeys, name) }
	for _, t := range s.Types {
		if !t.Temporal {
			continue
		}
		if all == nil {
			all = &timeRules{from: key(schema.ValidFrom), to: key(schema.ValidTo), ingested: key(schema.IngestionTime), deleted: key(schema.Deleted)}
		}
		e := entityOf(t.Target)
		all.targets[e] = append(all.targets[e], names.Token(namespaceOf(t.Target), t.Target.Name))
	}
	return all
}

// any reports whether a label, or a relationship type, is temporal.
func (r *timeRules) any(e graph.Entity) bool { return r != nil && len(r.targets[e]) > 0 }

// covers reports whether one of these labels, or this type, is temporal.
func (r *timeRules) covers(e graph.Entity, tokens ...graph.Token) bool {
	return r != nil && slices.ContainsFunc(r.targets[e], func(t graph.Token) bool { return slices.Contains(tokens, t) })
}

func (r *timeRules) placesInTime(key graph.Token) bool {
	return r != nil && (key == r.from || key == r.to || key == r.ingested || key == r.deleted)
}

// interval is when a version is valid. Either end may be null, or of any type until the statement ends.
type interval struct {
	from, to value.Value
	deleted  bool
}

func (r *timeRules) intervalOf(s storage.State) (i interval, err error) {
	var deleted value.Value
	if i.from, err = s.Property(r.from); err == nil {
		i.to, err = s.Property(r.to)
	}
	if err == nil {
		deleted, err = s.Property(r.deleted)
	}
	i.deleted = deleted.Bool()
	return i, err
}

func (i interval) endedBy(t time.Time) bool {
	return i.to.Kind() == value.KindDateTime && !i.to.Time().After(t)
}

func (i interval) holds(t time.Time) bool {
	return !i.deleted && i.from.Kind() == value.KindDateTime && !i.from.Time().After(t) && !i.endedBy(t)
}

// now returns the moment of the statement's writes.
func (tx *Tx) now() time.Time {
	if tx.instant == 0 {
		tx.instant = tx.Store().Now()
	}
	return tx.instant.Time()
}

// isTemporal reports whether an entity is a version. A node that has past versions stays temporal
// without its label.
func (tx *Tx) isTemporal(e graph.Entity, id graph.ID, s storage.State) (bool, error) {
	r := tx.version.time
	if r.covers(e, s.Labels()...) {
		return true, nil
	}
	if e != graph.Node || !r.any(e) {
		return false, nil
	}
	if d := tx.drafts[id]; d != nil && d.was.Exists() {
		return true, nil
	}
	if stamp, err := s.Property(r.ingested); err != nil || stamp.IsNull() {
		return false, err
	}
	_, linked, err := tx.link(id)
	return linked, err
}

// Standing implements [graph.Versions].
func (tx *Tx) Standing(e graph.Entity, id graph.ID) (graph.Standing, error) {
	if !tx.version.time.any(e) {
		return graph.Timeless, nil
	}
	s, err := tx.State(e, id)
	if err != nil {
		return graph.Timeless, err
	}
	return tx.standing(e, id, s)
}

func (tx *Tx) standing(e graph.Entity, id graph.ID, s storage.State) (graph.Standing, error) {
	if temporal, err := tx.isTemporal(e, id, s); !temporal {
		return graph.Timeless, err
	}
	i, err := tx.version.time.intervalOf(s)
	switch {
	case err != nil || e == graph.Relationship:
		return graph.Current, err
	case i.deleted:
		return graph.Tombstone, nil
	case i.to.IsNull() || tx.drafts[id] != nil:
		return graph.Current, nil
	}
	switch node, linked, err := tx.link(id); {
	case linked && node != id:
		return graph.Past, nil
	case err == nil && i.endedBy(tx.Store().Now().Time()):
		return graph.Ended, nil
	default:
		return graph.Current, err
	}
}

// misplaced says what is wrong with the interval of a version.
func (tx *Tx) misplaced(c storage.Change) (flaw, advice string, err error) {
	from, err := c.After.Property(tx.version.time.from)
	if err != nil {
		return "", "", err
	}
	to, err := c.After.Property(tx.version.time.to)
	start, end := inUTC(from), inUTC(to)
	switch d := tx.drafts[c.ID]; {
	case err != nil || to.IsNull():
		return "", "", err
	case end.Kind() != value.KindDateTime:
		return fmt.Sprintf("has %s in `%s`", describe(to), schema.ValidTo), " Give it a datetime, an ISO 8601 string or epoch milliseconds", nil
	case end.Time().After(start.Time()):
		return "", "", nil
	case c.Entity == graph.Node && d != nil && d.opened:
		return fmt.Sprintf("is changed, which begins a version at %s, and is also ended before that, at %s", start, end),
			" Change it in one statement, and end it in the next", nil
	default:
		return fmt.Sprintf("is valid from %s to %s, which is no time at all", start, end), " Make `valid_to` later than `valid_from`", nil
	}
}
