package engine

import (
	"context"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
)

// Role is a set of rights. Each role has those of the ones before it.
type Role string

// The roles.
const (
	// Reader reads the graph and its schema.
	Reader Role = "reader"
	// Editor also writes the graph.
	Editor Role = "editor"
	// Architect also changes the schema, and sees and tunes the workload of all users.
	Architect Role = "architect"
	// Admin also manages users, sees and ends their transactions, and takes backups.
	Admin Role = "admin"
)

// Principal is whoever a call is made for: one that [DB.Authenticate] returned, or one that the program
// vouches for itself. A principal without a name cannot manage users.
type Principal struct {
	Name string
	// Roles are what the principal may do. For a user of the database they are only as of the login: each
	// statement goes by the roles that the user has then.
	Roles []Role
	// Expires, if not zero, is when the principal loses all rights.
	Expires time.Time
	// MustChangePassword is set if the user could do nothing else at the login.
	MustChangePassword bool

	userID string // of the user of the database, or empty
}

// WithPrincipal returns a context in which calls have only the rights of p. Without one they have all.
func WithPrincipal(ctx context.Context, p Principal) context.Context {
	// A server calls this for each request, so the principal and its roles share one allocation.
	held := &struct {
		access.Principal
		room [4]access.Role
	}{}
	held.Principal = access.Principal{Name: p.Name, Roles: held.room[:0], Expires: p.Expires, MustChangePassword: p.MustChangePassword, UserID: p.userID}
	for _, role := range p.Roles {
		held.Roles = append(held.Roles, access.Role(role))
	}
	return access.With(ctx, &held.Principal)
}

func publicPrincipal(p access.Principal) Principal {
	roles := convertAll(p.Roles, func(r access.Role) Role { return Role(r) })
	return Principal{Name: p.Name, Roles: roles, Expires: p.Expires, MustChangePassword: p.MustChangePassword, userID: p.UserID}
}

// Authorize returns nil if the principal of ctx has a role now, or a higher one. It is for a program that guards
// something of its own by the database's roles. The error says that the principal may not do what "to" names.
func (db *DB) Authorize(ctx context.Context, role Role, to string) error {
	if !access.Role(role).Valid() {
		return status.Errorf(status.ArgumentError, "%.40q is not a role", role)
	}
	return db.users.Authorize(ctx, access.Need{Role: access.Role(role), To: to})
}

// authorizeFresh checks a need for a call that goes on to read this node's data.
func (db *DB) authorizeFresh(ctx context.Context, need access.Need) error {
	if err := db.catchUp(ctx); err != nil {
		return err
	}
	return db.users.Authorize(ctx, need)
}

// HasUsers reports whether the database has any user.
func (db *DB) HasUsers() (bool, error) {
	return db.users.Any()
}

// Authenticate returns the principal of a user of the database. Only the first call with the right password
// pays for its hash. It does not slow down guessing beyond that: the caller must.
func (db *DB) Authenticate(ctx context.Context, name, password string) (Principal, error) {
	seen := db.store.Newest()
	p, err := db.users.Authenticate(ctx, name, password)
	if db.cluster == nil || !status.Is(err, status.Unauthorized) {
		return publicPrincipal(p), err
	}
	// The user or the password may be newer than what this node has.
	if err := db.catchUp(ctx); err != nil {
		return Principal{}, err
	}
	if db.users.ChangedSince(seen) {
		p, err = db.users.Authenticate(ctx, name, password)
	}
	return publicPrincipal(p), err
}
