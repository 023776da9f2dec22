package engine

import (
	"context"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

// need is the least role that may run a statement, and what for. No role means anyone who has logged in.
type need struct {
	role Role
	to   string
}

var (
	needReading  = need{Reader, "read"}
	needWorkload = need{Architect, "see or change the recorded workload of all users"}
)

func (n need) and(other need) need {
	if higher(n.role, other.role) != n.role {
		return other
	}
	return n
}

// procedureNeeds holds the procedures that need more than what they read or write of the graph.
var procedureNeeds = map[string]need{
	"SHOW USERS":                 {Admin, "list users"},
	"SHOW ROLES":                 {Admin, "list users"},
	"SHOW TRIGGER FAILURES":      needDeadLetters,
	"db.triggers.replay":         needDeadLetters,
	"db.triggers.discard":        needDeadLetters,
	"db.advisor.queryStats":      needWorkload,
	"db.advisor.slowQueries":     needWorkload,
	"db.advisor.dismiss":         needWorkload,
	"db.advisor.reset":           needWorkload,
	"db.resampleIndex":           {Architect, "refresh statistics"},
	"db.resampleOutdatedIndexes": {Architect, "refresh statistics"},
}

// need goes by what the statement could do, and not by what it does with the data at hand. The checker has
// gathered its writes and procedures from every subquery.
func (s *statement) need(bare string) need {
	command := s.userCommand()
	switch {
	case s.explains() && s.Mode != syntax.Verify:
		return needReading
	case command != nil && command.Action == syntax.AlterCurrentUser:
		return need{}
	case command != nil:
		return need{Admin, "manage users"}
	case s.query == nil:
		return need{Architect, "change the schema"}
	}
	n := needReading
	if s.Mode == syntax.Verify {
		n = need{Architect, "try changes to the schema"}
	} else if s.query.Writes {
		n = need{Editor, "write"}
	} else if bare == "SHOW CURRENT USER" { // an expression in a YIELD or WHERE could read the graph
		return need{}
	}
	for _, p := range s.query.Procedures {
		if n = n.and(procedureNeeds[p.Name]); p.Writes && strings.HasPrefix(p.Name, "db.migrations.") {
			n = n.and(need{Architect, "run migrations"})
		}
	}
	return n
}

// bareCommand returns the words of a statement that is a SHOW and nothing more. It must look before the
// checker rewrites the tree.
func bareCommand(s *syntax.Statement) string {
	if s.Query == nil || len(s.Query.Parts) != 1 || len(s.Query.Parts[0]) != 1 {
		return ""
	}
	if show, ok := s.Query.Parts[0][0].(*syntax.Show); ok && show.Yield == nil && show.Where == nil {
		return show.Command
	}
	return ""
}

// allow checks a need for a statement, or for one that a procedure runs. It is checked again at the commit
// of an explicit transaction, so that losing a role takes effect at once.
func (x *execution) allow(n need) error {
	x.activity.needed = x.activity.needed.and(n)
	return x.db.authorize(x.ctx, n.role, n.to)
}

// sees reports whether the principal of ctx may see and end a: their own, or anyone's for an admin.
func (db *DB) sees(ctx context.Context, a *activity) bool {
	return principalOf(ctx).is(a.owner) || db.authorize(ctx, Admin, "") == nil
}

// mayUse reports whether the principal of ctx may use a transaction. To all but its owner and the embedding
// program it does not exist: an admin sees its id, and must not write under another's name.
func mayUse(ctx context.Context, owner *Principal) bool {
	p := principalOf(ctx)
	return p == nil || p.is(owner)
}

func errNoTransaction(id string) error {
	return status.Errorf(status.TransactionNotFound, "there is no open transaction %.64q: it has ended, or it never began. Begin a new one", id)
}
