package access

import "slices"

// Role is a set of rights. Each role has those of the ones before it. The names are stored with the users.
type Role string

// The roles. engine.Role says what each may do.
const (
	Reader    Role = "reader"
	Editor    Role = "editor"
	Architect Role = "architect"
	Admin     Role = "admin"
)

var roles = [...]Role{Reader, Editor, Architect, Admin}

// Roles returns all roles, the lowest first, in a new slice.
func Roles() []Role { return slices.Clone(roles[:]) }

// rank orders the roles from 1. Anything that is not a role is 0.
func (r Role) rank() int { return slices.Index(roles[:], r) + 1 }

// Valid reports whether r is one of the roles.
func (r Role) Valid() bool { return r.rank() > 0 }

// Includes reports whether r has all the rights of other.
func (r Role) Includes(other Role) bool { return r.rank() >= other.rank() }
