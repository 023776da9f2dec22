package forward

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/importer"
)

// leader is a [Host] whose statements count to 100, and which notes what it is given.
type leader struct {
	Host // the tests call no other methods

	principal *access.Principal
	request   Request
	content   []byte
	steps     []string
}

func (l *leader) Stream(ctx context.Context, request Request, receiver Receiver) (Summary, error) {
	if request.Query == "panic" {
		panic("a fault")
	}
	l.principal, l.request = access.Of(ctx), request
	err := receiver.Columns([]string{"n"})
	for n := int64(1); err == nil && n <= 100; n++ {
		err = receiver.Row([]value.Value{value.Int(n)})
	}
	return Summary{Writes: IsForwarded(ctx)}, err
}

func (l *leader) PutBlob(_ context.Context, content io.Reader, contentType string, accept func(string) error) (Blob, error) {
	all, err := io.ReadAll(content)
	if err == nil {
		err = accept("the id")
	}
	if err == nil {
		l.content = all
	}
	return Blob{ID: "the id", ContentType: contentType}, err
}

func (l *leader) Import(_ context.Context, options importer.Options, load func(importer.Loader) error) error {
	l.steps = append(l.steps, options.Name)
	return errors.Join(load(l), options.Report(importer.Update{Written: 1}))
}

func (l *leader) note(step ...any) error {
	l.steps = append(l.steps, fmt.Sprint(step...))
	return nil
}

func (l *leader) Add(rows importer.Rows) error              { return l.note(rows.Names, rows.Columns[0].Values) }
func (l *leader) Commit(checkpoint []byte, last bool) error { return l.note(checkpoint, last) }
func (l *leader) Acknowledge() error                        { return l.note("acknowledge") }

// connect returns a client whose calls reach a server for l through pipes in memory.
func connect(t *testing.T, l *leader) *client {
	server, c := NewServer(l, slog.New(slog.DiscardHandler)), &client{nodeID: "b"}
	var serving sync.WaitGroup
	c.calls.Dial = func(context.Context, string) (net.Conn, error) {
		near, far := net.Pipe()
		serving.Go(func() { server.Serve(far) })
		return near, nil
	}
	t.Cleanup(func() {
		c.calls.Drop("a")
		serving.Wait()
	})
	return c
}

// total is an [Output] that adds up its rows.
type total struct {
	columns []string
	sum     int64
	summary Summary
}

func (o *total) Restart(bool)              { *o = total{} }
func (*total) Begun() bool                 { return false }
func (o *total) SetColumns(names []string) { o.columns = names }
func (o *total) SetSummary(s Summary)      { o.summary = s }

func (o *total) Row(values []value.Value) error {
	o.sum += values[0].Int()
	return nil
}

// The seeds make the rows come in many messages.
func TestAStatementRunsOnTheLeaderForItsCaller(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed))
			l, out := &leader{}, &total{}
			ada := &access.Principal{Name: "ada", Roles: []access.Role{access.Editor}, UserID: "1"}
			request := Request{Query: "count", Session: "s", Parameters: map[string]value.Value{"k": value.Int(1)}}
			if err := connect(t, l).relay(access.With(t.Context(), ada), "a", "", Statement{Request: request}, out); err != nil {
				t.Fatal(err)
			}
			if out.sum != 5050 || !slices.Equal(out.columns, []string{"n"}) || !out.summary.Writes {
				t.Errorf("the caller got %+v", out)
			}
			if !reflect.DeepEqual(l.principal, ada) || l.request.Session != "b/s" || l.request.Parameters["k"].Int() != 1 {
				t.Errorf("the leader got %+v from %+v", l.request, l.principal)
			}
		})
	}
}

func TestALostReplyIsTransientOnlyIfNothingCouldCommit(t *testing.T) {
	c := connect(t, &leader{})
	for writes, want := range map[bool]status.Code{false: status.NoLeader, true: status.CommitOutcomeUnknown} {
		if err := c.relay(t.Context(), "a", "", Statement{Request: Request{Query: "panic"}, Writes: writes}, &total{}); !status.Is(err, want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnUploadIsStoredOnlyIfTheCallerAcceptsIt(t *testing.T) {
	l, content := &leader{}, strings.Repeat("content", 100_000)
	c, refusal := connect(t, l), errors.New("not this one")
	_, err := c.putBlob(t.Context(), "a", strings.NewReader("refused"), "", func(string) error { return refusal })
	if !errors.Is(err, refusal) || l.content != nil {
		t.Errorf("got %v, and the leader has %q", err, l.content)
	}
	stored, err := c.putBlob(t.Context(), "a", strings.NewReader(content), "text/plain", nil)
	if err != nil || stored != (Blob{ID: "the id", ContentType: "text/plain"}) || string(l.content) != content {
		t.Errorf("got %+v, %v, and the leader has %d bytes", stored, err, len(l.content))
	}
}

func TestAnImportsStepsAndUpdatesCross(t *testing.T) {
	l, written := &leader{}, int64(0)
	options := importer.Options{Name: "nightly", Report: func(update importer.Update) error {
		written = update.Written
		return nil
	}}
	rows := importer.Rows{Names: [][]string{{"N"}}, Columns: []importer.Column{{Values: []value.Value{value.Int(7)}}}}
	err := connect(t, l).runImport(t.Context(), "a", options, func(loader importer.Loader) error {
		return errors.Join(loader.Add(rows), loader.Commit([]byte{1}, true), loader.Acknowledge())
	})
	if err != nil || written != 1 || !slices.Equal(l.steps, []string{"nightly", "[[N]] [7]", "[1] true", "acknowledge"}) {
		t.Errorf("got %v and %d rows written, after the steps %q", err, written, l.steps)
	}
}

func TestALeaderRefusesACallOfALaterRelease(t *testing.T) {
	_, err := connect(t, &leader{}).ask(t.Context(), "a", &message{Kind: 200}, errCallLost)
	if !status.Is(err, status.RequestInvalid) {
		t.Errorf("got %v", err)
	}
}
