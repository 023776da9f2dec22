package compat

import (
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/internal/loopback"
)

// undescribedRoutes are those that the OpenAPI document leaves out. No binary lists them, so a new one is added here.
var undescribedRoutes = []string{
	"GET /", "GET /metrics", "GET /openapi.json", "HEAD /healthz", "HEAD /readyz",
	"GET /debug/pprof/", "GET /debug/pprof/heap", "GET /debug/pprof/goroutine", "GET /debug/pprof/profile?seconds=1",
	"GET /db/data/", "GET /user/{user}", "POST /user/{user}/password",
	"POST /db/data/transaction", "POST /db/data/transaction/commit",
	"POST /db/data/transaction/{tx}", "POST /db/data/transaction/{tx}/commit", "DELETE /db/data/transaction/{tx}",
	"POST /db/{database}/tx", "POST /db/{database}/tx/commit",
	"POST /db/{database}/tx/{tx}", "POST /db/{database}/tx/{tx}/commit", "DELETE /db/{database}/tx/{tx}",
}

// placeholders makes a path of a route. No transaction or blob has these ids, and only the route's own handler can say so.
var placeholders = strings.NewReplacer("{user}", admin.user, "{database}", "neo4j", "{tx}", "999999",
	"{transaction_id}", "999999", "{id}", strings.Repeat("0", 64))

var (
	listedRoute = regexp.MustCompile(`(?m)^route (\S+ \S+) `)
	errorCode   = regexp.MustCompile(`"code": ?"(Neo\.\w+Error[\w.]+)"`)
)

type openAPI struct {
	Paths      map[string]map[string]any
	Components struct {
		Schemas map[string]struct{ Properties map[string]any }
	}
}

// addRoutes sends a request to each route that is known, and adds those that are served with how they answered.
func (f facts) addRoutes(t *testing.T, s *server) {
	routes := slices.Clone(undescribedRoutes)
	listed, _ := os.ReadFile(surfaceFile) // The first release has no list.
	for _, match := range listedRoute.FindAllStringSubmatch(string(listed), -1) {
		routes = append(routes, match[1])
	}
	_, reply := s.request(t, admin, http.MethodGet, "/openapi.json", "")
	document := decode[openAPI](t, reply)
	for path, methods := range document.Paths {
		for method := range methods {
			routes = append(routes, strings.ToUpper(method)+" "+path)
		}
	}
	for name, schema := range document.Components.Schemas {
		for field := range schema.Properties {
			f.add("json %s has %s", name, field)
		}
	}
	slices.Sort(routes)
	for _, route := range slices.Compact(routes) {
		f.addRoute(t, s, route)
	}
}

func (f facts) addRoute(t *testing.T, s *server, route string) {
	method, path, _ := strings.Cut(route, " ")
	status, reply := s.request(t, admin, method, placeholders.Replace(path), bodyFor(route))
	code := errorCode.FindSubmatch(reply)
	switch {
	case path == "/" && status == http.StatusOK, code == nil && status < 300, path == "/openapi.json" && status == http.StatusOK:
		f.add("route %s answers %d", route, status)
	case code != nil && !strings.HasSuffix(string(code[1]), ".RouteNotFound") && status != http.StatusMethodNotAllowed:
		f.add("route %s answers %d %s", route, status, code[1])
	}
}

func bodyFor(route string) string {
	switch {
	case !strings.HasPrefix(route, "POST "):
		return ""
	case strings.HasPrefix(route, "POST /db/"):
		return `{"statements": [{"statement": "RETURN 1"}]}`
	case strings.HasPrefix(route, "POST /v1/query"), route == "POST /v1/explain":
		return `{"query": "RETURN 1"}`
	}
	return "{}"
}

func TestARouteThatIsNotServedIsNoFact(t *testing.T) {
	t.Parallel()
	s := current(t).start(t, t.TempDir(), "SETT_ADMIN_PASSWORD="+admin.password)
	f := facts{}
	for _, route := range []string{"GET /absent", "POST /v1/absent", "DELETE /v1/query", "POST /db/{database}/absent", "GET /debug/pprof/absent"} {
		f.addRoute(t, s, route)
	}
	if len(f) > 0 {
		t.Errorf("these count as served: %v", f)
	}
}

var (
	metricType  = regexp.MustCompile(`(?m)^# TYPE (sett_\w+) (\w+)$`)
	metricLabel = regexp.MustCompile(`(?m)^(sett_\w+)\{(\w+="[^"]*")\} `)
)

func (f facts) addMetrics(t *testing.T, s *server) {
	_, reply := s.request(t, login{}, http.MethodGet, "/metrics", "")
	for _, match := range metricType.FindAllSubmatch(reply, -1) {
		f.add("metric %s is a %s", match[1], match[2])
	}
	for _, match := range metricLabel.FindAllSubmatch(reply, -1) {
		f.add("metric %s has %s", match[1], match[2])
	}
}

// clusterOfOne returns the environment of a node that is its cluster's only voter.
func clusterOfOne(t *testing.T) []string {
	address := loopback.Address(t)
	return []string{"SETT_NODE_ID=a", "SETT_RAFT=" + address, "SETT_PEERS=a=" + address}
}
