package stats

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

type degreeKey struct {
	label, relType string
	direction      graph.Direction
}

// highestDegree samples relationships and not nodes, so a node is the likelier to be seen the more it has.
func highestDegree(store *storage.Store, key degreeKey) (float64, error) {
	tx, err := store.Begin(storage.TxOptions{ReadOnly: true})
	if err != nil {
		return 0, err
	}
	defer tx.Rollback()
	label, relType := tx.Token(graph.Labels, key.label), tx.Token(graph.RelTypes, key.relType)
	rels, err := drawIDs(tx.Scan(graph.Relationship, relType))
	highest, seen := 0, map[graph.ID]bool{}
	for i := 0; err == nil && i < len(rels); i++ {
		var rel graph.Rel
		rel, err = tx.Rel(rels[i])
		node := map[graph.Direction]graph.ID{graph.Outgoing: rel.Start, graph.Incoming: rel.End}[key.direction]
		fits := err == nil && !seen[node]
		seen[node] = true
		if fits && label != graph.NoToken {
			fits, err = tx.HasLabel(node, label)
		}
		if !fits {
			continue
		}
		var segments []graph.Segment
		segments, err = tx.Edges(nil, node, key.direction, relType)
		degree := 0
		for _, segment := range segments {
			degree += len(segment.Rels)
		}
		highest = max(highest, degree)
	}
	return float64(highest), err
}
