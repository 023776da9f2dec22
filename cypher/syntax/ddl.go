package syntax

import "github.com/settdb/sett/cypher/status"

// SchemaCommand is a statement that changes the schema.
type SchemaCommand interface {
	Pos() status.Position
	// String prints the command so that it parses to the same one.
	String() string
}

// schemaCommand reads a schema command. If none begins here it takes nothing and returns nil.
func (p *parser) schemaCommand() SchemaCommand {
	return nil
}
