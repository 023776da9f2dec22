package bolt

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// noticeFilter is the notifications that a client has asked to be spared. All of Sett's are warnings.
type noticeFilter struct {
	off        bool
	categories []value.Value
}

// with returns the filter with whatever the extra of a request sets.
func (f noticeFilter) with(extra value.Value) noticeFilter {
	if severity := extra.Get("notifications_minimum_severity"); !severity.IsNull() {
		f.off = severity.Text() == "OFF"
	}
	for _, key := range [...]string{"notifications_disabled_categories", "notifications_disabled_classifications"} {
		if disabled := extra.Get(key); !disabled.IsNull() {
			f.categories = disabled.List()
		}
	}
	return f
}

func (f noticeFilter) describe(all []status.Notification, form func(status.Notification) value.Value) (described []value.Value) {
	for _, n := range all {
		if !f.off && !slices.ContainsFunc(f.categories, func(c value.Value) bool { return c.Text() == category(n) }) {
			n.Message = strings.ToValidUTF8(n.Message, "\uFFFD")
			described = append(described, form(n))
		}
	}
	return described
}

func category(n status.Notification) string {
	switch n.Code {
	case status.FeatureDeprecation:
		return "DEPRECATION"
	case status.PlannerUnsupported, status.RuntimeUnsupported:
		return "UNSUPPORTED"
	default:
		return "GENERIC"
	}
}

func withPosition(key string, p status.Position, entries ...entry) value.Value {
	if p.Line > 0 {
		place := mapOf(entry{"offset", value.Int(int64(p.Offset))}, entry{"line", value.Int(int64(p.Line))}, entry{"column", value.Int(int64(p.Column))})
		entries = append(entries, entry{key, place})
	}
	return mapOf(entries...)
}

// notification is the form before Bolt 5.6.
func notification(n status.Notification) value.Value {
	return withPosition("position", n.Position, text("code", string(n.Code)), text("title", n.Code.Title()), text("description", n.Message),
		text("severity", "WARNING"), text("category", category(n)))
}

func warning(n status.Notification) value.Value {
	return mapOf(text("gql_status", "01000"), text("status_description", "warn: "+n.Message),
		text("neo4j_code", string(n.Code)), text("title", n.Code.Title()), text("description", n.Message),
		entry{"diagnostic_record", withPosition("_position", n.Position, text("_severity", "WARNING"), text("_classification", category(n)))})
}

func outcome(code, description string) value.Value {
	return value.List(mapOf(text("gql_status", code), text("status_description", description)))
}

var (
	completed = outcome("00000", "note: successful completion")
	noColumns = outcome("00001", "note: successful completion - omitted result")
	noRows    = outcome("02000", "note: no data")
)

// statuses returns the outcome and the warnings in GQL's order of precedence: no data, warnings, success.
func (r *result) statuses() value.Value {
	warnings, ended := r.txSettings.notices.describe(r.summary.Notifications, warning), completed
	switch {
	case r.columns == 0:
		ended = noColumns
	case r.rows == 0:
		return value.List(slices.Concat(noRows.List(), warnings)...)
	}
	if len(warnings) == 0 {
		return ended
	}
	return value.List(append(warnings, ended.At(0))...)
}
