package builtin_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

var rewriteDocs = flag.Bool("rewrite-docs", false, "rewrite the tables of docs/functions.md")

func custom(name string) *builtin.Function {
	return &builtin.Function{Name: name, Call: builtin.NewRegistry().Lookup("pi").Call}
}

func TestRegister(t *testing.T) {
	registry := builtin.NewRegistry()
	var (
		accepted atomic.Int32
		group    sync.WaitGroup
	)
	for range 8 {
		group.Go(func() {
			if registry.Register(custom("my.Score")) == nil {
				accepted.Add(1)
			}
		})
	}
	group.Wait()
	if accepted.Load() != 1 || !slices.Contains(registry.All(), registry.Lookup("MY.score")) {
		t.Errorf("registered %d times, found %v", accepted.Load(), registry.Lookup("MY.score"))
	}
	if builtin.NewRegistry().Lookup("my.score") != nil {
		t.Error("registries share what is registered")
	}
	for _, f := range []*builtin.Function{nil, custom(""), custom("a..b"), custom("TOUPPER"), custom("reduce"), {Name: "idle"}} {
		if err := registry.Register(f); !status.Is(err, status.ProcedureRegistrationFailed) {
			t.Errorf("Register(%+v) = %v", f, err)
		}
	}
}

func TestSignature(t *testing.T) {
	for _, want := range []string{
		"substring(input :: STRING, start :: INTEGER, length? :: INTEGER) :: STRING", "coalesce(input... :: ANY) :: ANY",
	} {
		name, _, _ := strings.Cut(want, "(")
		if got := builtin.NewRegistry().Lookup(name).Signature(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// TestAnyArguments gives every function and operator every mix of awkward values. None may panic, fail
// without a client's status code, or return what its declared type excludes.
func TestAnyArguments(t *testing.T) {
	odd, err := evaluate("[0, -1, 0.5, '', 'day', 'é', [], [null], ['a'], {}, {year: MIN}, {timezone: 1}, {x: 1, y: 2}, point(r), "+
		"date('-999999999-01-01'), time(), datetime('+999999999-12-31T23:59[Asia/Tokyo]'), duration({months: MAX, seconds: MIN})]",
		map[string]bool{})
	if err != nil {
		t.Fatal(err)
	}
	samples := slices.Concat(odd.List(), slices.Collect(maps.Values(constants)))
	check := func(name string, args []value.Value, result types.Type, v value.Value, err error) {
		if err != nil && !strings.HasPrefix(string(status.Of(err).Code), "Neo.ClientError") || !result.Has(v.Kind()) {
			t.Fatalf("%s%.200s = %.200s, %v", name, value.List(args...), v, err)
		}
	}
	functions := builtin.NewRegistry().All()
	for name, operator := range operators {
		functions = append(functions, &builtin.Function{
			Name: name, Params: make([]builtin.Param, 2), Result: types.Any,
			Call: func(env *builtin.Env, args []value.Value) (value.Value, error) {
				return operator(env, args[0], args[1])
			},
		})
	}
	env := newEnv()
	for _, f := range functions {
		var try func(args []value.Value)
		try = func(args []value.Value) {
			if len(args) >= len(f.Params)-f.Optional && f.Call != nil {
				result := f.Result
				if f.Infer != nil {
					static := make([]types.Type, len(args))
					for i, arg := range args {
						static[i] = types.Of(arg.Kind())
					}
					result = f.Infer(static)
				}
				v, err := f.Call(env, args)
				check(f.Name, args, result, v, err)
			}
			for _, v := range samples {
				// Wrong types are tried in the first two places only, to keep the number of calls down.
				if n := len(args); n < len(f.Params) && (n < 2 || f.Params[n].Type.Has(v.Kind())) {
					try(append(args, v))
				}
			}
		}
		try(nil)
	}
}

func TestDocsListEveryFunction(t *testing.T) {
	const path, marker = "../../docs/functions.md", "<!-- Written by: go test ./cypher/builtin -run Docs -rewrite-docs -->\n"
	short := strings.NewReplacer(
		"DATE | ZONED TIME | LOCAL TIME | ZONED DATETIME | LOCAL DATETIME", "INSTANT", "INTEGER | FLOAT", "NUMBER", "|", `\|`)
	rows := map[string]string{}
	for _, f := range builtin.NewRegistry().All() {
		rows[f.Category] += fmt.Sprintf("| `%s` | %s |\n", short.Replace(f.Signature()), f.Description)
	}
	var want string
	for _, category := range slices.Sorted(maps.Keys(rows)) {
		want += "\n## " + category + "\n\n| Function | Result |\n| --- | --- |\n" + rows[category]
	}
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	intro, got, _ := strings.Cut(string(page), marker)
	if *rewriteDocs {
		if err := os.WriteFile(path, []byte(intro+marker+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if got != want {
		t.Error("docs/functions.md is out of date. Run this test with -rewrite-docs")
	}
}

func BenchmarkVectorSimilarity(b *testing.B) {
	v := value.Vector(slices.Repeat([]float32{1, 2, 3}, 256))
	f := builtin.NewRegistry().Lookup("vector_similarity")
	env := newEnv()
	args := []value.Value{v, v}
	for b.Loop() {
		if _, err := f.Call(env, args); err != nil {
			b.Fatal(err)
		}
	}
}
