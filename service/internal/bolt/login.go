package bolt

import (
	"crypto/tls"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/service/auth"
	"github.com/settdb/sett/service/internal/connection"
)

// agent starts as it does because some drivers refuse any other product.
const agent = "Neo4j/" + procedure.Neo4jVersion + "-sett"

func (c *conn) hello(extra value.Value) error {
	if err := connection.Admit(c.base); err != nil {
		return err
	}
	if c.version < v5_1 {
		if err := c.authenticate(extra); err != nil {
			return err
		}
	}
	routing := extra.Get("routing")
	c.greeted = true
	c.address = routing.Get("address").Text()
	c.notices = c.notices.with(extra)
	reply := []entry{{"server", value.String(agent)}, {"connection_id", value.String(c.id)}, {"hints", value.Map(nil)}}
	if c.version < v5_0 && slices.ContainsFunc(extra.Get("patch_bolt").List(), func(patch value.Value) bool { return patch.Text() == "utc" }) {
		c.out.UTC, reply = true, append(reply, entry{"patch_bolt", value.List(value.String("utc"))})
	}
	c.success(reply...)
	return nil
}

func (c *conn) logon(token value.Value) error {
	err := c.authenticate(token)
	if err == nil {
		c.success()
	}
	return err
}

func (c *conn) logoff() {
	c.login, c.loginBy = nil, time.Now().Add(c.options.StallTimeout)
	c.success()
}

func (c *conn) authenticate(token value.Value) error {
	credentials := auth.Credentials{
		Scheme: strings.ToLower(token.Get("scheme").Text()), User: token.Get("principal").Text(), Secret: token.Get("credentials").Text(),
		Remote: c.socket.RemoteAddr(),
	}
	if credentials.Scheme == "none" {
		credentials = auth.Credentials{Remote: credentials.Remote}
	}
	if secured, ok := c.socket.(*tls.Conn); ok {
		credentials.TLS = new(secured.ConnectionState())
	}
	login, err := c.guard.Enter(c.base, credentials)
	if err != nil {
		return status.Of(err)
	}
	c.login = login
	c.reset()
	return nil
}
