package neo4jhttp

import (
	"net/url"
	"strconv"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/auth"
	"github.com/settdb/sett/service/plainjson"
)

func (c *call) passwordURL(user string) string {
	return c.url("/user/" + url.PathEscape(user) + "/password")
}

// self returns the caller, if the path names them. Any other user is not found, whether they exist or not.
func (c *call) self() (engine.Principal, error) {
	caller, _ := auth.Caller(c.ctx)
	if caller.Name != c.r.PathValue("user") {
		return caller, status.Errorf(status.RouteNotFound, "the routes under /user/ are only for the user who has logged in. An admin uses SHOW USERS and ALTER USER")
	}
	return caller, nil
}

func (c *call) userStatus() error {
	caller, err := c.self()
	if err != nil {
		return err
	}
	b := strconv.AppendBool([]byte(`{"password_change_required":`), caller.MustChangePassword)
	b = plainjson.AppendString(append(b, `,"password_change":`...), c.passwordURL(caller.Name))
	b = plainjson.AppendString(append(b, `,"username":`...), caller.Name)
	_, _ = c.w.Write(append(b, "}\n"...))
	return nil
}

func (c *call) changePassword() error {
	if _, err := c.self(); err != nil {
		return err
	}
	body, err := c.parseBody()
	password, isText := body.GetMapValue().GetEntries()["password"].GetKind().(*settv1.Value_StringValue)
	if status.Is(err, status.LimitExceeded) {
		return err
	}
	if !isText { // the parser's own message could quote the password
		return status.Errorf(status.RequestInvalidFormat, `the body must be JSON of the form {"password": "the new password"}`)
	}
	current := auth.FromHeader(c.r.Header.Get("Authorization")).Secret
	_, err = c.db.Execute(c.ctx, engine.Request{
		Query:      "ALTER CURRENT USER SET PASSWORD FROM $current TO $new",
		Parameters: map[string]value.Value{"current": value.String(current), "new": value.String(password.StringValue)},
	})
	return err
}
