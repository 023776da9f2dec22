package engine

import (
	"context"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/status"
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

var allRoles = []Role{Reader, Editor, Architect, Admin}

// rank orders the roles from 1. Anything that is not a role is 0.
func (r Role) rank() int { return slices.Index(allRoles, r) + 1 }

func higher(a, b Role) Role {
	if b.rank() > a.rank() {
		return b
	}
	return a
}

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

type principalKey struct{}

// WithPrincipal returns a context in which calls have only the rights of p. Without one they have all.
func WithPrincipal(ctx context.Context, p Principal) context.Context {
	return context.WithValue(ctx, principalKey{}, &p)
}

// principalOf returns nil for the embedding program itself.
func principalOf(ctx context.Context) *Principal {
	p, _ := ctx.Value(principalKey{}).(*Principal)
	return p
}

// is reports whether two principals are one. A token's subject is never the user of the same name, and a
// user who is dropped and made again is another.
func (p *Principal) is(other *Principal) bool {
	return p == other || p != nil && other != nil && p.Name == other.Name && p.userID == other.userID
}

func (p *Principal) name() string {
	if p == nil {
		return ""
	}
	return p.Name
}

// Authorize returns nil if the principal of ctx has a role now, or a higher one. It is for a program that guards
// something of its own by the database's roles. The error says that the principal may not do what "to" names.
func (db *DB) Authorize(ctx context.Context, role Role, to string) error {
	if role.rank() == 0 {
		return status.Errorf(status.ArgumentError, "%.40q is not a role", role)
	}
	return db.authorize(ctx, role, to)
}

// authorize checks that the principal of ctx has a role now, or a higher one. With no role named, it
// checks only that the login still stands.
func (db *DB) authorize(ctx context.Context, needed Role, to string) error {
	p := principalOf(ctx)
	if p == nil {
		return nil
	}
	if !p.Expires.IsZero() && !time.Now().Before(p.Expires) {
		return status.Errorf(status.TokenExpired, "the login has expired. Log in again with a new token")
	}
	if p.Name == "" && db.cluster != nil { // a node that was behind may have taken the cluster for one without users
		if hasUsers, err := db.HasUsers(); err != nil || hasUsers {
			return status.Errorf(status.Unauthorized, "this cluster needs a login. Send a user name and password, or a token")
		}
	}
	roles := p.Roles
	if p.userID != "" {
		users, err := db.users.current(db.store)
		if err != nil {
			return status.Of(err)
		}
		switch u := users[p.Name]; {
		case u == nil || u.ID != p.userID || u.Suspended:
			return status.Errorf(status.AuthorizationExpired, "the user `%s` has been dropped or suspended since this login", p.Name)
		case u.ChangeRequired && needed != "":
			return status.Errorf(status.CredentialsExpired,
				"the password of `%s` must be changed first: ALTER CURRENT USER SET PASSWORD FROM $old TO $new", p.Name)
		default:
			roles = u.Roles
		}
	}
	if needed == "" || slices.ContainsFunc(roles, func(r Role) bool { return r.rank() >= needed.rank() }) {
		return nil
	}
	return status.Errorf(status.Forbidden, "`%s` may not %s. That takes the role %s, which an admin can grant", p.Name, to, needed)
}
