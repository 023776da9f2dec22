package plancache

import (
	"strings"

	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/engine/internal/access"
)

var needDeadLetters = access.Need{Role: access.Architect, To: "see or change the dead letters of triggers"}

// procedureNeeds holds the procedures that need more than what they read or write of the graph.
var procedureNeeds = map[string]access.Need{
	"SHOW USERS":                 {Role: access.Admin, To: "list users"},
	"SHOW ROLES":                 {Role: access.Admin, To: "list users"},
	"SHOW TRIGGER FAILURES":      needDeadLetters,
	"db.triggers.replay":         needDeadLetters,
	"db.triggers.discard":        needDeadLetters,
	"db.advisor.queryStats":      access.ToSeeWorkload,
	"db.advisor.slowQueries":     access.ToSeeWorkload,
	"db.advisor.dismiss":         access.ToSeeWorkload,
	"db.advisor.reset":           access.ToSeeWorkload,
	"db.resampleIndex":           {Role: access.Architect, To: "refresh statistics"},
	"db.resampleOutdatedIndexes": {Role: access.Architect, To: "refresh statistics"},
}

// need goes by what the statement could do, and not by what it does with the data at hand. The checker has
// gathered its writes and procedures from every subquery.
func (s *Statement) need(bare string) access.Need {
	command := s.UserCommand()
	switch {
	case s.Explains() && s.Mode != syntax.Verify:
		return access.ToRead
	case command != nil && command.Action == syntax.AlterCurrentUser:
		return access.Need{}
	case command != nil:
		return access.Need{Role: access.Admin, To: "manage users"}
	case s.Checked == nil:
		return access.Need{Role: access.Architect, To: "change the schema"}
	}
	n := access.ToRead
	if s.Mode == syntax.Verify {
		n = access.Need{Role: access.Architect, To: "try changes to the schema"}
	} else if s.Checked.Writes {
		n = access.Need{Role: access.Editor, To: "write"}
	} else if bare == "SHOW CURRENT USER" { // an expression in a YIELD or WHERE could read the graph
		return access.Need{}
	}
	for _, p := range s.Checked.Procedures {
		n = n.And(procedureNeeds[p.Name])
		if p.Writes && strings.HasPrefix(p.Name, "db.migrations.") {
			n = n.And(access.Need{Role: access.Architect, To: "run migrations"})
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
