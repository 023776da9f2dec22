package syntax

import (
	"strings"

	"github.com/settdb/sett/cypher/status"
)

// UserCommand is a statement that changes users. It stands in [Statement.Command], and is the one command
// whose String does not parse to the same: it hides passwords.
type UserCommand struct {
	Source
	Action UserAction
	// Users has one name, except for GRANT and REVOKE, and none for ALTER CURRENT USER.
	Users, Roles []Text
	// Conditional is IF NOT EXISTS, or IF EXISTS.
	Conditional bool
	// What is nil is not set.
	Password, OldPassword     *Text
	ChangeRequired, Suspended *bool
}

// UserAction is what a [UserCommand] does, spelt as its first words.
type UserAction string

// The actions.
const (
	CreateUser       UserAction = "CREATE USER"
	AlterUser        UserAction = "ALTER USER"
	AlterCurrentUser UserAction = "ALTER CURRENT USER"
	DropUser         UserAction = "DROP USER"
	GrantRole        UserAction = "GRANT ROLE"
	RevokeRole       UserAction = "REVOKE ROLE"
)

// Text is a name or password, which is given as it is or else by a parameter.
type Text struct {
	Literal, Parameter string
}

// userCommand reads a user command. If none begins here it takes nothing and returns nil.
func (p *parser) userCommand() SchemaCommand {
	c := &UserCommand{Source: p.source()}
	for _, action := range []UserAction{CreateUser, AlterUser, AlterCurrentUser, DropUser} {
		if words := strings.Fields(string(action)); p.atKeyword(words...) && !p.isSymbol(len(words), "=") {
			c.Action, p.secretive = action, true
			p.advance(len(words))
			break
		}
	}
	switch {
	case c.Action == AlterCurrentUser:
		p.expectKeyword("SET", "PASSWORD", "FROM")
		c.OldPassword = p.password()
		p.expectKeyword("TO")
		c.Password = p.password()
	case c.Action == CreateUser:
		c.Users, c.Conditional = []Text{p.userText("the name of a user")}, p.keyword("IF", "NOT", "EXISTS")
		p.userSettings(c)
		if c.Password == nil {
			p.fail("a new user needs a password: add SET PASSWORD $password")
		}
	case c.Action != "":
		c.Users, c.Conditional = []Text{p.userText("the name of a user")}, p.keyword("IF", "EXISTS")
		if c.Action == AlterUser {
			p.userSettings(c)
		}
	case p.atKeyword("GRANT"):
		p.roleChange(c, GrantRole, "TO")
	case p.atKeyword("REVOKE"):
		p.roleChange(c, RevokeRole, "FROM")
	default:
		return nil
	}
	return c
}

func (p *parser) roleChange(c *UserCommand, action UserAction, preposition string) {
	p.advance(1)
	if !p.keyword("ROLE") && !p.keyword("ROLES") {
		p.fail("only roles can be granted and revoked, as in GRANT ROLE editor TO ada. SHOW ROLES lists them")
	}
	c.Action, c.Roles = action, commaList(p, func() Text { return p.userText("the name of a role") })
	p.expectKeyword(preposition)
	c.Users = commaList(p, func() Text { return p.userText("the name of a user") })
}

func (p *parser) userSettings(c *UserCommand) {
	for p.expectKeyword("SET"); ; {
		switch {
		case c.Suspended == nil && p.keyword("STATUS"):
			c.Suspended = new(p.expectOneOf("ACTIVE", "SUSPENDED") == "SUSPENDED")
		case c.ChangeRequired == nil && p.atKeyword("PASSWORD", "CHANGE"):
			p.advance(1)
			p.passwordChange(c)
		case c.Password == nil && (p.keyword("PASSWORD") || p.keyword("PLAINTEXT", "PASSWORD")):
			c.Password = p.password()
			if c.ChangeRequired == nil {
				p.passwordChange(c)
			}
		default:
			p.missing("a setting that has not been given yet")
		}
		if !p.keyword("SET") {
			return
		}
	}
}

func (p *parser) passwordChange(c *UserCommand) {
	if p.keyword("CHANGE") {
		c.ChangeRequired = new(!p.keyword("NOT"))
		p.expectKeyword("REQUIRED")
	}
}

func (p *parser) userText(what string) Text {
	if p.atSymbol("$") {
		return Text{Parameter: p.parameter().Name}
	}
	return Text{Literal: p.name(what)}
}

func (p *parser) password() *Text {
	if p.atSymbol("$") {
		return &Text{Parameter: p.parameter().Name}
	}
	if p.peek(0).kind != stringToken {
		p.missing("a password in quotes or a parameter")
	}
	at, password := p.source().At, &Text{}
	// The usual error would quote the bad escape.
	err := func() (err error) {
		defer status.Recover(&err)
		password.Literal = p.stringLiteral()
		return nil
	}()
	if err != nil {
		p.failAt(at, `the password has a backslash that starts no escape. Write \\ for a backslash, or pass the password as a parameter`)
	}
	return password
}

func (t Text) name() string {
	if t.Parameter != "" {
		return "$" + Quote(t.Parameter)
	}
	return Quote(t.Literal)
}

func (t Text) hidden() string {
	if t.Parameter != "" {
		return t.name()
	}
	return "'******'"
}

func names(texts []Text) string {
	all := make([]string, len(texts))
	for i, t := range texts {
		all[i] = t.name()
	}
	return strings.Join(all, ", ")
}

func (c *UserCommand) String() string {
	return printed(func(p *printer) {
		p.write(string(c.Action), " ")
		switch c.Action {
		case GrantRole:
			p.write(names(c.Roles), " TO ")
		case RevokeRole:
			p.write(names(c.Roles), " FROM ")
		case AlterCurrentUser:
			p.write("SET PASSWORD FROM ", c.OldPassword.hidden(), " TO ", c.Password.hidden())
			return
		}
		p.write(names(c.Users))
		p.when(c.Conditional && c.Action == CreateUser, " IF NOT EXISTS")
		p.when(c.Conditional && c.Action != CreateUser, " IF EXISTS")
		if c.Password != nil {
			p.write(" SET PASSWORD ", c.Password.hidden())
		}
		if c.ChangeRequired != nil {
			p.write(" SET PASSWORD CHANGE ", map[bool]string{false: "NOT REQUIRED", true: "REQUIRED"}[*c.ChangeRequired])
		}
		if c.Suspended != nil {
			p.write(" SET STATUS ", map[bool]string{false: "ACTIVE", true: "SUSPENDED"}[*c.Suspended])
		}
	})
}
