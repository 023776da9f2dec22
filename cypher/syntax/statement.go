package syntax

import "github.com/settdb/sett/cypher/status"

// Statement is a whole request: a query or a schema command, with its options.
type Statement struct {
	Mode    Mode
	Options Options
	// Exactly one of Query and Command is set.
	Query   *Query
	Command SchemaCommand
	// AsOf is the time in AS OF TIMESTAMP: a *Literal, a *Parameter, or nil.
	AsOf Expr
	// ValidTime is the time in AS OF VALID_TIME: the same, or a *Call for the statement's own time.
	ValidTime Expr

	Notices []status.Notification
}

// Mode is what to do with a statement, spelt as its prefix.
type Mode string

// The modes.
const (
	Run     Mode = ""
	Explain Mode = "EXPLAIN"
	Profile Mode = "PROFILE"
	Suggest Mode = "EXPLAIN SUGGEST"
	Verify  Mode = "EXPLAIN SUGGEST VERIFY"
)

// Options are what CYPHER ... and /*+ ... */ set. An empty string is an option that was not given.
type Options struct {
	// Legacy, from CYPHER 3.3 and earlier, allows the forms that later versions forbid.
	Legacy bool
	// Updates is "classic" or "atomic".
	Updates string
	// Unoptimized, from optimizer=off, runs the query as it is written, with no index or reordering.
	Unoptimized bool
	// ReadConsistency and VectorConsistency are "current", "snapshot" or "exact".
	ReadConsistency, VectorConsistency string
}

// Parse reads one statement, which may end in a semicolon. Expressions and patterns may nest
// maxNesting levels deep.
func Parse(text string, maxNesting int) (stmt *Statement, err error) {
	defer status.Recover(&err)
	p := newParser(text, maxNesting)
	p.statement()
	return p.stmt, nil
}

func (p *parser) statement() {
	p.prefixes()
	p.hintComments()
	if p.stmt.Command = p.userCommand(); p.stmt.Command == nil {
		p.stmt.Command = p.schemaCommand()
	}
	if p.stmt.Command == nil {
		p.stmt.Query = p.topQuery()
		p.asOfClauses()
	}
	if p.symbol(";") && !p.atEnd() {
		p.fail("a request holds one statement, and another follows the semicolon. Send each on its own, or use `sett run`")
	}
	if !p.atEnd() {
		p.expected = append(p.expected, "the end of the statement")
		p.unexpected()
	}
}

func (p *parser) asOf(clause string) Expr {
	switch e := p.expression().(type) {
	case *Literal, *Parameter:
		return e
	case *Call:
		if len(e.Args) == 1 && equalFold(e.Name, "datetime") {
			switch e.Args[0].(type) {
			case *Literal, *Parameter:
				return e.Args[0]
			}
		}
		p.failAt(e.Pos(), "%s takes a literal or a parameter", clause)
	default:
		p.failAt(e.Pos(), "%s takes a literal or a parameter", clause)
	}
	return nil
}

// topQuery reads a query that may begin with USING PERIODIC COMMIT, which stands for running all
// that follows its LOAD CSV in batches.
func (p *parser) topQuery() *Query {
	at := p.source()
	if !p.atKeyword("USING") || !p.keyword("USING", "PERIODIC", "COMMIT") {
		return p.query()
	}
	p.deprecated(at.At, "USING PERIODIC COMMIT", "CALL { ... } IN TRANSACTIONS")
	batches := &Batches{OnError: Fail}
	if p.peek(0).kind == numberToken {
		batches.Rows = p.number(p.source(), false)
	}
	q := p.query()
	clauses := q.Parts[0]
	end := len(clauses)
	for end > 0 && !IsUpdate(clauses[end-1]) {
		end--
	}
	if _, ok := clauses[0].(*LoadCSV); !ok || end == 0 || len(q.Parts) > 1 {
		p.failAt(at.At, "USING PERIODIC COMMIT needs LOAD CSV and then an update, and no UNION")
	}
	if end < len(clauses) {
		end = len(clauses) - 1
		last, ok := clauses[end].(*Projection)
		if !ok || !last.Return {
			p.failAt(clauses[end].Pos(), "a query must end with RETURN or an update")
		}
		// The batches hand every variable on to the RETURN, which sees all their rows.
		body := append(clauses[1:end:end], &Projection{Source: at, Return: true, Star: true})
		call := &CallSubquery{Source: at, Scoped: true, ImportAll: true, Query: &Query{Parts: [][]Clause{body}}, Batches: batches}
		return &Query{Parts: [][]Clause{{clauses[0], call, last}}}
	}
	call := &CallSubquery{Source: at, Scoped: true, ImportAll: true, Query: &Query{Parts: [][]Clause{clauses[1:]}}, Batches: batches}
	return &Query{Parts: [][]Clause{{clauses[0], call}}}
}

// IsUpdate reports whether a clause writes, leaving aside what a procedure may do.
func IsUpdate(c Clause) bool {
	switch c := c.(type) {
	case *Create, *Merge, *Set, *Delete, *Foreach, *Upsert, *MergeNodes, *DetachDocument, *Attach:
		return true
	case *CallSubquery:
		for _, part := range c.Query.Parts {
			for _, inner := range part {
				if IsUpdate(inner) {
					return true
				}
			}
		}
	}
	return false
}
