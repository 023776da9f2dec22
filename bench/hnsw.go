package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/vector"
)

func hnswFashion(b *bench) {
	build, search := compareHNSW(b, fashionMNIST())
	b.atMost("build: times hnswlib's time", build, 1.5)
	b.atLeast("search: times hnswlib's rate", search, 1)
}

func hnswSentences(b *bench) {
	build, search := compareHNSW(b, sciFactEmbeddings())
	b.show("build: times hnswlib's time", build)
	b.show("search: times hnswlib's rate", search)
}

// searcher runs all queries on one thread, with a beam of some width.
type searcher func(ef int) (seconds float64, ids []int)

// compareHNSW sets the hnsw provider against hnswlib. Both build on all cores, with the same m and
// ef_construction, and search with the narrowest beam that gives each a recall of 0.98.
func compareHNSW(b *bench, data vectors) (buildRatio, searchRatio float64) {
	peer, cores := b.startHnswlib(data), runtime.GOMAXPROCS(0)
	_, truth := peer.ask("exact", cores)
	peerBuild, _ := peer.ask("build", cores)
	ownBuild, own := buildHNSW(b, data)
	b.show("hnswlib: seconds to build", peerBuild)
	b.show("Sett: seconds to build", ownBuild)

	tuned := func(name string, search searcher) contender {
		for ef := nearest; ef <= 1000; ef += 1 + ef/16 {
			if _, found := search(ef); recall(found, truth) >= 0.98 {
				b.show(fmt.Sprintf("%s: recall@10 at ef %d", name, ef), recall(found, truth))
				return func() float64 {
					took, _ := search(ef)
					return float64(len(data.queries)) / took
				}
			}
		}
		panic(failure{errors.New(name + " does not reach a recall of 0.98")})
	}
	rates := race(5, tuned("hnswlib", func(ef int) (float64, []int) { return peer.ask("search", ef) }), tuned("Sett", own))
	b.show("hnswlib: queries a second", rates[0].median())
	b.show("Sett: queries a second", rates[1].median())
	return ownBuild / peerBuild, rates[1].over(rates[0])
}

func buildHNSW(b *bench, data vectors) (took float64, search searcher) {
	ctx, dir := context.Background(), b.tempDir()
	def := indexes.Definition{Name: "bench", Properties: []string{"v"}, Metric: indexes.Euclidean}
	docs := make([]indexes.Document, len(data.points))
	for i, point := range data.points {
		docs[i] = indexes.Document{ID: value.ID(i), Vector: point}
	}
	index := must(vector.HNSW.Open(dir, def))
	b.cleanup(func() error { return index.Close() })
	took = seconds(func() { check(index.Apply(ctx, docs)) })
	check(index.Save(1))

	stored := func(id value.ID) ([]float32, error) { return data.points[id], nil }
	width := 0
	return took, func(ef int) (took float64, ids []int) {
		if ef != width { // an option of the index, so the saved graph is opened anew
			width, def.Options = ef, value.Map(params{"ef_search": integer(ef)})
			check(index.Close())
			index = must(vector.HNSW.Open(dir, def))
		}
		took = seconds(func() {
			for _, query := range data.queries {
				for _, id := range must(index.(indexes.Nearest).Nearest(ctx, indexes.NearestQuery{Vector: query, K: nearest, Stored: stored})) {
					ids = append(ids, int(id))
				}
			}
		})
		return took, ids
	}
}
