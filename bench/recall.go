package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// recallThroughCypher measures what a user gets from a vector index with default options.
func recallThroughCypher(b *bench) {
	const lots = 1000 // a filter keeps the images whose lot is below some number
	data := fashionMNIST()
	data.queries = data.queries[:200]
	db := b.open(engine.Options{}, "CREATE INDEX image_id ON :Image(id)")
	db.load(len(data.points), 2000, "UNWIND $rows AS row CREATE (:Image {id: row[0], lot: row[1], pixels: row[2]})", func(i int) value.Value {
		return value.List(integer(i), integer(scatter(i, lots)), value.Vector(data.points[i]))
	})
	db.run("CREATE VECTOR INDEX image_pixels ON :Image(pixels) OPTIONS {metric: 'euclidean'}", nil)

	measure := func(what, where string, kept int, ranked [][]int) {
		query := "MATCH (i:Image) " + where + " RETURN i.id ORDER BY vector_distance(i.pixels, $q) LIMIT 10"
		var found, truth []int
		took := seconds(func() {
			for _, q := range data.queries {
				for _, row := range db.run(query, params{"q": value.Vector(q), "kept": integer(kept)}) {
					found = append(found, int(row[0].Int()))
				}
			}
		})
		for _, ids := range ranked {
			passed := slices.DeleteFunc(slices.Clone(ids), func(id int) bool { return scatter(id, lots) >= kept })
			truth = append(truth, passed[:nearest]...)
		}
		b.atLeast(what+": recall@10", recall(found, truth), 0.95)
		b.show("  queries a second", float64(len(data.queries))/took)
	}
	ranked := data.rankAll()
	measure("no filter", "", lots, ranked)
	for _, kept := range []int{500, 50, 1} {
		measure(fmt.Sprintf("a filter that keeps %g%%", 100*float64(kept)/lots), "WHERE i.lot < $kept", kept, ranked)
	}

	// A quarter of the images go, and another quarter are replaced by their mirror images.
	quarter := len(data.points) / 4
	db.load(quarter, 2000, "UNWIND $rows AS id MATCH (i:Image {id: id}) DELETE i", func(i int) value.Value {
		data.points[4*i] = nil
		return integer(4 * i)
	})
	db.load(quarter, 2000, "UNWIND $rows AS row MATCH (i:Image {id: row[0]}) SET i.pixels = row[1]", func(i int) value.Value {
		id := 4*i + 1
		data.points[id] = slices.Clone(data.points[id])
		for line := range slices.Chunk(data.points[id], imageSide) {
			slices.Reverse(line)
		}
		return value.List(integer(id), value.Vector(data.points[id]))
	})
	db.run("CALL db.awaitIndexes()", nil) // or the changed ones would be measured exactly, outside the index
	measure("half deleted or replaced", "", lots, data.rankAll())
}

// rankAll returns, for each query, the points that are not nil from the nearest to the farthest.
func (data vectors) rankAll() (ranked [][]int) {
	distances := make([]float32, len(data.points))
	for _, query := range data.queries {
		var ids []int
		for id, point := range data.points {
			var sum float32
			for i, x := range point {
				sum += (x - query[i]) * (x - query[i])
			}
			distances[id] = sum
			if point != nil {
				ids = append(ids, id)
			}
		}
		slices.SortFunc(ids, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
		ranked = append(ranked, ids)
	}
	return ranked
}
