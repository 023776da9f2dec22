package syntax

import (
	"maps"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/status"
)

// prefixes reads EXPLAIN, PROFILE and CYPHER, in any order.
func (p *parser) prefixes() {
	for {
		switch {
		case p.atKeyword("CYPHER"):
			p.advance(1)
			p.version()
			for p.isName(0) && p.isSymbol(1, "=") {
				p.option()
			}
		case p.stmt.Mode != Run:
			return
		case p.keyword("EXPLAIN"):
			p.stmt.Mode = Explain
			if p.keyword("SUGGEST", "VERIFY") {
				p.stmt.Mode = Verify
			} else if p.keyword("SUGGEST") {
				p.stmt.Mode = Suggest
			}
		case p.keyword("PROFILE"):
			p.stmt.Mode = Profile
		default:
			return
		}
	}
}

func (p *parser) version() {
	if p.peek(0).kind != numberToken {
		return
	}
	switch version := p.textOf(p.peek(0)); version {
	case "2.3", "3.1", "3.2", "3.3":
		p.stmt.Options.Legacy = true
	case "5":
	default:
		p.fail("there is no Cypher version %.20s here. Use 5, or 3.3 for the older forms", version)
	}
	p.advance(1)
}

var optionValues = map[string][]string{
	"updates":   {"classic", "atomic"},
	"optimizer": {"on", "off"},
	"planner":   {"cost", "rule", "idp", "dp"},
	"runtime":   {"interpreted", "slotted", "compiled", "pipelined", "parallel", "legacy"},
}

func (p *parser) option() {
	at := p.source().At
	name := strings.ToLower(p.name("an option"))
	p.expectSymbol("=")
	setting := strings.ToLower(p.name("the option's value"))
	values, known := optionValues[name]
	if !known {
		p.failAt(at, "there is no option %s. The options are %s", Quote(name), strings.Join(slices.Sorted(maps.Keys(optionValues)), ", "))
	}
	if !slices.Contains(values, setting) {
		p.failAt(at, "%s cannot be %s. It can be %s", name, Quote(setting), strings.Join(values, ", "))
	}
	ignored := func(code status.Code) {
		message := "Sett has one " + name + ", so " + name + "=" + setting + " changes nothing"
		p.stmt.Notices = append(p.stmt.Notices, status.Notification{Code: code, Message: message, Position: at})
	}
	switch name {
	case "updates":
		p.stmt.Options.Updates = setting
	case "optimizer":
		p.stmt.Options.Unoptimized = setting == "off"
	case "planner":
		ignored(status.PlannerUnsupported)
	default:
		ignored(status.RuntimeUnsupported)
	}
}

// hintComments reads the /*+ name('value') */ comments, wherever they stand.
func (p *parser) hintComments() {
	for _, t := range p.hints {
		if err := p.stmt.Options.readHints(p.text[t.start+3 : t.end-2]); err != nil {
			p.failAt(t.position(), "in this hint: %s", status.Of(err).Message)
		}
	}
}

func (o *Options) readHints(text string) (err error) {
	defer status.Recover(&err)
	p := newParser(text, 1)
	for !p.atEnd() {
		target := &o.ReadConsistency
		if p.expectOneOf("read_consistency", "vector_consistency") == "vector_consistency" {
			target = &o.VectorConsistency
		}
		p.expectSymbol("(")
		if *target = p.stringLiteral(); *target != "current" && *target != "snapshot" && *target != "exact" {
			p.fail("the consistency can be 'current', 'snapshot' or 'exact'")
		}
		p.expectSymbol(")")
		p.symbol(",")
	}
	return nil
}
