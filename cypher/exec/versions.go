package exec

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

func (c *compiler) versions(op *plan.Versions) stage {
	c.use(op.Node, op.Version)
	return func(r *run, out sink) sink {
		if op.VersionBound {
			return r.eachRow(func() error {
				node, err := r.graph.NodeOf(r.frame[op.Version].ID())
				if err != nil || op.NodeBound && node != r.frame[op.Node].ID() {
					return err
				}
				r.frame[op.Node] = value.NodeRef(node)
				return out(oneRow)
			})
		}
		l := newLister(r, out, op.Version, false)
		return r.eachRow(func() error {
			id := r.frame[op.Node].ID()
			node, err := r.graph.NodeOf(id)
			if err != nil || node != id { // a scan has offered a past version as the node
				return err
			}
			if l.buffer, err = r.graph.PastVersions(l.buffer[:0], id); err != nil {
				return err
			}
			l.buffer = append(l.buffer, id)
			return l.push(l.buffer)
		})
	}
}

// isHistory reports whether a write must pass an entity by, and says so in a notice. A MATCH gives
// every version of a temporal node, and a write is meant for the current one. With evenEnded it is also
// for a last version that has ended.
func (r *run) isHistory(entity graph.Entity, id graph.ID, evenEnded bool) (bool, error) {
	standing, err := r.graph.Standing(entity, id)
	if err != nil || standing <= graph.Current || standing == graph.Ended && evenEnded {
		return false, err
	}
	r.notify(status.Notification{Code: status.HistoryUnchanged,
		Message: "versions that have ended, and tombstones, were matched and left as they are. temporal_active_at(n, now()) matches only current ones"})
	return true, nil
}

// passesBy is isHistory for a change. One that no version allows goes on to the writer, which refuses it.
func (r *run) passesBy(c *change) (bool, error) {
	key, v := "", c.value
	if c.path != nil {
		key = c.path[0]
	} else if keys := v.Keys(); len(keys) == 1 && c.op == syntax.MergeProperties {
		key, v = keys[0], v.Values()[0]
	}
	if schema.PlacesInTime(key) && (key != schema.ValidTo || v.IsNull()) {
		return false, nil
	}
	return r.isHistory(c.entity, c.id, key == schema.ValidTo)
}

// content returns the properties of an entity, without those that place a version in time.
func (r *run) content(entity graph.Entity, id graph.ID) (value.Value, error) {
	properties, err := r.properties(entity, id)
	if err != nil {
		return null, err
	}
	if standing, err := r.graph.Standing(entity, id); err != nil || standing == graph.Timeless {
		return properties, err
	}
	entries := entriesOf(properties)
	for _, key := range properties.Keys() {
		if schema.PlacesInTime(key) {
			delete(entries, key)
		}
	}
	return value.Map(entries), nil
}
