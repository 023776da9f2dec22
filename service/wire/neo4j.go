package wire

import (
	"fmt"
	"strings"

	"github.com/settdb/sett/cypher/status"
)

// Database returns the name under which a Neo4j client has asked for the one database there is. Such
// clients manage users in a database called system, so that is a name for it too.
func Database(name string) (string, error) {
	switch lower := strings.ToLower(name); lower {
	case "":
		return "neo4j", nil
	case "neo4j", "sett", "system":
		return lower, nil
	default:
		return "", status.Errorf(status.DatabaseNotFound, "there is no database %.80q. A server has one, which answers to neo4j and sett", name)
	}
}

// PlacedMessage returns an error's message with its position, for protocols that have no field for that.
func PlacedMessage(err error) string {
	e := status.Of(err)
	message := strings.ToValidUTF8(e.Message, "\uFFFD")
	if e.Position.Line == 0 {
		return message
	}
	return fmt.Sprintf("%s (line %d, column %d)", message, e.Position.Line, e.Position.Column)
}
