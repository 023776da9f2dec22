package schemainfo_test

import (
	"context"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/schemainfo"
	"github.com/settdb/sett/engine/internal/storetx"
)

type host struct {
	tx        *storetx.Tx
	resampled int
}

func (h *host) Tx(context.Context) *storetx.Tx                  { return h.tx }
func (*host) Parameters(context.Context) map[string]value.Value { return nil }
func (*host) AwaitIndexes(context.Context) error                { return nil }
func (h *host) Resample()                                       { h.resampled++ }

func (h *host) call(t *testing.T, name, argument string) ([]string, error) {
	return dbtest.Call(t, schemainfo.Procedures(h, limit.DefaultNesting), h.tx, name, value.String(argument))
}

func newHost(t *testing.T) *host {
	return &host{tx: dbtest.Begin(t, dbtest.Open(t, "CREATE INDEX by_n ON :N(n)"))}
}

func TestADiffIsAgainstAScriptAndLocatesItsErrors(t *testing.T) {
	h := newHost(t)
	rows, err := h.call(t, "db.schema.diff", "CREATE INDEX by_n ON :N(n);\nCREATE INDEX by_m ON :N(m)")
	if err != nil || len(rows) != 1 || !strings.Contains(rows[0], "by_m") {
		t.Errorf("got %q, %v", rows, err)
	}
	_, err = h.call(t, "db.schema.diff", "CREATE INDEX by_n ON :N(n);\nCREATE INDEX by_n ON :N(m)")
	if err == nil || status.Of(err).Position.Line != 2 {
		t.Errorf("a name that is taken gave %v", err)
	}
}

func TestOnlyAnIndexThatExistsIsResampled(t *testing.T) {
	h := newHost(t)
	for _, name := range []string{"by_n", ":N(n)"} {
		_, err := h.call(t, "db.resampleIndex", name)
		dbtest.Check(t, err)
	}
	if _, err := h.call(t, "db.resampleIndex", "by_m"); !status.Is(err, status.IndexNotFound) || h.resampled != 2 {
		t.Errorf("got %v, and %d resamplings", err, h.resampled)
	}
}
