package plancache

import (
	"strings"
	"sync/atomic"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/engine/internal/access"
)

// Statement is a text that has been parsed and checked, with the last plan made for it. Many goroutines share one from
// [Cache.Prepare], so only its atomic fields ever change.
type Statement struct {
	*syntax.Statement
	Text string
	// Checked is nil for a command on the schema or on users.
	Checked *check.Query
	// Recorded says that its runs belong in the workload.
	Recorded bool
	Needs    access.Need
	// Recorder counts its runs in the workload. It is nil until the present plan has run.
	Recorder atomic.Pointer[advisor.Recorder]

	compiled atomic.Pointer[compiled] // nil until it is planned, and never again
}

// Explains reports whether the statement is only to be planned.
func (s *Statement) Explains() bool { return s.Mode != syntax.Run && s.Mode != syntax.Profile }

// Writes reports whether running the statement can change anything.
func (s *Statement) Writes() bool { return !s.Explains() && (s.Checked == nil || s.Checked.Writes) }

// UserCommand returns nil for any other statement.
func (s *Statement) UserCommand() *syntax.UserCommand {
	c, _ := s.Command.(*syntax.UserCommand)
	return c
}

// Shown returns the statement's text, without any password.
func (s *Statement) Shown() string {
	if s.UserCommand() != nil {
		return s.String()
	}
	return s.Text
}

// isWork reports whether a statement belongs in the workload: it is a query that runs, and not one about the server.
func (s *Statement) isWork() bool {
	if s.Checked == nil || s.Explains() {
		return false
	}
	for _, p := range s.Checked.Procedures {
		if p.IsCommand() || strings.HasPrefix(p.Name, "db.advisor.") || strings.HasPrefix(p.Name, "db.migrations.") {
			return false
		}
	}
	return true
}
