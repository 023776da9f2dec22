package syntax

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/settdb/sett/cypher/schema"
)

// CreateTrigger is CREATE TRIGGER. Trigger has no name, and has the default for each option that is not given.
type CreateTrigger struct {
	Source
	Name        SchemaName
	IfNotExists bool
	Trigger     schema.Trigger
	// Written is the body as it stands in the statement.
	Written Piece
}

// DropTrigger is DROP TRIGGER.
type DropTrigger struct {
	Source
	Name     SchemaName
	IfExists bool
}

// AlterTrigger is ALTER TRIGGER. Of the fields after Name, one is set.
type AlterTrigger struct {
	Source
	Name SchemaName

	Enable, Disable             bool
	Body                        string
	OnError                     schema.ErrorPolicy
	CascadeLimit, CascadeFanout int
	// Written is the Body as it stands in the statement.
	Written Piece
}

// A cascade before the commit recurses, so its depth is bounded far below its breadth.
const (
	maxCascadeLimit  = 1000
	maxCascadeFanout = 1_000_000_000
	maxRetries       = 1_000_000
	maxBackoff       = 24 * time.Hour
)

func (p *parser) createTrigger(at Source) SchemaCommand {
	c := &CreateTrigger{Source: at, IfNotExists: p.keyword("IF", "NOT", "EXISTS")}
	if p.atKeyword("ON") && !p.isKeyword(1, "ON") {
		p.fail("a trigger needs a name: CREATE TRIGGER name ON ...")
	}
	c.Name = p.schemaName("a name")
	c.IfNotExists = c.IfNotExists || p.keyword("IF", "NOT", "EXISTS")
	t := &c.Trigger
	p.expectKeyword("ON")
	t.Target = p.triggerTarget()
	t.Events = p.triggerEvents()
	t.Before = p.expectOneOf("BEFORE", "AFTER") == "BEFORE"
	p.expectKeyword("COMMIT")
	p.triggerOptions(t)
	p.expectKeyword("EXECUTE")
	t.Body, c.Written = p.triggerBody()
	p.triggerOptions(t)
	t.OnError = cmp.Or(t.OnError, schema.DefaultPolicy(t.Before))
	t.CascadeLimit, t.CascadeFanout = cmp.Or(t.CascadeLimit, schema.DefaultCascadeLimit), cmp.Or(t.CascadeFanout, schema.DefaultCascadeFanout)
	return c
}

func (p *parser) triggerTarget() schema.Target {
	edge := p.symbol("[")
	p.expectSymbol(":")
	target := p.targetName(edge)
	if p.atSymbol("|") || p.atSymbol(":") {
		p.fail("a trigger is on one label or type. Create one for each")
	}
	if edge {
		p.expectSymbol("]")
	}
	return target
}

func (p *parser) triggerEvents() (events []schema.Event) {
	for more := true; more; more = p.symbol("|") {
		at, event := p.source().At, schema.Event(p.expectOneOf(string(schema.OnCreate), string(schema.OnUpdate), string(schema.OnDelete)))
		if slices.Contains(events, event) {
			p.failAt(at, "%s is listed twice", event)
		}
		events = append(events, event)
	}
	return slices.DeleteFunc(slices.Clone(schema.Events), func(e schema.Event) bool { return !slices.Contains(events, e) })
}

func (p *parser) triggerBody() (body string, written Piece) {
	first := p.peek(0)
	if p.stmt.Options != (Options{}) {
		p.fail("CYPHER options and hints are not kept with a trigger, so its body would run without them. Leave them out")
	}
	// Many clauses can go on with ON, so the body is read as if the statement ended before the trigger's ON ERROR.
	all, end := p.tokens, p.index
	for end < len(all)-1 && !p.isErrorPolicy(end-p.index) {
		end++
	}
	p.tokens = append(all[:end:end], all[end])
	p.tokens[end].kind = endToken
	q := p.query()
	p.tokens = all
	return printed(func(p *printer) { p.query(q) }), Piece{p.text[first.start:p.tokens[p.index-1].end], first.position()}
}

func (p *parser) isErrorPolicy(n int) bool {
	return p.isKeyword(n, "ON") && p.isKeyword(n+1, "ERROR") &&
		(p.isKeyword(n+2, string(schema.Propagate)) || p.isKeyword(n+2, string(schema.Retry)) || p.isKeyword(n+2, string(schema.DeadLetter)))
}

func (p *parser) triggerOptions(t *schema.Trigger) {
	for {
		at, was := p.source().At, *t
		var repeated bool
		switch {
		case p.keyword("ON", "ERROR"):
			t.OnError, repeated = p.errorPolicy(), was.OnError.Action != ""
		case p.cascadeLimit(&t.CascadeLimit):
			repeated = was.CascadeLimit != 0
		case p.cascadeFanout(&t.CascadeFanout):
			repeated = was.CascadeFanout != 0
		case p.keyword("DISABLED"):
			t.Disabled, repeated = true, was.Disabled
		default:
			return
		}
		if repeated {
			p.failAt(at, "this option is given twice. Give it once")
		}
	}
}

