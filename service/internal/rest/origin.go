package rest

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/settdb/sett/cypher/status"
)

var sameOrigin = http.NewCrossOriginProtection()

// checkOrigin keeps web pages out. Listening on loopback does not: the user's browser is on loopback too.
//
// A page of another origin can send a POST without asking first, so that is refused by the headers that
// browsers add. A page can also become the same origin, by making its own host name resolve to this server.
// Then the name in Host gives it away, since only localhost and plain addresses cannot be rebound. With
// anyHost, other names are left to programs: a browser sends Origin with every request that can run a query.
func checkOrigin(r *http.Request, anyHost bool) error {
	if sameOrigin.Check(r) != nil {
		return status.Errorf(status.Forbidden, "a web page from another origin cannot send requests to this server. Send them from the page's own server")
	}
	host := (&url.URL{Host: r.Host}).Hostname()
	if cannotBeRebound(host) {
		return nil
	}
	if r.Header.Get("Origin") != "" || r.Header.Get("Sec-Fetch-Site") != "" {
		return status.Errorf(status.Forbidden, "a browser must reach this server as localhost or by its IP address, not as %.80q", host)
	}
	if !anyHost {
		return status.Errorf(status.Forbidden,
			"a server with no users does not answer to the name %.80q. Use localhost or its IP address, or start it with --insecure", host)
	}
	return nil
}

func cannotBeRebound(host string) bool {
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	return host == "" || strings.EqualFold(strings.TrimSuffix(host, "."), "localhost")
}
