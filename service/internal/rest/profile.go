package rest

import (
	"net/http"
	"net/http/pprof"
	"strings"

	"github.com/settdb/sett/engine"
)

const profilesPath = "/debug/pprof/"

// serveProfile serves Go's profiles to an admin.
func (d *door) serveProfile(x *exchange, r *http.Request) error {
	if err := d.options.Authorize(r.Context(), engine.Admin, "profile the server"); err != nil {
		return err
	}
	if r.Method != http.MethodGet {
		return wrongMethod(x, r, http.MethodGet)
	}
	switch strings.TrimPrefix(r.URL.Path, profilesPath) {
	case "profile":
		pprof.Profile(x, r)
	case "trace":
		pprof.Trace(x, r)
	case "cmdline":
		pprof.Cmdline(x, r)
	case "symbol":
		pprof.Symbol(x, r)
	default:
		pprof.Index(x, r)
	}
	return nil
}
