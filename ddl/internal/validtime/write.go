package validtime

import (
	"cmp"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/compare"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

func refuseWrite(format string, args ...any) error {
	return status.Errorf(status.ConstraintValidationFailed, format, args...)
}

func (tx *Tx) errManaged(key graph.Token) error {
	return refuseWrite("`%s` is kept by the database, and cannot be written in a temporal type. Leave it out", tx.stored.Name(graph.PropertyKeys, key))
}

func errHistory(node graph.ID, standing graph.Standing) error {
	what := map[graph.Standing]string{graph.Ended: "has ended", graph.Past: "is a past version", graph.Tombstone: "has been deleted"}[standing]
	return refuseWrite("node %d %s, and history cannot be changed. Match current versions, with temporal_active_at(n, now())", node, what)
}

// withProperty returns a copy of properties in which key has the value v.
func withProperty(properties []graph.Property, key graph.Token, v value.Value) []graph.Property {
	i, found := slices.BinarySearchFunc(properties, key, func(p graph.Property, key graph.Token) int { return cmp.Compare(p.Key, key) })
	rest := properties[i:]
	if found {
		rest = rest[1:]
	}
	return slices.Concat(properties[:i], []graph.Property{{Key: key, Value: v}}, rest)
}

// ingested returns the properties of a new version with their time of ingestion.
func (tx *Tx) ingested(properties []graph.Property) ([]graph.Property, error) {
	r := tx.rules
	for _, p := range properties {
		if p.Key == r.ingested || p.Key == r.deleted {
			return nil, tx.errManaged(p.Key)
		}
	}
	return withProperty(properties, r.ingested, value.DateTime(tx.Now())), nil
}

// CreateNode is that of [graph.Writer]. A temporal node gets its time of ingestion.
func (tx *Tx) CreateNode(labels []graph.Token, properties []graph.Property) (id graph.ID, err error) {
	if !tx.rules.covers(graph.Node, labels...) {
		return tx.stored.CreateNode(labels, properties)
	}
	if properties, err = tx.ingested(properties); err != nil {
		return 0, err
	}
	if id, err = tx.stored.CreateNode(labels, properties); err == nil {
		tx.track(id, storage.State{})
	}
	return id, err
}

// CreateRel is that of [graph.Writer]. An end that is a past version stands for its node, and a tombstone is refused.
func (tx *Tx) CreateRel(rel graph.Rel, properties []graph.Property) (_ graph.ID, err error) {
	if tx.rules == nil {
		return tx.stored.CreateRel(rel, properties)
	}
	for _, end := range []*graph.ID{&rel.Start, &rel.End} {
		if *end, err = tx.NodeOf(*end); err != nil {
			return 0, err
		}
		if deleted, err := tx.isTombstone(*end); err != nil {
			return 0, err
		} else if deleted {
			return 0, errHistory(*end, graph.Tombstone)
		}
	}
	if tx.rules.covers(graph.Relationship, rel.Type) {
		if properties, err = tx.ingested(properties); err != nil {
			return 0, err
		}
	}
	return tx.stored.CreateRel(rel, properties)
}

// isTombstone reads one property of any other node, so that adding an edge conflicts with no more than that.
func (tx *Tx) isTombstone(node graph.ID) (bool, error) {
	if !tx.rules.any(graph.Node) {
		return false, nil
	}
	if deleted, err := tx.stored.Property(graph.Node, node, tx.rules.deleted); err != nil || deleted.IsNull() {
		return false, err
	}
	standing, err := tx.Standing(graph.Node, node)
	return standing == graph.Tombstone, err
}

// SetProperty is that of [graph.Writer], for a kind of entity of which [Tx.Any] holds. s is the entity as it is.
func (tx *Tx) SetProperty(e graph.Entity, id graph.ID, s storage.State, key graph.Token, v value.Value) (existed bool, err error) {
	r := tx.rules
	standing, err := tx.standing(e, id, s)
	switch {
	case err != nil:
		return false, err
	case standing == graph.Timeless:
		return tx.stored.SetProperty(e, id, key, v)
	case standing != graph.Current && (standing != graph.Ended || key != r.to):
		if is, err := s.Property(key); err != nil || compare.Equivalent(is, v) { // as when a refused write is undone
			return !is.IsNull(), err
		}
		return false, errHistory(id, standing)
	}
	n := &pendingNode{}
	if e == graph.Node {
		n = tx.track(id, s)
	}
	if r.placesInTime(key) {
		return tx.setTime(storage.Change{Entity: e, ID: id, Before: n.was, After: s}, key, inUTC(v))
	}
	if existed, err = tx.stored.SetProperty(e, id, key, v); err != nil {
		return false, err
	}
	return existed, tx.restamp(id, n)
}

// setTime writes a property that places a version in time. c holds the entity before the statement and now.
func (tx *Tx) setTime(c storage.Change, key graph.Token, v value.Value) (existed bool, err error) {
	r := tx.rules
	is, err := c.After.Property(key)
	if err != nil {
		return false, err
	}
	was, err := c.Before.Property(key)
	switch undoes := was.IsNull() && !is.IsNull(); {
	case err != nil:
		return false, err
	case key == r.to && v.IsNull() && c.Entity == graph.Node && !undoes:
		return false, refuseWrite("`valid_to` cannot be removed from a temporal node. To move the end of node %d, set a later one", c.ID)
	case key == r.to, key == r.from && is.IsNull():
		return tx.stored.SetProperty(c.Entity, c.ID, key, v)
	case compare.Equivalent(v, is), !v.IsNull() && compare.Equivalent(v, was):
		return !is.IsNull(), nil
	case key == r.from:
		return false, refuseWrite("`valid_from` of %s %d cannot be changed or removed, because it names the version. "+
			"Set `valid_to` to end this one, and create another", c.Entity, c.ID)
	default:
		return false, tx.errManaged(key)
	}
}

// SetLabel is that of [graph.Writer]. A node that gains a temporal label becomes a version.
func (tx *Tx) SetLabel(node graph.ID, label graph.Token, present bool) (changed bool, err error) {
	r := tx.rules
	if !r.any(graph.Node) {
		return tx.stored.SetLabel(node, label, present)
	}
	s, err := tx.stored.State(graph.Node, node)
	if err != nil {
		return false, err
	}
	standing, err := tx.standing(graph.Node, node, s)
	if err != nil {
		return false, err
	}
	if standing > graph.Current && s.Has(label) != present {
		return false, errHistory(node, standing)
	}
	switch changed, err = tx.stored.SetLabel(node, label, present); {
	case !changed:
		return false, err
	case standing == graph.Current:
		return true, tx.restamp(node, tx.track(node, s))
	case r.covers(graph.Node, label):
		if deleted, err := s.Property(r.deleted); err != nil || !deleted.IsNull() {
			return true, cmp.Or(err, tx.errManaged(r.deleted))
		}
		tx.track(node, storage.State{})
		return true, tx.store(graph.Node, node, []graph.Property{{Key: r.ingested, Value: value.DateTime(tx.Now())}})
	default:
		return true, nil
	}
}

// Delete is that of [graph.Writer]. A temporal node gets a tombstone, and keeps its relationships.
func (tx *Tx) Delete(e graph.Entity, id graph.ID) (deleted bool, err error) {
	r := tx.rules
	if e != graph.Node || !r.any(e) {
		return tx.stored.Delete(e, id)
	}
	s, err := tx.stored.State(e, id)
	if err != nil {
		return false, err
	}
	switch standing, err := tx.standing(e, id, s); {
	case err != nil || standing == graph.Tombstone:
		return false, err
	case standing == graph.Past:
		return false, errHistory(id, standing)
	case standing == graph.Timeless || !tx.track(id, s).was.Exists():
		return tx.stored.Delete(e, id)
	}
	if err := tx.store(e, id, []graph.Property{{Key: r.deleted, Value: value.Bool(true)}, {Key: r.to}}); err != nil {
		return false, err
	}
	return true, tx.restamp(id, tx.pending[id])
}

// restamp gives a node the times of a new version if it differs from what it was, and else its old ones.
func (tx *Tx) restamp(node graph.ID, n *pendingNode) error {
	if !n.was.Exists() {
		return nil
	}
	r := tx.rules
	is, err := tx.stored.State(graph.Node, node)
	if err != nil {
		return err
	}
	differs, err := r.contentDiffers(storage.Change{Before: n.was, After: is})
	if err != nil || differs == n.opened {
		return err
	}
	times := []graph.Property{{Key: r.from}, {Key: r.ingested}}
	for i := range times {
		if times[i].Value, err = n.was.Property(times[i].Key); err != nil {
			return err
		}
	}
	n.opened = differs
	if differs {
		from := tx.Now()
		if earliest := times[0].Value.Time().Add(time.Microsecond); from.Before(earliest) {
			from = earliest
		}
		times[0].Value, times[1].Value = value.DateTime(from), value.DateTime(tx.Now())
	}
	return tx.store(graph.Node, node, times)
}

func (r *Rules) contentDiffers(c storage.Change) (bool, error) {
	if !slices.Equal(c.Before.Labels(), c.After.Labels()) {
		return true, nil
	}
	for _, key := range slices.AppendSeq(slices.Collect(c.Before.Keys()), c.After.Keys()) {
		if key != r.deleted && r.placesInTime(key) || !c.Touched(key) {
			continue
		}
		before, err := c.Before.Property(key)
		if err != nil {
			return false, err
		}
		after, err := c.After.Property(key)
		if err != nil || !compare.Equivalent(before, after) || before.String() != after.String() {
			return true, err
		}
	}
	return false, nil
}

func (tx *Tx) store(e graph.Entity, id graph.ID, properties []graph.Property) error {
	for _, p := range properties {
		if _, err := tx.stored.SetProperty(e, id, p.Key, p.Value); err != nil {
			return err
		}
	}
	return nil
}
