package auth

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"net"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

// The schemes that the server itself knows.
const (
	Basic  = "basic"
	Bearer = "bearer"
)

// Credentials are what a caller has presented.
type Credentials struct {
	// Scheme is in lower case. It is empty if the caller sent none.
	Scheme string
	// User comes with Basic, and with any scheme of Bolt that has a principal.
	User string
	// Secret is the password or token.
	Secret string
	Remote net.Addr
	// TLS is nil on a plain connection. Its client certificate, if there is one, has been verified.
	TLS *tls.ConnectionState
}

// Authenticator checks one kind of credentials.
type Authenticator interface {
	// Authenticate returns a principal that has a name, or [ErrAbstain], or [ErrRefused]. Any other error
	// says that the check could not be made: it is logged, and the caller is told to try again.
	//
	// It runs in many goroutines at once: for each request on gRPC and HTTP, and for each login on Bolt.
	Authenticate(ctx context.Context, c Credentials) (engine.Principal, error)
}

var (
	// ErrAbstain leaves the credentials to the next authenticator.
	ErrAbstain = errors.New("these credentials are for another authenticator")
	// ErrRefused says that the credentials are wrong.
	ErrRefused error = status.Errorf(status.Unauthorized, "the credentials are wrong")
)

// FromHeader returns the credentials in the value of an Authorization header.
func FromHeader(header string) Credentials {
	scheme, secret, _ := strings.Cut(strings.TrimSpace(header), " ")
	c := Credentials{Scheme: strings.ToLower(scheme), Secret: strings.TrimSpace(secret)}
	if c.Scheme == Basic {
		pair, err := base64.StdEncoding.DecodeString(c.Secret)
		if err != nil {
			return Credentials{Scheme: Basic}
		}
		c.User, c.Secret, _ = strings.Cut(string(pair), ":")
	}
	return c
}

// users checks passwords against the database.
type users struct{ db *engine.DB }

func (u users) Authenticate(ctx context.Context, c Credentials) (engine.Principal, error) {
	if c.Scheme != Basic {
		return engine.Principal{}, ErrAbstain
	}
	return u.db.Authenticate(ctx, c.User, c.Secret)
}
