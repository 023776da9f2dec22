// Package console serves the web console from the binary. It is not part of the supported API.
//
// The console is a TypeScript program, in src, that uses only the public REST routes. `make build` bundles it
// into static/bundle, which is not committed. A binary that was built without it serves a page that says how
// to get it.
//
// What the database holds may come from anyone, so the console must never take it for markup. It makes
// elements only through src/dom.ts, and the policy here has the browser refuse every other way.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"sync"
	"time"
)

// policy allows the server's own files and routes, and nothing inline. With no trusted type to be had, a
// string can reach no sink that parses it, such as innerHTML.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// The host's own table of types can be wrong, and a browser runs no script of the wrong type.
var types = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".svg":  "image/svg+xml",
	".txt":  "text/plain; charset=utf-8",
}

//go:embed static
var embedded embed.FS

type file struct {
	content   []byte
	kind, tag string
}

// site has each file by the path of its URL.
type site map[string]file

var built = sync.OnceValue(func() site { return load(embedded) })

func load(files fs.FS) site {
	s := site{}
	add := func(url, name string) {
		if content, err := fs.ReadFile(files, name); err == nil {
			s[url] = file{content, types[path.Ext(name)], fmt.Sprintf(`"%x"`, sha256.Sum256(content))}
		}
	}
	add("/", "static/unbundled.html")
	add("/", "static/bundle/index.html")
	names, _ := fs.Glob(files, "static/bundle/*") // the pattern is well formed
	for _, name := range names {
		add("/console/"+path.Base(name), name)
	}
	return s
}

// Handles reports whether the path of a URL is that of one of the console's files.
func Handles(urlPath string) bool {
	_, found := built()[urlPath]
	return found
}

// Serve answers a GET or HEAD of a path that the console [Handles].
func Serve(w http.ResponseWriter, r *http.Request) { built().ServeHTTP(w, r) }

func (s site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f, header := s[r.URL.Path], w.Header()
	header.Set("Content-Type", f.kind)
	header.Set("Content-Security-Policy", policy)
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	// The names stay the same from one release to the next, so a browser must ask each time.
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", f.tag)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(f.content))
}