func (p *parser) cascadeLimit(limit *int) bool {
	at := p.source().At
	if p.atKeyword("MAXDEPTH") {
		p.deprecated(at, "MAXDEPTH", "CASCADE_LIMIT")
		p.advance(1)
	} else if !p.keyword("CASCADE_LIMIT") {
		return false
	}
	*limit = p.wholeNumber("the depth of a cascade", 1, maxCascadeLimit)
	return true
}

func (p *parser) cascadeFanout(fanout *int) bool {
	if !p.keyword("CASCADE_FANOUT") {
		return false
	}
	*fanout = p.wholeNumber("the fan-out of a cascade", 1, maxCascadeFanout)
	return true
}

func (p *parser) errorPolicy() schema.ErrorPolicy {
	policy := schema.ErrorPolicy{Action: schema.ErrorAction(p.expectOneOf(string(schema.Propagate), string(schema.Retry), string(schema.DeadLetter)))}
	if policy.Action != schema.Retry {
		return policy
	}
	policy.Retries, policy.Backoff = p.wholeNumber("the number of retries", 0, maxRetries), schema.DefaultBackoff
	if p.keyword("WITH") {
		p.expectKeyword("BACKOFF")
		policy.Backoff = time.Duration(p.wholeNumber("the backoff, in milliseconds,", 0, int(maxBackoff.Milliseconds()))) * time.Millisecond
	}
	return policy
}

func (p *parser) wholeNumber(what string, least, most int) int {
	n, err := strconv.Atoi(p.textOf(p.peek(0)))
	if p.peek(0).kind != numberToken || err != nil || n < least || n > most {
		p.fail("%s must be a whole number from %d to %d", what, least, most)
	}
	p.advance(1)
	return n
}

func (p *parser) dropTrigger(at Source) SchemaCommand {
	c := &DropTrigger{Source: at}
	c.Name, c.IfExists = p.oldName("the name of a trigger")
	return c
}

func (p *parser) alterTrigger(at Source) SchemaCommand {
	c := &AlterTrigger{Source: at, Name: p.schemaName("the name of a trigger")}
	switch action := p.expectOneOf("ENABLE", "DISABLE", "SET"); {
	case action != "SET":
		c.Enable, c.Disable = action == "ENABLE", action == "DISABLE"
	case p.keyword("EXECUTE"):
		c.Body, c.Written = p.triggerBody()
	case p.keyword("ON", "ERROR"):
		c.OnError = p.errorPolicy()
	case !p.cascadeLimit(&c.CascadeLimit) && !p.cascadeFanout(&c.CascadeFanout):
		p.unexpected()
	}
	return c
}

// FormatErrorPolicy returns what follows ON ERROR.
func FormatErrorPolicy(policy schema.ErrorPolicy) string {
	return printed(func(p *printer) {
		p.write(string(policy.Action))
		p.when(policy.Action == schema.Retry, " ", int64(policy.Retries), " WITH BACKOFF ", policy.Backoff.Milliseconds())
	})
}

func (c *CreateTrigger) String() string {
	return printed(func(p *printer) {
		t, timing := c.Trigger, " AFTER"
		p.write("CREATE TRIGGER")
		p.schemaName(c.Name)
		p.when(c.IfNotExists, " IF NOT EXISTS")
		p.when(t.Target.Edge, " ON [:", Quote(t.Target.Name), "]")
		p.when(!t.Target.Edge, " ON :", Quote(t.Target.Name))
		for i, event := range t.Events {
			p.when(i > 0, " |")
			p.write(" ", string(event))
		}
		if t.Before {
			timing = " BEFORE"
		}
		p.write(timing, " COMMIT EXECUTE ", t.Body)
		p.when(t.OnError != schema.DefaultPolicy(t.Before), " ON ERROR ", FormatErrorPolicy(t.OnError))
		p.when(t.CascadeLimit != schema.DefaultCascadeLimit, " CASCADE_LIMIT ", int64(t.CascadeLimit))
		p.when(t.CascadeFanout != schema.DefaultCascadeFanout, " CASCADE_FANOUT ", int64(t.CascadeFanout))
		p.when(t.Disabled, " DISABLED")
	})
}

func (c *DropTrigger) String() string {
	return printed(func(p *printer) {
		p.write("DROP TRIGGER")
		p.schemaName(c.Name)
		p.when(c.IfExists, " IF EXISTS")
	})
}

func (c *AlterTrigger) String() string {
	return printed(func(p *printer) {
		p.write("ALTER TRIGGER")
		p.schemaName(c.Name)
		p.when(c.Enable, " ENABLE")
		p.when(c.Disable, " DISABLE")
		p.when(c.Body != "", " SET EXECUTE ", c.Body)
		p.when(c.OnError.Action != "", " SET ON ERROR ", FormatErrorPolicy(c.OnError))
		p.when(c.CascadeLimit != 0, " SET CASCADE_LIMIT ", int64(c.CascadeLimit))
		p.when(c.CascadeFanout != 0, " SET CASCADE_FANOUT ", int64(c.CascadeFanout))
	})
}
