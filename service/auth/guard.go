package auth

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

// Options configures a [Guard].
type Options struct {
	// Authenticators are asked before the users of the database.
	Authenticators []Authenticator
	// Required makes callers log in even while the database has no users.
	Required bool
	// FailuresPerMinute is how often one host may fail to log in under one name.
	FailuresPerMinute int
	Logger            *slog.Logger
}

// Guard lets callers in. It is safe for concurrent use.
type Guard struct {
	db             *engine.DB
	required       atomic.Bool
	authenticators []Authenticator
	throttle       *throttle
	logger         *slog.Logger
}

// NewGuard returns the guard of a database. Whether callers must log in is settled here, so that nothing
// which happens to the users later can open the server.
func NewGuard(db *engine.DB, o Options) (*Guard, error) {
	hasUsers, err := db.HasUsers()
	g := &Guard{
		db: db, authenticators: append(slices.Clone(o.Authenticators), users{db}),
		throttle: newThrottle(o.FailuresPerMinute, time.Now), logger: o.Logger,
	}
	g.required.Store(o.Required || hasUsers || len(o.Authenticators) > 0)
	return g, err
}

// Required reports whether callers must log in. A node of a cluster can come to that when it gets the data.
func (g *Guard) Required() bool {
	if !g.required.Load() && g.db.Clustered() {
		if hasUsers, _ := g.db.HasUsers(); hasUsers { // if it fails, so does the request
			g.required.Store(true)
		}
	}
	return g.required.Load()
}

// anyone is the caller of a server that has no users. Having no name, it cannot make any.
var anyone = engine.Principal{Roles: []engine.Role{engine.Admin}}

type callerKey struct{}

// Caller returns whom [Guard.Enter] let in, if ctx is from there.
func Caller(ctx context.Context) (engine.Principal, bool) {
	p, ok := ctx.Value(callerKey{}).(engine.Principal)
	return p, ok
}

// Enter returns the context for the calls of whoever has presented c.
func (g *Guard) Enter(ctx context.Context, c Credentials) (context.Context, error) {
	p := anyone
	if g.Required() {
		var err error
		if p, err = g.authenticate(ctx, c); err != nil {
			return nil, err
		}
	}
	return context.WithValue(engine.WithPrincipal(ctx, p), callerKey{}, p), nil
}

func (g *Guard) authenticate(ctx context.Context, c Credentials) (p engine.Principal, err error) {
	// A token cannot be guessed. Throttling those would let one stale client shut out all others on its host.
	if c.Scheme == "" || c.Scheme == Bearer {
		p, err = g.ask(ctx, c)
	} else {
		err = g.throttle.attempt(hostOf(c.Remote), c.User, func() error {
			p, err = g.ask(ctx, c)
			return err
		})
	}
	// The name is left out, since people type passwords there.
	if c.Scheme != "" && status.Is(err, status.Unauthorized) {
		g.logger.WarnContext(ctx, "login failed", "from", hostOf(c.Remote))
	}
	return p, err
}

func (g *Guard) ask(ctx context.Context, c Credentials) (engine.Principal, error) {
	for _, a := range g.authenticators {
		p, err := a.Authenticate(ctx, c)
		if _, coded := errors.AsType[*status.Error](err); coded || err == nil && p.Name != "" {
			return p, err
		}
		if !errors.Is(err, ErrAbstain) {
			g.logger.ErrorContext(ctx, "an authenticator failed, or gave a principal no name", "error", err)
			return engine.Principal{}, status.Errorf(status.AuthProviderFailed, "the login could not be checked. Try again, or see the server's log")
		}
	}
	if c.Scheme == "" {
		return engine.Principal{}, status.Errorf(status.Unauthorized, "this server needs a login. Send a user name and password, or a token")
	}
	return engine.Principal{}, status.Errorf(status.Unauthorized, "this server does not take that kind of credentials. Send a user name and password")
}

// hostOf takes an IPv6 network for one host, since that is what one machine can have.
func hostOf(remote net.Addr) string {
	if remote == nil {
		return ""
	}
	host, _, _ := net.SplitHostPort(remote.String())
	if ip := net.ParseIP(host); ip != nil && ip.To4() == nil && !ip.IsLoopback() {
		return ip.Mask(net.CIDRMask(64, 128)).String()
	}
	return host
}
