// Package rest serves the handlers over HTTP in plain JSON, and the probes, metrics, profiles, the OpenAPI document
// and the console beside them. grpc-gateway routes the requests, and calls the handlers in process.
package rest

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"google.golang.org/grpc/peer"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/auth"
	"github.com/settdb/sett/service/console"
	"github.com/settdb/sett/service/internal/connection"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/internal/neo4jhttp"
	"github.com/settdb/sett/service/plainjson"
)

// Options bounds what a client can do.
type Options struct {
	// MaxRequest is the size of a body, in bytes.
	MaxRequest int64
	// StallTimeout is how long a client may send or read nothing in the middle of a request.
	StallTimeout time.Duration
	JSON         plainjson.Limits
	// AnyHost lets programs, though never web pages, reach the server under any host name.
	AnyHost bool
	// Neo4j serves the routes of Neo4j's HTTP API.
	Neo4j *neo4jhttp.Door
	// Ready reports whether the server should be sent requests.
	Ready func() bool
	// Metrics serves /metrics.
	Metrics http.Handler
	// Authorize is [engine.DB.Authorize].
	Authorize func(ctx context.Context, role engine.Role, to string) error
	Logger    *slog.Logger
}

const (
	idleConnectionTime = 5 * time.Minute
	maxHeaderBytes     = 64 << 10
)

// New returns a server that has yet to be given a listener.
func New(handlers handler.Set, o Options) (*http.Server, error) {
	gateway, err := newGateway(handlers)
	if err != nil {
		return nil, err
	}
	document, err := openAPI()
	if err != nil {
		return nil, err
	}
	d := &door{options: o, guard: handlers.Guard, gateway: gateway, document: document}
	return &http.Server{
		Handler:        d,
		ReadTimeout:    o.StallTimeout, // renewed whenever some of the body comes
		IdleTimeout:    idleConnectionTime,
		MaxHeaderBytes: maxHeaderBytes,
		ErrorLog:       slog.NewLogLogger(o.Logger.Handler(), slog.LevelWarn),
		ConnContext: func(ctx context.Context, c net.Conn) context.Context {
			return peer.NewContext(ctx, &peer.Peer{Addr: c.RemoteAddr(), LocalAddr: c.LocalAddr()})
		},
	}, nil
}

type door struct {
	options  Options
	guard    *auth.Guard
	gateway  http.Handler
	document []byte
}

func (d *door) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	x, r := newExchange(w, r, &d.options)
	defer func() {
		// The interceptors cover the handlers. This is for reading and writing JSON around them.
		if cause := recover(); cause != nil {
			x.fail(handler.Panicked(d.options.Logger, r.URL.Path, cause))
		}
	}()
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if err := d.serve(x, r); err != nil {
		x.fail(err)
	}
}

func (d *door) serve(x *exchange, r *http.Request) error {
	// Probes reveal nothing, and must be answered under any name and at any load.
	switch r.URL.Path {
	case "/readyz":
		if !d.options.Ready() {
			return status.Errorf(status.DatabaseUnavailable, "the server is stopping, or has not caught up with its cluster")
		}
		fallthrough
	case "/healthz":
		return serveDocument(x, r, []byte(`{"status":"ok"}`+"\n"))
	}
	if err := checkOrigin(r, d.options.AnyHost); err != nil {
		return err
	}
	// Metrics hold no data, and matter most when the server is at a limit.
	if r.URL.Path == "/metrics" {
		if r.Method != http.MethodGet {
			return wrongMethod(x, r, http.MethodGet)
		}
		d.options.Metrics.ServeHTTP(x, r)
		return nil
	}
	// The interceptors ask too, but only after the body has been read.
	if err := connection.Admit(r.Context()); err != nil {
		x.Header().Set("Connection", "close")
		return err
	}
	if r.URL.Path == "/openapi.json" {
		return serveDocument(x, r, d.document)
	}
	// The console's files hold no data, and it is they that ask for the login.
	if console.Handles(r.URL.Path) {
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			return wrongMethod(x, r, http.MethodGet)
		}
		console.Serve(x, r)
		return nil
	}
	r, err := d.enter(r)
	if err != nil {
		return err
	}
	if strings.HasPrefix(r.URL.Path, profilesPath) {
		return d.serveProfile(x, r)
	}
	if neo4jhttp.Handles(r.URL.Path) {
		return d.options.Neo4j.Serve(x, r, x.readBody)
	}
	// There is one format. The gateway would parse the header to choose one, and log a value that is malformed.
	x.contentType = r.Header.Get("Content-Type")
	r.Header.Del("Content-Type")
	d.gateway.ServeHTTP(x, r)
	return nil
}

// enter lets the caller in, before any of the body is read.
func (d *door) enter(r *http.Request) (*http.Request, error) {
	c := auth.FromHeader(r.Header.Get("Authorization"))
	if p, ok := peer.FromContext(r.Context()); ok {
		c.Remote, c.TLS = p.Addr, r.TLS
	}
	ctx, err := d.guard.Enter(r.Context(), c)
	if err != nil {
		return nil, err
	}
	return r.WithContext(ctx), nil
}

func serveDocument(x *exchange, r *http.Request, document []byte) error {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		return wrongMethod(x, r, http.MethodGet)
	}
	x.Header().Set("Content-Type", jsonType)
	_, _ = x.Write(document)
	return nil
}

func wrongMethod(w http.ResponseWriter, r *http.Request, allowed string) error {
	w.Header().Set("Allow", allowed)
	return status.Errorf(status.MethodNotAllowed, "%.80q takes %s, not %.20s", r.URL.Path, allowed, r.Method)
}
