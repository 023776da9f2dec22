package engine

import (
	"crypto/rand"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// userCommand returns nil for any other statement.
func (s *statement) userCommand() *syntax.UserCommand {
	c, _ := s.Command.(*syntax.UserCommand)
	return c
}

// shown returns the statement's text, without any password.
func (s *statement) shown() string {
	if s.userCommand() != nil {
		return s.String()
	}
	return s.text
}

// userChange is one user command at work on the users that its transaction sees. It stops by [status.Abort].
type userChange struct {
	*syntax.UserCommand
	x     *execution
	users map[string]*user
}

func (x *execution) changeUsers(command *syntax.UserCommand) (err error) {
	defer status.Recover(&err)
	if p := principalOf(x.ctx); p != nil && p.Name == "" {
		return status.Errorf(status.Forbidden, "users are managed by an admin who has logged in. Start the server with --admin-password-file to make the first")
	}
	x.running = true
	space, c := x.tx.Space(storage.UserSpace), userChange{UserCommand: command, x: x}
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
	if hadAdmin && !c.hasAdmin() && principalOf(x.ctx) != nil {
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

func (c userChange) hasAdmin() bool {
	for _, u := range c.users {
		if !u.Suspended && slices.Contains(u.Roles, Admin) {
			return true
		}
	}
	return false
}

// text never quotes the value of a parameter, which may be a password.
func (c userChange) text(t syntax.Text) string {
	if t.Parameter == "" {
		return t.Literal
	}
	v, given := c.x.request.Parameters[t.Parameter]
	if !given {
		status.Abort(status.Errorf(status.ParameterMissing, "the parameter $%s is missing", t.Parameter))
	}
	if v.Kind() != value.KindString {
		status.Abort(status.Errorf(status.TypeError, "the parameter $%s must be a STRING, but is of type %s", t.Parameter, v.Kind()))
	}
	return v.Text()
}

func (c userChange) names() (names []string) {
	if c.Action == syntax.AlterCurrentUser {
		p := principalOf(c.x.ctx)
		if p == nil || p.userID == "" {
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
func (c userChange) apply(name string) bool {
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
		role := Role(c.text(t))
		if role.rank() == 0 {
			refuse("there is no role %.80q. The roles are %v", role, allRoles)
		}
		u.Roles = slices.DeleteFunc(slices.Clone(allRoles), func(r Role) bool {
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
func (c userChange) setPassword(u *user) {
	password := c.text(*c.Password)
	if u.ChangeRequired = c.OldPassword == nil; c.OldPassword != nil {
		old := c.text(*c.OldPassword)
		if !orAbort(u.Password.matches(c.x.ctx, old)) {
			refuse("the password after FROM is not the current one")
		}
		if old == password {
			refuse("the new password must differ from the current one")
		}
	}
	u.Password = orAbort(hashPassword(c.x.ctx, password))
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

func userCommands() []*procedure.Procedure {
	columns := slices.Concat(procedure.Columns(types.String, "user"), procedure.Columns(types.List, "roles"),
		procedure.Columns(types.Bool, "passwordChangeRequired", "suspended"))
	listing := func(list func(*execution, map[string]*user, procedure.Yield) error) func(procedure.Env, []value.Value, procedure.Yield) error {
		return func(env procedure.Env, _ []value.Value, yield procedure.Yield) error {
			x := executionOf(env.Context)
			users, err := readUsers(x.tx.Space(storage.UserSpace))
			if err != nil {
				return err
			}
			return list(x, users, yield)
		}
	}
	return []*procedure.Procedure{
		{Name: "SHOW USERS", Params: procedure.CommandParams, Outputs: columns, Call: listing(showUsers)},
		{Name: "SHOW CURRENT USER", Params: procedure.CommandParams, Outputs: columns, Call: listing(showCurrentUser)},
		{Name: "SHOW ROLES", Params: procedure.CommandParams, Call: listing(showRoles),
			Outputs: slices.Concat(procedure.Columns(types.String, "role"), procedure.Columns(types.List, "members"))},
	}
}

func userRow(name string, u *user) []value.Value {
	var roles []value.Value
	for _, role := range u.Roles {
		roles = append(roles, value.String(string(role)))
	}
	return []value.Value{value.String(name), value.List(roles...), value.Bool(u.ChangeRequired), value.Bool(u.Suspended)}
}

func showUsers(_ *execution, users map[string]*user, yield procedure.Yield) error {
	for _, name := range slices.Sorted(maps.Keys(users)) {
		if err := yield(userRow(name, users[name])...); err != nil {
			return err
		}
	}
	return nil
}

func showCurrentUser(x *execution, users map[string]*user, yield procedure.Yield) error {
	p := principalOf(x.ctx)
	if p.name() == "" {
		return nil
	}
	if u := users[p.Name]; u != nil && u.ID == p.userID {
		return yield(userRow(p.Name, u)...)
	}
	return yield(userRow(p.Name, &user{Roles: p.Roles})...)
}

func showRoles(_ *execution, users map[string]*user, yield procedure.Yield) error {
	for _, role := range allRoles {
		var members []value.Value
		for _, name := range slices.Sorted(maps.Keys(users)) {
			if slices.Contains(users[name].Roles, role) {
				members = append(members, value.String(name))
			}
		}
		if err := yield(value.String(string(role)), value.List(members...)); err != nil {
			return err
		}
	}
	return nil
}
