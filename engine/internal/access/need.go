package access

import "slices"

// Need is the least role that may do something. The zero Need is met by anyone who has logged in.
type Need struct {
	Role Role
	// To says what for. It completes "may not" in the error of a principal who lacks the role.
	To string
}

// The needs that several parts of the engine share.
var (
	ToRead        = Need{Reader, "read"}
	ToSeeWorkload = Need{Architect, "see or change the recorded workload of all users"}
)

// And returns the higher of two needs, or n if they are level.
func (n Need) And(other Need) Need {
	if n.Role.Includes(other.Role) {
		return n
	}
	return other
}

// MetBy reports whether any of the roles meets the need.
func (n Need) MetBy(roles []Role) bool {
	return n.Role == "" || slices.ContainsFunc(roles, func(r Role) bool { return r.Includes(n.Role) })
}
