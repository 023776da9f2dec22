package text

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
)

func of(t testing.TB, x any) value.Value {
	t.Helper()
	v, err := value.Of(x)
	must(t, err)
	return v
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string, options map[string]any, properties ...string) *index {
	t.Helper()
	ix, err := Provider{}.Open(dir, indexes.Definition{Name: "ix", Properties: properties, Options: of(t, options)})
	must(t, err)
	return ix.(*index)
}

// filled returns an index in which row i is entity i.
func filled(t testing.TB, options map[string]any, properties []string, rows ...[]any) *index {
	t.Helper()
	ix := open(t, t.TempDir(), options, properties...)
	t.Cleanup(func() { must(t, ix.Close()) })
	var docs []indexes.Document
	for i, row := range rows {
		docs = append(docs, indexes.Document{ID: value.ID(i), Values: of(t, row).List()})
	}
	must(t, ix.Apply(t.Context(), docs))
	return ix
}

func ranked(t *testing.T, ix *index, q indexes.MatchQuery) (ids []int) {
	t.Helper()
	hits, err := ix.Match(t.Context(), q)
	must(t, err)
	for _, hit := range hits {
		ids = append(ids, int(hit.ID))
	}
	return ids
}

func expectMatches(t *testing.T, ix *index, want map[string][]int) {
	t.Helper()
	for text, ids := range want {
		got := ranked(t, ix, indexes.MatchQuery{Text: text, Malformed: func(reason string) { t.Errorf("%s: %s", text, reason) }})
		slices.Sort(got)
		if !slices.Equal(got, ids) {
			t.Errorf("%s finds %v, want %v", text, got, ids)
		}
	}
}

func library(t *testing.T) *index {
	return filled(t, nil, []string{"title", "body"},
		[]any{"Graph databases", "Running queries on the graph of a university"},
		[]any{"Cooking", "The quick brown fox sends an e-mail"},
		[]any{"Foxes", "A brown and quick fox gets mail, vitamin e"},
		[]any{nil, []any{"very quick", "brown bread", 7}},
		[]any{42, nil},
	)
}

func TestQuerySyntax(t *testing.T) {
	expectMatches(t, library(t), map[string][]int{
		`run`: {0}, `graph fox`: {0, 1, 2}, `nothing`: nil, ``: nil, `the`: nil, `42`: nil,
		`"quick brown"`: {1}, `"brown quick"`: nil, `"brown and quick"`: {2}, `"graph of the university"`: {0},
		`quick AND bread`: {3}, `the AND bread`: {3}, `cooking AND fox`: {1}, `graph OR bread`: {0, 3},
		`quick NOT fox`: {3}, `quick -title:fox`: {1, 3}, `+fox graph`: {1, 2}, `NOT quick`: {0},
		`bread OR NOT brown`: {0, 3}, `(graph OR fox) AND NOT (cooking)`: {0, 2}, `the -fox`: nil,
		`e-mail`: {1, 2}, `+e-mail`: {1}, `fox -e-mail`: {2},
		`universit*`: {0}, `RUNNI*`: {0}, `br*`: {1, 2, 3}, `title:f*`: {2}, `e-ma*`: {1, 2},
		`rumning~1`: {0}, `qiuck~1`: {1, 2, 3}, `grxpx~1`: nil, `grxpx~`: {0}, `running~0`: {0}, `runnin~0`: nil,
		`title:(graph cooking)`: {0, 1}, `body:cooking`: nil, `fox\*`: {1, 2},
	})
}

func TestRanking(t *testing.T) {
	ix := library(t)
	for _, c := range []struct {
		q    indexes.MatchQuery
		want []int
	}{
		{indexes.MatchQuery{Text: "graph bread^10"}, []int{3, 0}},
		{indexes.MatchQuery{Text: "graph^10 bread"}, []int{0, 3}},
		{indexes.MatchQuery{Text: "+fox cooking^9"}, []int{1, 2}},
		{indexes.MatchQuery{Text: "fox", Limit: 1}, []int{2}},
		{indexes.MatchQuery{Text: "fox", Property: "title"}, []int{2}},
		{indexes.MatchQuery{Text: "body:bread", Property: "title"}, []int{3}},
	} {
		if got := ranked(t, ix, c.q); !slices.Equal(got, c.want) {
			t.Errorf("%+v finds %v, want %v", c.q, got, c.want)
		}
	}
}

func TestMalformedQueryIsSearchedAsWords(t *testing.T) {
	var reason string
	got := ranked(t, library(t), indexes.MatchQuery{Text: `-bread AND ("`, Malformed: func(r string) { reason = r }})
	if !slices.Equal(got, []int{3}) || reason == "" {
		t.Errorf("found %v, with the reason %q", got, reason)
	}
}

func TestExpansionLimitCountsOnlyLiveWords(t *testing.T) {
	var rows [][]any
	for i := range mostExpansions + 1 {
		rows = append(rows, []any{fmt.Sprintf("w%04d", i)})
	}
	ix := filled(t, nil, []string{"p"}, rows...)
	if _, err := ix.Match(t.Context(), indexes.MatchQuery{Text: "w*"}); !status.Is(err, status.LimitExceeded) || !strings.Contains(err.Error(), "1024") {
		t.Fatalf("got %v, want the limit", err)
	}
	must(t, ix.Apply(t.Context(), []indexes.Document{{ID: 0}}))
	if got := ranked(t, ix, indexes.MatchQuery{Text: "w*"}); len(got) != mostExpansions {
		t.Errorf("found %d, want %d", len(got), mostExpansions)
	}
}

func TestEachDocumentMeetsTheQueryInItsOwnLanguage(t *testing.T) {
	options := map[string]any{"language_override": "lang", "analyzers": map[string]any{"code": "none", "body": "auto_detect"}}
	ix := filled(t, options, []string{"title", "body", "code"},
		[]any{"Die alten Häuser", nil, "running", "de"},
		[]any{"Old houses die", nil, nil, nil},
		[]any{nil, "Дети читали интересные книги в старой библиотеке", nil, nil},
		[]any{"Old houses", nil, nil, "klingon"},
	)
	expectMatches(t, ix, map[string][]int{
		`title:haus`: {0}, `house`: {1, 3}, `книга`: {2}, `code:run`: nil, `code:running`: {0}, `klingon`: nil,
		`title:die AND title:haus`: {0}, `title:die AND title:old`: {1}, `+title:die`: {1},
	})
}

func TestConfigure(t *testing.T) {
	configure := func(options map[string]any) (value.Value, error) {
		return Provider{}.Configure(indexes.Definition{Properties: []string{"body"}, Options: of(t, options)})
	}
	got, err := configure(map[string]any{"analyzers": map[string]any{"body": "DE"}})
	if want := `{analyzers: {body: 'german'}, language: 'english'}`; err != nil || got.String() != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	for want, options := range map[string]map[string]any{
		"Did you mean `english`? Choose from: arabic": {"language": "englsh"},
		"analyzers, language, language_override":      {"stemming": true},
		"no indexed property `title`":                 {"analyzers": map[string]any{"title": "none"}},
		"not of type INTEGER":                         {"analyzers": map[string]any{"body": 1}},
		"must be of type STRING":                      {"language_override": 1},
	} {
		if _, err := configure(options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gives %v, want an error with %q", options, err, want)
		}
	}
}
