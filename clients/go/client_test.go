package sett_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	sett "github.com/settdb/sett/clients/go"
	"github.com/settdb/sett/clients/internal/fixture"
	"github.com/settdb/sett/e2e/harness"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

func TestMain(m *testing.M) { harness.Main(m) }

const endless = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a, b WHERE (a + b) % 7 = 9 RETURN count(*)"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errorOf[T any](_ T, err error) error { return err }

func connect(t *testing.T, address string, options ...sett.Option) *sett.Client {
	c := must(sett.New(address, options...))
	t.Cleanup(func() { _ = c.Close() })
	return c
}

// single returns the one value of a statement.
func single(t *testing.T, c *sett.Client, query string, params sett.Params, options ...sett.CallOption) any {
	t.Helper()
	result, err := c.Execute(t.Context(), query, params, options...)
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return result.Rows[0].Values[0]
}

func equal(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func wantCode(t *testing.T, err error, title string) sett.Error {
	t.Helper()
	e, ok := errors.AsType[*sett.Error](err)
	if !ok || !strings.HasSuffix(e.Code, "."+title) {
		t.Fatalf("got %v, want %s", err, title)
	}
	return *e
}

func TestResultsAndErrors(t *testing.T) {
	ctx, c := t.Context(), connect(t, fixture.Open(t))
	result := must(c.Execute(ctx, "PROFILE CREATE (b:Badger {name: $name}) RETURN b.name AS name, toInt('1') AS one", sett.Params{"name": "Ash"}))
	equal(t, result.Rows, []sett.Row{{Columns: []string{"name", "one"}, Values: []any{"Ash", int64(1)}}})
	equal(t, result.Stats, sett.Stats{NodesCreated: 1, PropertiesSet: 1, LabelsAdded: 1})
	equal(t, reflect.TypeFor[sett.Stats]().NumField(), new(settv1.Stats).ProtoReflect().Descriptor().Fields().Len())
	equal(t, result.Plan.Rows, int64(1))
	equal(t, result.Notifications[0].Position.Line, 1)
	equal(t, len(single(t, c, "RETURN $s", sett.Params{"s": strings.Repeat("x", 5<<20)}).(string)), 5<<20)

	e := wantCode(t, errorOf(c.Execute(ctx, "MATCH (n\nRETURN n", nil)), "SyntaxError")
	equal(t, e.Position, sett.Position{Line: 2, Column: 1})
	equal(t, e.Transient(), false)
	wantCode(t, errorOf(c.Execute(ctx, "CREATE ()", nil, sett.ReadOnly())), "AccessMode")
	wantCode(t, errorOf(sett.New("http://127.0.0.1:7080")), "ArgumentError")

	_ = c.Close()
	wantCode(t, errorOf(c.Execute(ctx, "CREATE ()", nil)), "TransactionTerminated")
}

func TestExplainAndSuggest(t *testing.T) {
	const query = "MATCH (u:User {email: $email}) RETURN u"
	ctx, c := t.Context(), connect(t, fixture.Open(t))
	before, advice := must(c.Explain(ctx, query, nil)), must(c.Suggest(ctx, query, nil))
	equal(t, advice, before.Suggestions)
	equal(t, advice[0].CostBefore, before.Plan.EstimatedCost)
	must(c.Execute(ctx, advice[0].DDL, nil))
	equal(t, must(c.Explain(ctx, query, nil)).Plan.Children[0].Operator, "NodeIndexSeek")
}

func TestDeadlines(t *testing.T) {
	c := connect(t, fixture.Open(t))
	wantCode(t, errorOf(c.Execute(t.Context(), endless, nil, sett.Timeout(time.Microsecond))), "TransactionTimedOut")
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := c.Execute(ctx, endless, nil, sett.ReadOnly())
	wantCode(t, err, "TransactionTimedOut")
	equal(t, errors.Is(err, context.DeadlineExceeded), true)
}

func TestReadYourWrites(t *testing.T) {
	const show = "/* show after */ RETURN $after"
	ctx, address := t.Context(), fixture.Open(t)
	c, other := connect(t, address), connect(t, address)
	written := must(c.Execute(ctx, "CREATE ()", nil)).Timestamp
	equal(t, single(t, c, show, nil), written)
	equal(t, single(t, other, show, nil, sett.After(c.Bookmark())), written)

	tx := must(c.Begin(ctx))
	later := must(c.Execute(ctx, "CREATE ()", nil)).Timestamp
	equal(t, must(tx.Execute(ctx, "CREATE () "+show, nil)).Rows[0].Values[0], written)
	equal(t, tx.Commit(ctx), nil)
	equal(t, single(t, c, show, nil).(time.Time).After(later), true)
}

func TestTLSAndLogin(t *testing.T) {
	ctx, s := t.Context(), fixture.Secure(t)
	config := &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(s.Certificate, s.Key))}}
	config.RootCAs.AppendCertsFromPEM(must(os.ReadFile(s.Certificate)))
	admin := sett.WithPassword("admin", fixture.Password)
	try := func(options ...sett.Option) error {
		return errorOf(connect(t, s.Address, options...).Execute(ctx, "CREATE ()", nil))
	}
	equal(t, try(sett.WithTLS(config), admin), nil)
	wantCode(t, try(sett.WithTLS(config), sett.WithPassword("admin", "a wrong one")), "Unauthorized")
	wantCode(t, try(sett.WithTLS(config), sett.WithToken(func(context.Context) (string, error) { return s.Token, nil })), "Forbidden")
	equal(t, errors.Is(try(sett.WithToken(func(context.Context) (string, error) { return "", os.ErrNotExist })), os.ErrNotExist), true)
	wantCode(t, try(sett.WithTLS(nil), admin), "CommunicationError")
	wantCode(t, try(admin), "CommunicationError")

	c := connect(t, s.Address, sett.WithTLS(config), admin)
	equal(t, must(c.Stream(ctx, "RETURN 1", nil)).Close(), nil)
	equal(t, must(c.UploadBlob(ctx, strings.NewReader("x"), "")).Size, int64(1))
}
