package verify_test

import (
	"context"
	"testing"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/plancache"
	"github.com/settdb/sett/engine/internal/stats"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/engine/internal/verify"
)

type host struct {
	ctx    context.Context
	memory *limit.Memory
}

func (h host) Run(tx *storetx.Tx, program *exec.Program, emit func([]value.Value) error) (exec.Outcome, error) {
	return program.Run(exec.Env{Context: h.ctx, Graph: tx.Tx, Memory: h.memory, MaxNesting: limit.DefaultNesting}, emit)
}

func (host) EndStatement() error { return nil }

func TestAdviceIsMeasuredAndLeavesNoTrace(t *testing.T) {
	m, memory := dbtest.Open(t), limit.NewMemory(16<<20)
	dbtest.Fill(t, m, 200)
	dbtest.Fill(t, m, 1) // so that n is not unique
	env, sampler := check.Env{Functions: builtin.NewRegistry()}, stats.NewSampler()
	plans := plancache.New(plancache.Options{Env: env, MaxText: 1 << 10, MaxNesting: limit.DefaultNesting, Sampler: sampler})
	v := verify.Verifier{Transactions: m, Plans: plans, Sampler: sampler, Memory: memory, Host: host{t.Context(), memory}}
	measure := func(s advisor.Suggestion) value.Value {
		row, err := v.Compare(t.Context(), "MATCH (a:N {n: 7}) RETURN a.n", s)
		dbtest.Check(t, err)
		named := map[string]value.Value{}
		for i, name := range verify.Columns {
			named[name] = row[i]
		}
		return value.Map(named)
	}
	got := measure(advisor.Suggestion{DDL: "CREATE INDEX ON :N(n)"})
	if !got.Get("same_rows").Bool() || got.Get("db_hits_before").Int() < 200 || got.Get("db_hits_after").Int() > 10 {
		t.Errorf("an index gave %s", got)
	}
	if got := measure(advisor.Suggestion{Rewrite: "RETURN 8"}); got.Get("same_rows").String() != "false" {
		t.Errorf("a wrong rewrite gave %s", got)
	}
	if got := measure(advisor.Suggestion{DDL: "CREATE UNIQUE INDEX ON :N(n)"}); got.Get("failure").IsNull() {
		t.Errorf("a constraint that does not hold gave %s", got)
	}
	if left := dbtest.Begin(t, m).Schema().Indexes; len(left) > 0 || memory.Used() != 0 {
		t.Errorf("%d indexes and %d bytes are left", len(left), memory.Used())
	}
}
