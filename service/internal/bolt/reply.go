package bolt

import (
	"strings"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/wire"
)

// entry is a key of a reply's metadata, with its value.
type entry struct {
	key   string
	value value.Value
}

func mapOf(entries ...entry) value.Value {
	m := make(map[string]value.Value, len(entries))
	for _, e := range entries {
		m[e.key] = e.value
	}
	return value.Map(m)
}

func text(key, s string) entry { return entry{key, value.String(s)} }

func (c *conn) reply(tag byte, metadata ...entry) {
	start := begin(&c.out, tag, 1)
	c.out.Map(len(metadata))
	for _, e := range metadata {
		c.out.String(e.key)
		c.out.Value(e.value)
	}
	end(&c.out, start)
}

func (c *conn) success(metadata ...entry) { c.reply(successTag, metadata...) }

var classifications = map[string]string{"ClientError": "CLIENT_ERROR", "TransientError": "TRANSIENT_ERROR", "DatabaseError": "DATABASE_ERROR"}

func (c *conn) failure(err error) {
	code, message := string(status.Of(err).Code), wire.PlacedMessage(err)
	if c.version < v5_7 {
		c.reply(failureTag, text("code", code), text("message", message))
		return
	}
	// 50N42 is the GQL status that drivers themselves give a failure that has only a Neo4j code.
	class, _, _ := strings.Cut(strings.TrimPrefix(code, "Neo."), ".")
	c.reply(failureTag, text("neo4j_code", code), text("message", message), text("gql_status", "50N42"),
		text("description", "error: general processing exception - "+message),
		entry{"diagnostic_record", mapOf(text("_classification", classifications[class]))})
}

func (r *result) summarize() {
	s := &r.summary
	metadata := append(make([]entry, 0, 8), text("type", r.kind()), text("db", r.txSettings.database), entry{"t_last", value.Int(time.Since(r.started).Milliseconds())})
	if r.tx == nil {
		metadata = append(metadata, r.txSettings.bookmark(s.Timestamp))
	}
	if s.Stats != (engine.Stats{}) {
		metadata = append(metadata, entry{"stats", counters(s.Stats)})
	}
	if s.Plan != nil && s.Plan.Profile != nil {
		metadata = append(metadata, entry{"profile", plan(s.Plan)})
	} else if s.Plan != nil {
		metadata = append(metadata, entry{"plan", plan(s.Plan)})
	}
	if r.version >= v5_6 {
		metadata = append(metadata, entry{"statuses", r.statuses()})
	} else if notices := r.txSettings.notices.describe(s.Notifications, notification); len(notices) > 0 {
		metadata = append(metadata, entry{"notifications", value.List(notices...)})
	}
	r.success(metadata...)
}

// kind says whether the statement reads, writes, does both or changes the schema.
func (r *result) kind() string {
	switch s := r.summary.Stats; {
	case !r.summary.Writes:
		return "r"
	case s.IndexesAdded+s.IndexesRemoved+s.ConstraintsAdded+s.ConstraintsRemoved+s.TypesAdded+s.TypesRemoved+s.TypesAltered > 0,
		s.TriggersAdded+s.TriggersRemoved+s.TriggersAltered > 0:
		return "s"
	case r.columns == 0:
		return "w"
	default:
		return "rw"
	}
}

func counters(s engine.Stats) value.Value {
	entries := []entry{{"contains-updates", value.Bool(true)}}
	for _, c := range [...]struct {
		name string
		n    int64
	}{
		{"nodes-created", s.NodesCreated}, {"nodes-deleted", s.NodesDeleted},
		{"relationships-created", s.RelationshipsCreated}, {"relationships-deleted", s.RelationshipsDeleted},
		{"properties-set", s.PropertiesSet}, {"labels-added", s.LabelsAdded}, {"labels-removed", s.LabelsRemoved},
		{"indexes-added", s.IndexesAdded}, {"indexes-removed", s.IndexesRemoved},
		{"constraints-added", s.ConstraintsAdded}, {"constraints-removed", s.ConstraintsRemoved},
	} {
		if c.n != 0 {
			entries = append(entries, entry{c.name, value.Int(c.n)})
		}
	}
	return mapOf(entries...)
}

func plan(p *engine.Plan) value.Value {
	children := make([]value.Value, len(p.Children))
	for i, child := range p.Children {
		children[i] = plan(child)
	}
	args := []entry{text("Details", p.Details), {"EstimatedRows", value.Float(p.EstimatedRows)}}
	entries := []entry{text("operatorType", p.Operator), {"identifiers", value.List()}, {"children", value.List(children...)}}
	if m := p.Profile; m != nil {
		rows := value.Int(m.Rows)
		hits := value.Int(m.DBHits)
		nanos := value.Int(m.Time.Nanoseconds())
		args = append(args, entry{"Rows", rows}, entry{"DbHits", hits}, entry{"Time", nanos})
		entries = append(entries, entry{"rows", rows}, entry{"dbHits", hits}, entry{"time", nanos})
	}
	return mapOf(append(entries, entry{"args", mapOf(args...)})...)
}
