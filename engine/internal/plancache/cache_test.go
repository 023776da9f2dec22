package plancache

import (
	"fmt"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/stats"
	"github.com/settdb/sett/engine/internal/storetx"
)

func newCache() *Cache {
	env := check.Env{Functions: builtin.NewRegistry(), Procedures: &procedure.Registry{}}
	return New(Options{Env: env, MaxText: 1 << 20, MaxNesting: limit.DefaultNesting, Sampler: stats.NewSampler()})
}

func prepare(t *testing.T, c *Cache, text string) *Statement {
	t.Helper()
	s, err := c.Prepare(text)
	dbtest.Check(t, err)
	return s
}

func TestTheStatementsUsedLastAreKept(t *testing.T) {
	c := newCache()
	hot, cold := prepare(t, c, "RETURN 'hot'"), prepare(t, c, "RETURN 'cold'")
	for i := range 40 {
		prepare(t, c, fmt.Sprintf("RETURN %d, '%s'", i, strings.Repeat("x", 32<<10)))
		if prepare(t, c, hot.Text) != hot {
			t.Fatalf("the statement in use was dropped after %d others", i+1)
		}
	}
	if prepare(t, c, cold.Text) == cold {
		t.Error("more than a mebibyte of text is kept")
	}
}

func TestPasswordsAndLongTextsAreNotKept(t *testing.T) {
	c := newCache()
	for _, text := range []string{"CREATE USER ada SET PASSWORD 'top secret'", "RETURN '" + strings.Repeat("x", 64<<10) + "'"} {
		s := prepare(t, c, text)
		if prepare(t, c, text) == s || strings.Contains(s.Shown(), "secret") {
			t.Errorf("%.50s is kept, or shown with its password", text)
		}
	}
}

func TestAStatementNeedsTheRoleForWhatItCouldDo(t *testing.T) {
	c := newCache()
	for text, want := range map[string]access.Role{
		"MATCH (n) RETURN n":                            access.Reader,
		"EXPLAIN CREATE ()":                             access.Reader,
		"MATCH (n) CALL { CREATE () } RETURN n":         access.Editor,
		"CREATE INDEX ON :N(n)":                         access.Architect,
		"EXPLAIN SUGGEST VERIFY RETURN 1":               access.Architect,
		"DROP USER ada":                                 access.Admin,
		"ALTER CURRENT USER SET PASSWORD FROM $a TO $b": "",
	} {
		if got := prepare(t, c, text).Needs.Role; got != want {
			t.Errorf("%s needs %q, want %q", text, got, want)
		}
	}
}

func TestAPlanIsFreeUntilWhatItRestsOnChanges(t *testing.T) {
	c, m := newCache(), dbtest.Open(t)
	dbtest.Fill(t, m, 10)
	programIn := func(tx *storetx.Tx) *exec.Program {
		program, err := c.Program(t.Context(), prepare(t, c, "MATCH (a:N {n: 1}) RETURN a"), tx)
		dbtest.Check(t, err)
		return program
	}
	tx := dbtest.Begin(t, m)
	if allocations := testing.AllocsPerRun(10, func() { programIn(tx) }); allocations != 0 {
		t.Errorf("a cached plan takes %v allocations", allocations)
	}
	for name, change := range map[string]func(){
		"the schema":  func() { dbtest.Alter(t, m, "CREATE INDEX ON :N(n)") },
		"the counts":  func() { dbtest.Fill(t, m, 100) },
		"the samples": c.options.Sampler.Forget,
	} {
		before := programIn(dbtest.Begin(t, m))
		change()
		if programIn(dbtest.Begin(t, m)) == before {
			t.Errorf("the plan outlives a change to %s", name)
		}
	}
}
