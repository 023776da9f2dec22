package csv

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	neturl "net/url"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/status"
)

// web takes no proxy from the environment: the hosts that it connects to are those that were allowed.
var web = &http.Transport{
	DialContext:         (&net.Dialer{Timeout: 30 * time.Second}).DialContext,
	TLSHandshakeTimeout: 30 * time.Second,
	DisableKeepAlives:   true,
}

// IsWeb reports whether a URL is for [Fetch].
func IsWeb(url string) bool {
	scheme, _, _ := strings.Cut(url, ":")
	return strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https")
}

// Shown returns a URL for a message. Of one on the web it leaves out the parts that can hold a secret.
func Shown(url string) string {
	if !IsWeb(url) {
		return url
	}
	u, err := neturl.Parse(url)
	if err != nil {
		return "the URL"
	}
	return (&neturl.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path}).String()
}

// Fetch opens an http or https URL, if its host and that of each redirect is among hosts. An entry is
// HOST:PORT, or a host alone for the default port of the scheme.
func Fetch(ctx context.Context, hosts []string, url string) (io.ReadCloser, error) {
	const maxRedirects = 10
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, failed("the URL is malformed. Write it as 'https://example.com/people.csv'")
	}
	if !allowed(hosts, request.URL) {
		return nil, failed("cannot load from %.100q: only the hosts in --import-hosts are allowed. "+
			"Add it there, or put the file in the import directory and name it as 'file:///people.csv'", request.URL.Host)
	}
	client := http.Client{Transport: web, CheckRedirect: func(next *http.Request, via []*http.Request) error {
		next.Header.Del("Referer") // it would hand the first URL's query to the next host
		if !allowed(hosts, next.URL) {
			return failed("it redirects to %.100q, which is not in --import-hosts", next.URL.Host)
		}
		if len(via) > maxRedirects {
			return failed("it redirects more than %d times", maxRedirects)
		}
		return nil
	}}
	response, err := client.Do(request)
	switch {
	case ctx.Err() != nil && err != nil:
		return nil, context.Cause(ctx)
	case err != nil:
		return nil, failed("cannot load %.200q: %s", Shown(url), status.Of(errors.Unwrap(err)).Message)
	case response.StatusCode != http.StatusOK:
		_ = response.Body.Close()
		return nil, failed("cannot load %.200q: the server answered with the status %d", Shown(url), response.StatusCode)
	}
	return download{response.Body}, nil
}

func allowed(hosts []string, u *neturl.URL) bool {
	standard, known := map[string]string{"http": "80", "https": "443"}[u.Scheme]
	return known && u.Hostname() != "" && slices.ContainsFunc(hosts, func(entry string) bool {
		e := neturl.URL{Host: entry}
		return strings.EqualFold(e.Hostname(), u.Hostname()) && cmp.Or(e.Port(), standard) == cmp.Or(u.Port(), standard)
	})
}

// download keeps a body that breaks off from passing for a short file.
type download struct{ io.ReadCloser }

func (d download) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = failed("the download broke off: %v", err)
	}
	return n, err
}
