package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/analysis/lang/en"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/internal/dataset"
)

func sciFact(file string) []dataset.Abstract {
	return must(dataset.Abstracts(must(dataset.Find("scifact")), file))
}

// textSearch measures the quality of text_score on SciFact, and its speed against Bleve used directly.
func textSearch(b *bench) {
	corpus, queries := sciFact("corpus.jsonl"), sciFact("queries.jsonl")
	db := b.open(engine.Options{})
	db.load(len(corpus), 1000, "UNWIND $rows AS row CREATE (:Paper {id: row[0], text: row[1]})", func(i int) value.Value {
		return value.List(value.String(corpus[i].ID), value.String(corpus[i].Title+" "+corpus[i].Text))
	})
	db.run("CREATE TEXT INDEX paper_text ON :Paper {text: {analyzer: 'english'}}", nil)
	sett := func(text string) (ids []string) {
		const query = "MATCH (p:Paper) WHERE text_match(p.text, text_quote($q)) " +
			"RETURN p.id, text_score(p.text, text_quote($q)) AS score ORDER BY score DESC LIMIT 10"
		for _, row := range db.run(query, params{"q": value.String(text)}) {
			ids = append(ids, row[0].Text())
		}
		return ids
	}
	peer := bleveSearch(b, corpus)

	b.show("Bleve: nDCG@10", nDCG(queries, peer))
	b.atLeast("Sett: nDCG@10", nDCG(queries, sett), 0.67)
	pass := func(search func(string) []string) contender {
		return func() float64 {
			return float64(len(queries)) / seconds(func() {
				for _, q := range queries {
					search(q.Text)
				}
			})
		}
	}
	rates := race(5, pass(peer), pass(sett))
	b.show("Bleve: top-10 queries a second", rates[0].median())
	b.show("Sett: top-10 queries a second", rates[1].median())
	b.atLeast("  times Bleve", rates[1].over(rates[0]), 0.8)
}

// bleveSearch indexes the corpus in one batch, with BM25 and nothing that the search does not need.
func bleveSearch(b *bench, corpus []dataset.Abstract) func(text string) []string {
	field := bleve.NewTextFieldMapping()
	field.Analyzer = en.AnalyzerName
	field.Store = false
	field.IncludeInAll = false
	field.IncludeTermVectors = false
	field.DocValues = false
	mapping := bleve.NewIndexMapping()
	mapping.ScoringModel = "bm25"
	mapping.DefaultMapping.AddFieldMappingsAt("text", field)
	index := must(bleve.New(filepath.Join(b.tempDir(), "bleve"), mapping))
	b.cleanup(index.Close)
	batch := index.NewBatch()
	for _, paper := range corpus {
		check(batch.Index(paper.ID, map[string]string{"text": paper.Title + " " + paper.Text}))
	}
	check(index.Batch(batch))
	return func(text string) (ids []string) {
		query := bleve.NewMatchQuery(text)
		query.SetField("text")
		for _, hit := range must(index.Search(bleve.NewSearchRequestOptions(query, 10, 0, false))).Hits {
			ids = append(ids, hit.ID)
		}
		return ids
	}
}

// nDCG is the mean nDCG@10 over the queries that SciFact's authors judged.
func nDCG(queries []dataset.Abstract, search func(string) []string) float64 {
	relevant := map[string][]string{}
	for line := range strings.Lines(string(must(os.ReadFile(must(dataset.Find("scifact/qrels.tsv")))))) {
		if fields := strings.Fields(line); fields[2] == "1" {
			relevant[fields[0]] = append(relevant[fields[0]], fields[1])
		}
	}
	var sum float64
	for _, q := range queries {
		if relevant[q.ID] == nil {
			continue
		}
		var gain, ideal float64
		for rank, id := range search(q.Text) {
			if slices.Contains(relevant[q.ID], id) {
				gain += 1 / math.Log2(float64(rank+2))
			}
		}
		for rank := range min(10, len(relevant[q.ID])) {
			ideal += 1 / math.Log2(float64(rank+2))
		}
		sum += gain / ideal
	}
	return sum / float64(len(relevant))
}

// textCommit shows what a text index costs writers, who each commit the title of a paper. The time
// that the index then needs to take in the last of them counts too.
func textCommit(b *bench) {
	corpus := sciFact("corpus.jsonl")
	db := b.open(engine.Options{}, "CREATE TEXT INDEX indexed_text ON :Indexed {text: {analyzer: 'english'}}")
	const turn = 2 * time.Second
	write := func(label string) contender {
		return rate(writers, turn, func(n int) {
			db.run("CREATE (:"+label+" {n: $n, text: $text})", params{"n": integer(n), "text": value.String(corpus[n%len(corpus)].Title)})
		})
	}
	indexed := write("Indexed")
	var acknowledged series
	rates := race(5, write("Plain"), func() float64 {
		perSecond, start := indexed(), time.Now()
		db.run("CALL db.awaitIndexes()", nil)
		acknowledged = append(acknowledged, perSecond)
		return perSecond * turn.Seconds() / (turn + time.Since(start)).Seconds()
	})
	acknowledged = acknowledged[1:]
	db.run("CREATE (:Indexed {text: 'aardwolves'})", nil)
	expect("the matches of the last commit", db.count("MATCH (n:Indexed) WHERE text_match(n.text, 'aardwolves') RETURN count(n)", nil), 1)
	b.show("no index, 32 writers: commits a second", rates[0].median())
	b.show("text index, 32 writers: commits a second", acknowledged.median())
	b.atLeast("  times no index", acknowledged.over(rates[0]), 0.5)
	b.show("  with the time until the index holds them all", rates[1].over(rates[0]))
}
