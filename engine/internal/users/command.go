package users

import (
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"unicode"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/storage"
)

// change is one user command at work on the users that its transaction sees. It stops by [status.Abort].
type change struct {
	*syntax.UserCommand
	ctx        context.Context
	parameters map[string]value.Value
	users      map[string]*user
}

// CheckManager refuses a principal without a name, whatever its roles. Call it before [Execute].
func CheckManager(ctx context.Context) error {
	if p := access.Of(ctx); p != nil && p.Name == "" {
		return status.Errorf(status.Forbidden, "users are managed by an admin who has logged in. Start the server with --admin-password-file to make the first")
	}
	return nil
}

// Execute applies a command to the users in space, which is a transaction's storage.UserSpace. After an error
// the transaction must be rolled back.
func Execute(ctx context.Context, space storage.Space, command *syntax.UserCommand, parameters map[string]value.Value) (err error) {
	defer status.Recover(&err)
	c := change{UserCommand: command, ctx: ctx, parameters: parameters}
	if c.users, err = readUsers(space); err != nil {
		return err
	}
	hadAdmin := c.hasAdmin()
	for _, name := range c.names() {
		if c.apply(name) {
			if err := writeUser(space, name, c.users[name]); err != nil {
				return err
			}
		}
	}
	if hadAdmin && !c.hasAdmin() && access.Of(ctx) != nil {
		return status.Errorf(status.ArgumentError, "this would leave no active admin. Grant the role admin to another user first")
	}
	return nil
}

func refuse(format string, args ...any) {
	status.Abort(status.Errorf(status.ArgumentError, format, args...))
}

func orAbort[T any](v T, err error) T {
	if err != nil {
		status.Abort(status.Of(err))
	}
	return v
}

func (c change) hasAdmin() bool {
	for _, u := range c.users {
		if !u.Suspended && slices.Contains(u.Roles, access.Admin) {
			return true
		}
	}
	return false
}

// text never quotes the value of a parameter, which may be a password.
func (c change) text(t syntax.Text) string {
	if t.Parameter == "" {
		return t.Literal
	}
	v, given := c.parameters[t.Parameter]
	if !given {
		status.Abort(status.Errorf(status.ParameterMissing, "the parameter $%s is missing", t.Parameter))
	}
	if v.Kind() != value.KindString {
		status.Abort(status.Errorf(status.TypeError, "the parameter $%s must be a STRING, but is of type %s", t.Parameter, v.Kind()))
	}
	return v.Text()
}

func (c change) names() (names []string) {
	if c.Action == syntax.AlterCurrentUser {
		p := access.Of(c.ctx)
		if p == nil || p.UserID == "" {
			refuse("this login is not that of a user of the database, so it has no password here")
		}
		return []string{p.Name}
	}
	for _, t := range c.Users {
		names = append(names, c.text(t))
	}
	return names
}

// apply reports whether it changed the user.
func (c change) apply(name string) bool {
	u := c.users[name]
	switch exists := u != nil; {
	case c.Conditional && exists == (c.Action == syntax.CreateUser):
		return false
	case c.Action == syntax.CreateUser && exists:
		refuse("the user `%s` exists already. Use ALTER USER, or add IF NOT EXISTS", name)
	case c.Action == syntax.CreateUser:
		checkUserName(name)
		u = &user{ID: rand.Text()}
		c.users[name] = u
	case !exists:
		refuse("there is no user %.80q. SHOW USERS lists them", name)
	case c.Action == syntax.DropUser:
		delete(c.users, name)
	}
	for _, t := range c.Roles {
		role := access.Role(c.text(t))
		if !role.Valid() {
			refuse("there is no role %.80q. The roles are %v", role, access.Roles())
		}
		u.Roles = slices.DeleteFunc(access.Roles(), func(r access.Role) bool {
			return r == role && c.Action == syntax.RevokeRole || r != role && !slices.Contains(u.Roles, r)
		})
	}
	if c.Password != nil {
		c.setPassword(u)
	}
	if c.ChangeRequired != nil {
		u.ChangeRequired = *c.ChangeRequired
	}
	if c.Suspended != nil {
		u.Suspended = *c.Suspended
	}
	return true
}

// setPassword has a user change a password that somebody else knows.
func (c change) setPassword(u *user) {
	password := c.text(*c.Password)
	u.ChangeRequired = c.OldPassword == nil
	if c.OldPassword != nil {
		old := c.text(*c.OldPassword)
		if !orAbort(u.Password.matches(c.ctx, old)) {
			refuse("the password after FROM is not the current one")
		}
		if old == password {
			refuse("the new password must differ from the current one")
		}
	}
	u.Password = orAbort(hashPassword(c.ctx, password))
}

func checkUserName(name string) {
	const longest = 128
	// HTTP's Basic scheme ends the name at a colon.
	unfit := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.@+", r)
	}
	if name == "" || len(name) > longest || strings.ContainsFunc(name, unfit) {
		refuse("a user's name has 1 to %d bytes of letters, digits and _ - . @ +", longest)
	}
}
