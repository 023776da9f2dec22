package console

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
)

func get(s site, path, tag string) *httptest.ResponseRecorder {
	w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, path, nil)
	r.Header.Set("If-None-Match", tag)
	s.ServeHTTP(w, r)
	return w
}

func TestThePageSaysHowToGetTheBundleUntilItIsThere(t *testing.T) {
	notice, err := fs.ReadFile(embedded, "static/unbundled.html")
	if err != nil {
		t.Fatal(err)
	}
	files := fstest.MapFS{"static/unbundled.html": {Data: notice}}
	before := get(load(files), "/", "")
	if !strings.Contains(before.Body.String(), "make build") {
		t.Errorf("without a bundle the page is %q", before.Body)
	}

	files["static/bundle/index.html"] = &fstest.MapFile{Data: []byte("the console")}
	files["static/bundle/main.js"] = &fstest.MapFile{Data: []byte("its script")}
	after := get(load(files), "/", before.Header().Get("ETag"))
	if after.Body.String() != "the console" || after.Header().Get("Content-Security-Policy") != policy {
		t.Errorf("with a bundle the page is %q, with %v", after.Body, after.Header())
	}
	if again := get(load(files), "/", after.Header().Get("ETag")); again.Code != http.StatusNotModified {
		t.Errorf("a browser that has the page gets %d", again.Code)
	}
	if kind := get(load(files), "/console/main.js", "").Header().Get("Content-Type"); !strings.HasPrefix(kind, "text/javascript") {
		t.Errorf("the script is served as %q", kind)
	}
}

func TestItHandlesOnlyItsOwnFiles(t *testing.T) {
	for path, want := range map[string]bool{"/": true, "/v1/query": false, "/console/": false, "/console/../unbundled.html": false} {
		if Handles(path) != want {
			t.Errorf("Handles(%q) is not %v", path, want)
		}
	}
}
