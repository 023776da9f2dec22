package neo4jhttp

import (
	"bytes"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/connection"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

// statement is one of a request's, with what is wanted of its result.
type statement struct {
	engine.Request
	stats, row, graph bool
}

// parseBody returns nil for a body that is empty.
func (c *call) parseBody() (*settv1.Value, error) {
	text, err := c.readBody()
	if err != nil || len(bytes.TrimSpace(text)) == 0 {
		return nil, err
	}
	return plainjson.ParseUntagged(text, plainjson.Limits{Nesting: c.limits.Nesting, Memory: c.limits.QueryMemory})
}

func absent(v *settv1.Value) bool {
	_, null := v.GetKind().(*settv1.Value_NullValue)
	return v == nil || null
}

func (c *call) readOnly() bool { return strings.EqualFold(c.r.Header.Get("Access-Mode"), "READ") }

// statements reads them all before any runs.
func (c *call) statements() ([]statement, error) {
	body, err := c.parseBody()
	if body == nil {
		return nil, err
	}
	entries := body.GetMapValue().GetEntries()
	list := entries["statements"].GetListValue()
	if body.GetMapValue() == nil || list == nil && len(entries) > 0 {
		return nil, status.Errorf(status.RequestInvalidFormat, `the body must be of the form {"statements": [{"statement": "..."}]}`)
	}
	all := make([]statement, len(list.GetValues()))
	for i, item := range list.GetValues() {
		fields := item.GetMapValue().GetEntries()
		s, fault := readStatement(fields)
		if fault != nil {
			return nil, fault.Index(i).In("statements")
		}
		if s.Parameters, err = wire.DecodeParameters(fields["parameters"].GetMapValue().GetEntries(), c.limits.Nesting); err != nil {
			return nil, err
		}
		s.Session, s.ReadOnly = connection.ID(c.ctx), c.readOnly()
		all[i] = s
	}
	return all, nil
}

// readStatement passes over fields that it does not know, as Neo4j does, since clients send their own.
func readStatement(fields map[string]*settv1.Value) (s statement, _ *wire.Fault) {
	s.Query, s.stats = fields["statement"].GetStringValue(), fields["includeStats"].GetBoolValue()
	_, isBool := fields["includeStats"].GetKind().(*settv1.Value_BoolValue)
	contents := fields["resultDataContents"]
	switch {
	case s.Query == "":
		return s, wire.Faultf("it must be a string of Cypher").Key("statement")
	case !absent(fields["parameters"]) && fields["parameters"].GetMapValue() == nil:
		return s, wire.Faultf("it must be an object").Key("parameters")
	case !absent(fields["includeStats"]) && !isBool:
		return s, wire.Faultf("it must be true or false").Key("includeStats")
	case !absent(contents) && contents.GetListValue() == nil:
		return s, wire.Faultf("it must be an array").Key("resultDataContents")
	}
	for i, format := range contents.GetListValue().GetValues() {
		switch strings.ToLower(format.GetStringValue()) {
		case "row":
			s.row = true
		case "graph":
			s.graph = true
		default:
			return s, wire.Faultf(`the formats are "row" and "graph"`).Index(i).Key("resultDataContents")
		}
	}
	s.row = s.row || !s.graph
	return s, nil
}
