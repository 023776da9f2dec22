package access

import (
	"context"
	"time"
)

// Principal is whoever a call is made for, as engine.Principal describes it. A nil *Principal is the embedding
// program, which has all rights. A Principal does not change once it is in a context.
type Principal struct {
	Name               string
	Roles              []Role
	Expires            time.Time
	MustChangePassword bool
	// UserID is that of the user of the database, or empty for a principal that the program vouches for.
	UserID string
}

type principalKey struct{}

// With returns a context in which calls have only the rights of p.
func With(ctx context.Context, p *Principal) context.Context {
	return context.WithValue(ctx, principalKey{}, p)
}

// Of returns the principal of ctx, or nil for the embedding program itself.
func Of(ctx context.Context) *Principal {
	p, _ := ctx.Value(principalKey{}).(*Principal)
	return p
}

// Is reports whether two principals are one. A token's subject is never the user of the same name, and a
// user who is dropped and made again is another.
func (p *Principal) Is(other *Principal) bool {
	return p == other || p != nil && other != nil && p.Name == other.Name && p.UserID == other.UserID
}

// NameOrEmpty returns the principal's name, or "" for the embedding program.
func (p *Principal) NameOrEmpty() string {
	if p == nil {
		return ""
	}
	return p.Name
}

// MayUse reports whether the principal of ctx may use a transaction. To all but its owner and the embedding
// program it does not exist: an admin sees its id, and must not write under another's name.
func MayUse(ctx context.Context, owner *Principal) bool {
	p := Of(ctx)
	return p == nil || p.Is(owner)
}
