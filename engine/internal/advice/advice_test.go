package advice_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/advice"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/plancache"
	"github.com/settdb/sett/engine/internal/stats"
	"github.com/settdb/sett/engine/internal/storetx"
)

type host struct {
	tx      *storetx.Tx
	refusal error
}

func (h *host) Tx(context.Context) *storetx.Tx           { return h.tx }
func (*host) Session(context.Context) string             { return "" }
func (h *host) Allow(context.Context, access.Need) error { return h.refusal }
func (*host) Verifying(context.Context) bool             { return false }

func TestRecordedRunsGiveAdviceUntilItIsDismissed(t *testing.T) {
	const query = "MATCH (a:N {n: 7}) RETURN a.n"
	m := dbtest.Open(t)
	dbtest.Fill(t, m, 2000)
	env, sampler := check.Env{Functions: builtin.NewRegistry()}, stats.NewSampler()
	plans := plancache.New(plancache.Options{Env: env, MaxText: 1 << 10, MaxNesting: limit.DefaultNesting, Sampler: sampler})
	adviser := advice.New(advice.Options{Plans: plans, Sampler: sampler, Env: env, MaxNesting: limit.DefaultNesting})
	h := &host{tx: dbtest.Begin(t, m)}
	call := func(name string, args ...value.Value) string {
		rows, err := dbtest.Call(t, adviser.Procedures(h), h.tx, "db.advisor."+name, args...)
		dbtest.Check(t, err)
		return strings.Join(rows, "; ")
	}
	s, err := plans.Prepare(query)
	dbtest.Check(t, err)
	program, err := plans.Program(t.Context(), s, h.tx)
	dbtest.Check(t, err)
	for range 2 {
		adviser.Record(s, advisor.Run{Started: time.Now(), Took: time.Millisecond, Rows: 3})
	}
	if got := call("queryStats"); !strings.HasSuffix(got, ", 2, 0, 6, 2.0, 1.0, 1.0]") {
		t.Errorf("the workload is %s", got)
	}
	found, err := adviser.Suggest(t.Context(), h.tx, query, program.Plan)
	if err != nil || len(found) == 0 {
		t.Fatal("there is no advice:", err)
	}
	id := found[0].ID
	if got := call("suggestions", value.Null()); !strings.Contains(got, id) {
		t.Errorf("the advice on the workload is %s", got)
	}
	call("dismiss", value.String(id))
	if got := call("suggestions", value.String(query)); strings.Contains(got, id) {
		t.Errorf("after the dismissal the advice is %s", got)
	}
	h.refusal = errors.New("not an architect")
	if _, err := dbtest.Call(t, adviser.Procedures(h), h.tx, "db.advisor.suggestions", value.Null()); !errors.Is(err, h.refusal) {
		t.Errorf("without the right to see the workload got %v", err)
	}
}
