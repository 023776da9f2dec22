package text

import (
	"bufio"
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/internal/dataset"
)

// referenceBM25 scores a phrase, which may be one word, straight from the formula.
func referenceBM25(docs map[value.ID][]string, phrase []string) map[value.ID]float64 {
	var total, idf float64
	n := float64(len(docs))
	for _, word := range phrase {
		var holding float64
		for _, words := range docs {
			if slices.Contains(words, word) {
				holding++
			}
		}
		idf += math.Log(1 + (n-holding+0.5)/(holding+0.5))
	}
	for _, words := range docs {
		total += float64(len(words))
	}
	scores := map[value.ID]float64{}
	for id, words := range docs {
		var tf float64
		for i := range len(words) - len(phrase) + 1 {
			if slices.Equal(words[i:i+len(phrase)], phrase) {
				tf++
			}
		}
		if tf > 0 {
			scores[id] = idf * tf * 2.2 / (tf + 1.2*(0.25+0.75*float64(len(words))/(total/n)))
		}
	}
	return scores
}

func TestScoresAreTextbookBM25WhateverTheHistory(t *testing.T) {
	rng, dir := rand.New(rand.NewPCG(3, 3)), t.TempDir()
	word := func() string { return "w" + strconv.Itoa(rng.IntN(1+rng.IntN(30))) }
	change := func(model map[value.ID][]string, n int) (docs []indexes.Document) {
		for _, i := range rng.Perm(1500)[:n] {
			doc := indexes.Document{ID: value.ID(i)}
			delete(model, doc.ID)
			if rng.IntN(4) > 0 {
				for range 1 + rng.IntN(1+rng.IntN(40)) {
					model[doc.ID] = append(model[doc.ID], word())
				}
				doc.Values = []value.Value{value.String(strings.Join(model[doc.ID], " "))}
			}
			docs = append(docs, doc)
		}
		return docs
	}
	ix := open(t, dir, map[string]any{"language": "none"}, "p")
	defer func() { must(t, ix.Close()) }()
	check := func(model map[value.ID][]string, overlay func() indexes.Overlay) {
		one, phrase := word(), []string{word(), word()}
		want := referenceBM25(model, []string{one})
		for id, score := range referenceBM25(model, phrase) {
			want[id] += 3 * score
		}
		q := indexes.MatchQuery{Text: one + ` "` + strings.Join(phrase, " ") + `"^3`, Overlay: overlay}
		hits, err := ix.Match(t.Context(), q)
		must(t, err)
		if len(hits) != len(want) || !slices.IsSortedFunc(hits, func(a, b indexes.Hit) int { return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID)) }) {
			t.Fatalf("%s has %d hits, want %d in order", q.Text, len(hits), len(want))
		}
		for _, hit := range hits {
			if !(math.Abs(hit.Score-want[hit.ID]) <= 1e-12*want[hit.ID]) {
				t.Fatalf("%s scores %d as %v, want %v", q.Text, hit.ID, hit.Score, want[hit.ID])
			}
		}
		q.Limit = 10
		if top, err := ix.Match(t.Context(), q); err != nil || !slices.Equal(top, hits[:min(10, len(hits))]) {
			t.Fatalf("the top 10 of %s are %v (%v), not the first of all hits", q.Text, top, err)
		}
	}

	model := map[value.ID][]string{}
	for round := range 40 {
		must(t, ix.Apply(t.Context(), change(model, 1+rng.IntN(1+rng.IntN(600)))))
		if round%8 == 7 {
			must(t, ix.Save(uint64(round)))
			must(t, ix.Close())
			if ix = open(t, dir, map[string]any{"language": "none"}, "p"); ix.Position() != uint64(round) {
				t.Fatalf("the position is %d after a restart, want %d", ix.Position(), round)
			}
		}
		check(model, nil)

		seen := maps.Clone(model)
		own := change(seen, 20)
		check(seen, func() (o indexes.Overlay) {
			for _, doc := range own {
				o.Hidden = append(o.Hidden, doc.ID)
			}
			o.Documents = func(yield func(indexes.Document, error) bool) {
				for _, doc := range own {
					if !doc.Removed() && !yield(doc, nil) {
						return
					}
				}
			}
			return o
		})
	}
}

type record struct {
	ID    string `json:"_id"`
	Title string `json:"title"`
	Text  string `json:"text"`
}

func readRecords(t testing.TB, name string) (records []record) {
	f, err := os.Open(dataset.Path(t, name))
	must(t, err)
	defer func() { must(t, f.Close()) }()
	for d := json.NewDecoder(bufio.NewReader(f)); d.More(); {
		var r record
		must(t, d.Decode(&r))
		records = append(records, r)
	}
	return records
}

func sciFact(t testing.TB) (ix *index, corpus, queries []record) {
	corpus, queries = readRecords(t, "scifact/corpus.jsonl"), readRecords(t, "scifact/queries.jsonl")
	rows := make([][]any, len(corpus))
	for i, r := range corpus {
		rows[i] = []any{r.Title + " " + r.Text}
	}
	return filled(t, nil, []string{"text"}, rows...), corpus, queries
}

func TestSciFactNDCG(t *testing.T) {
	if testing.Short() {
		t.Skip("indexes 5,183 abstracts")
	}
	ix, corpus, queries := sciFact(t)
	judgements, err := os.ReadFile(dataset.Path(t, "scifact/qrels.tsv"))
	must(t, err)
	relevant := map[string][]string{}
	for line := range strings.Lines(string(judgements)) {
		if f := strings.Fields(line); f[2] == "1" {
			relevant[f[0]] = append(relevant[f[0]], f[1])
		}
	}
	var sum float64
	for _, q := range queries {
		if relevant[q.ID] == nil {
			continue
		}
		var gain, ideal float64
		for rank, i := range ranked(t, ix, indexes.MatchQuery{Text: q.Text, Limit: 10}) {
			if slices.Contains(relevant[q.ID], corpus[i].ID) {
				gain += 1 / math.Log2(float64(rank+2))
			}
		}
		for rank := range min(10, len(relevant[q.ID])) {
			ideal += 1 / math.Log2(float64(rank+2))
		}
		sum += gain / ideal
	}
	ndcg := sum / float64(len(relevant))
	t.Logf("nDCG@10 is %.3f over %d queries", ndcg, len(relevant))
	if len(relevant) != 300 || ndcg < 0.67 {
		t.Error("want at least 0.67 over 300")
	}
}

func BenchmarkSciFactTop10(b *testing.B) {
	ix, _, queries := sciFact(b)
	for i := 0; b.Loop(); i++ {
		_, err := ix.Match(b.Context(), indexes.MatchQuery{Text: queries[i%len(queries)].Text, Limit: 10})
		must(b, err)
	}
}
