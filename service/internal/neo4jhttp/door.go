// Package neo4jhttp serves Neo4j's transactional HTTP endpoint, and its routes for a user's password. It
// shares the listener of package rest, which keeps web pages out and bounds the bodies.
package neo4jhttp

import (
	"context"
	"log/slog"
	"net/http"
	"strings"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/auth"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

// Door is the routes of one database.
type Door struct {
	db     *engine.DB
	limits engine.Limits
	logger *slog.Logger
	mux    *http.ServeMux
}

// route is a method and path, in the form of [http.ServeMux].
type route struct {
	pattern string
	serve   func(*call) error
}

var routes = func() []route {
	all := []route{
		{"GET /db/data/{$}", (*call).discover},
		{"GET /user/{user}", (*call).userStatus},
		{"POST /user/{user}/password", (*call).changePassword},
	}
	for _, root := range []string{"/db/data/transaction", "/db/{database}/tx"} {
		all = append(all,
			route{"POST " + root, (*call).begin},
			route{"POST " + root + "/commit", (*call).beginAndCommit},
			route{"POST " + root + "/{id}", (*call).proceed},
			route{"POST " + root + "/{id}/commit", (*call).commit},
			route{"DELETE " + root + "/{id}", (*call).rollback},
		)
	}
	return all
}()

// Routes lists each method with its path.
func Routes() (patterns []string) {
	for _, r := range routes {
		patterns = append(patterns, r.pattern)
	}
	return patterns
}

// Handles reports whether a path is this door's.
func Handles(path string) bool {
	return strings.HasPrefix(path, "/db/") || strings.HasPrefix(path, "/user/")
}

// call is one request and its reply.
type call struct {
	*Door
	w        http.ResponseWriter
	r        *http.Request
	ctx      context.Context
	readBody func() ([]byte, error)
	err      error

	out     []byte
	results int // that have been begun
}

type callKey struct{}

// New returns the routes of db.
func New(db *engine.DB, limits engine.Limits, logger *slog.Logger) *Door {
	d := &Door{db: db, limits: limits, logger: logger, mux: http.NewServeMux()}
	for _, route := range routes {
		d.mux.HandleFunc(route.pattern, func(_ http.ResponseWriter, r *http.Request) {
			c := r.Context().Value(callKey{}).(*call)
			c.r = r
			if _, c.err = wire.Database(r.PathValue("database")); c.err == nil {
				c.err = route.serve(c)
			}
		})
	}
	d.mux.HandleFunc("/", func(_ http.ResponseWriter, r *http.Request) {
		r.Context().Value(callKey{}).(*call).err = status.Errorf(status.RouteNotFound,
			"there is no route %.20s %.80q. Send statements to POST /db/neo4j/tx/commit", r.Method, r.URL.Path)
	})
	return d
}

// Serve answers a request whose context is from the guard. The caller answers any error with [Fail].
func (d *Door) Serve(w http.ResponseWriter, r *http.Request, readBody func() ([]byte, error)) error {
	c := &call{Door: d, w: w, r: r, ctx: r.Context(), readBody: readBody}
	w.Header().Set("Content-Type", "application/json")
	if caller, _ := auth.Caller(c.ctx); caller.MustChangePassword && !strings.HasPrefix(r.URL.Path, "/user/") {
		b := plainjson.AppendString([]byte(`{"password_change":`), c.passwordURL(caller.Name))
		b = appendErrors(append(b, ','), status.Errorf(status.Forbidden, "the password must be changed first: POST a new one to password_change"))
		w.WriteHeader(http.StatusForbidden)
		_, _ = w.Write(b)
		return nil
	}
	d.mux.ServeHTTP(w, r.WithContext(context.WithValue(c.ctx, callKey{}, c)))
	return c.err
}

// Fail answers a request that could not begin.
func Fail(w http.ResponseWriter, err error) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(wire.CodesOf(status.Of(err).Code).HTTP)
	_, _ = w.Write(appendErrors([]byte{'{'}, err))
}

// appendErrors ends a reply.
func appendErrors(b []byte, err error) []byte {
	b = append(b, `"errors":[`...)
	if err != nil {
		b = plainjson.AppendString(append(b, `{"code":`...), string(status.Of(err).Code))
		b = append(plainjson.AppendString(append(b, `,"message":`...), wire.PlacedMessage(err)), '}')
	}
	return append(b, "]}\n"...)
}

// url returns a path as the client can reach it.
func (c *call) url(path string) string {
	if c.r.TLS != nil {
		return "https://" + c.r.Host + path
	}
	return "http://" + c.r.Host + path
}

func (c *call) discover() error {
	b := plainjson.AppendString([]byte(`{"transaction":`), c.url("/db/data/transaction"))
	_, _ = c.w.Write(append(b, `,"neo4j_version":"`+procedure.Neo4jVersion+"\"}\n"...))
	return nil
}
