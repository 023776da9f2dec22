package neo4jhttp

import (
	"fmt"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

const batchBytes = 64 << 10

// result writes the result of one statement into the reply.
type result struct {
	*call
	statement
	begun bool
	rows  int
}

func (r *result) Columns(names []string) error {
	r.results++
	if r.results == 1 {
		r.out = append(r.out, `{"results":[`...)
	} else {
		r.out = append(r.out, ',')
	}
	r.begun, r.out = true, append(plainjson.AppendStrings(append(r.out, `{"columns":`...), names), `,"data":[`...)
	return nil
}

func (r *result) Row(values []value.Value) error {
	b := r.out
	r.rows++
	if r.rows > 1 {
		b = append(b, ',')
	}
	b = append(b, '{')
	if r.row {
		b = appendArray(append(b, `"row":`...), values, appendValue)
		b = append(appendArray(append(b, `,"meta":`...), values, appendMeta), ',')
	}
	if r.graph {
		b = append(appendGraph(append(b, `"graph":`...), values), ',')
	}
	b[len(b)-1] = '}'
	r.out = b
	if len(b) < batchBytes {
		return nil
	}
	r.out = b[:0]
	_, err := r.w.Write(b)
	return err
}

// end closes the result, also one that has failed half way.
func (r *result) end(summary engine.Summary, succeeded bool) {
	if !r.begun {
		return
	}
	b := append(r.out, ']')
	s := summary.Stats
	if r.stats && succeeded {
		// relationship_deleted is spelt as Neo4j spells it.
		b = fmt.Appendf(b, `,"stats":{"contains_updates":%t,"nodes_created":%d,"nodes_deleted":%d,"properties_set":%d,`+
			`"relationships_created":%d,"relationship_deleted":%d,"labels_added":%d,"labels_removed":%d,`+
			`"indexes_added":%d,"indexes_removed":%d,"constraints_added":%d,"constraints_removed":%d}`,
			s != engine.Stats{}, s.NodesCreated, s.NodesDeleted, s.PropertiesSet, s.RelationshipsCreated, s.RelationshipsDeleted,
			s.LabelsAdded, s.LabelsRemoved, s.IndexesAdded, s.IndexesRemoved, s.ConstraintsAdded, s.ConstraintsRemoved)
	}
	if summary.Plan != nil {
		b = append(appendPlan(append(b, `,"plan":{"root":`...), summary.Plan), '}')
	}
	if len(summary.Notifications) > 0 {
		b = appendArray(append(b, `,"notifications":`...), summary.Notifications, appendNotification)
	}
	r.out = append(b, '}')
}

func appendPlan(b []byte, p *engine.Plan) []byte {
	b = plainjson.AppendString(append(b, `{"operatorType":`...), p.Operator)
	b = plainjson.AppendString(append(b, `,"Details":`...), p.Details)
	b = appendScalar(append(b, `,"EstimatedRows":`...), value.Float(p.EstimatedRows))
	if p.Profile != nil {
		b = fmt.Appendf(b, `,"Rows":%d,"DbHits":%d`, p.Profile.Rows, p.Profile.DBHits)
	}
	return append(appendArray(append(b, `,"identifiers":[],"children":`...), p.Children, appendPlan), '}')
}

func appendNotification(b []byte, n engine.Notification) []byte {
	b = fmt.Appendf(b, `{"code":%q,"severity":"WARNING","title":%q,"description":`, n.Code, n.Code.Title())
	b = plainjson.AppendString(b, n.Message)
	if n.Position.Line > 0 {
		b = fmt.Appendf(b, `,"position":{"offset":%d,"line":%d,"column":%d}`, n.Position.Offset, n.Position.Line, n.Position.Column)
	}
	return append(b, '}')
}

func appendScalar(b []byte, v value.Value) []byte { return plainjson.Style{}.Append(b, wire.Encode(v)) }
