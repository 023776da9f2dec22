package migrate

import (
	"fmt"
	"strings"

	"github.com/settdb/sett/cypher/syntax"
)

// Additions gathers indexes and constraints for a new migration, each once and under a name of its own.
// With IF NOT EXISTS, a second one of the same name would silently not be made.
type Additions struct {
	names       map[string]bool
	definitions map[string]bool
	up, down    []string
}

// NewAdditions starts with the names in use, and with what the pending files of a status will create.
func NewAdditions(taken []string, status *Report) (*Additions, error) {
	a := &Additions{names: map[string]bool{}, definitions: map[string]bool{}}
	for _, name := range taken {
		a.names[name] = true
	}
	for _, e := range status.Migrations {
		if e.State != Pending && e.State != PartlyApplied {
			continue
		}
		if err := e.migration.Up.parse(); err != nil {
			return nil, err
		}
		for _, stmt := range e.migration.Up.statements {
			if name, definition := definitionOf(stmt.tree.Command); name != nil {
				a.names[name.Text], a.definitions[definition] = true, true
			}
		}
	}
	return a, nil
}

// definitionOf returns the name in a command that creates an index or constraint, or nil, and all the rest of it.
func definitionOf(command syntax.SchemaCommand) (*syntax.SchemaName, string) {
	switch cmd := command.(type) {
	case *syntax.CreateIndex:
		plain := *cmd
		plain.Name, plain.IfNotExists = syntax.SchemaName{}, false
		return &cmd.Name, plain.String()
	case *syntax.CreateConstraint:
		plain := *cmd
		plain.Name = syntax.SchemaName{}
		plain.Rule.Name = ""
		plain.IfNotExists = false
		return &cmd.Name, plain.String()
	default:
		return nil, ""
	}
}

// Add takes the statements of a script that create an index or constraint, and leaves all others.
func (a *Additions) Add(text string) error {
	script := &Script{Path: "the suggested DDL", Text: text}
	if err := script.parse(); err != nil {
		return err
	}
	for _, stmt := range script.statements {
		name, definition := definitionOf(stmt.tree.Command)
		if name == nil || a.definitions[definition] {
			continue
		}
		base := name.Text
		for n := 2; name.Text == "" || a.names[name.Text]; n++ {
			name.Text = fmt.Sprintf("%s_%d", base, n)
		}
		var drop syntax.SchemaCommand = &syntax.DropIndex{Name: *name, IfExists: true}
		if _, ok := stmt.tree.Command.(*syntax.CreateConstraint); ok {
			drop = &syntax.DropConstraint{Name: *name, IfExists: true}
		}
		a.names[name.Text], a.definitions[definition] = true, true
		a.up, a.down = append(a.up, stmt.tree.Command.String()+";\n"), append(a.down, drop.String()+";\n")
	}
	return nil
}

// Draft returns the migration, and false if there is nothing in it. It opts out of the single
// transaction, so that its indexes are built while writers go on.
func (a *Additions) Draft(name string) (Draft, bool) {
	return Draft{Name: name, Up: noTransaction + "\n" + strings.Join(a.up, ""), Down: strings.Join(a.down, "")}, len(a.up) > 0
}
