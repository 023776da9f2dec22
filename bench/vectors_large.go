package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	sett "github.com/settdb/sett/clients/go"
	"github.com/settdb/sett/cypher/value"
)

var largeVectors = flag.Int("vectors", 500_000, "how many vectors the suite vectors-large loads")

const (
	embeddingDimensions = 768
	// Embeddings of text lie near a space of far fewer dimensions, and gather there by topic.
	latentDimensions, topics = 32, 1000
)

// embedder makes seeded vectors of unit length. Each is a topic, a step from it within the latent space, and noise in all dimensions.
type embedder struct {
	random *rand.Rand
	axes   [latentDimensions][embeddingDimensions]float32
	topics [topics][latentDimensions]float32
}

func newEmbedder() *embedder {
	e := &embedder{random: rand.New(rand.NewPCG(1, 1))}
	for i := range e.axes {
		e.fill(e.axes[i][:], 1)
	}
	for i := range e.topics {
		e.fill(e.topics[i][:], 1)
	}
	return e
}

func (e *embedder) fill(v []float32, deviation float32) {
	for i := range v {
		v[i] = deviation * float32(e.random.NormFloat64())
	}
}

func (e *embedder) next() []float32 {
	const step, noise = 0.7, 2
	var v [embeddingDimensions]float32
	e.fill(v[:], noise)
	for i, centre := range &e.topics[e.random.IntN(topics)] {
		weight := centre + step*float32(e.random.NormFloat64())
		for j, x := range &e.axes[i] {
			v[j] += weight * x
		}
	}
	length := float32(math.Sqrt(float64(dot(v[:], v[:]))))
	for j := range v {
		v[j] /= length
	}
	return v[:]
}

// dot takes vectors whose length is a multiple of four.
func dot(a, b []float32) float32 {
	var sums [4]float32
	for i := 0; i+4 <= len(a); i += 4 {
		x, y := a[i:i+4], b[i:i+4]
		sums[0] += x[0] * y[0]
		sums[1] += x[1] * y[1]
		sums[2] += x[2] * y[2]
		sums[3] += x[3] * y[3]
	}
	return sums[0] + sums[1] + sums[2] + sums[3]
}

// exactSearch keeps the nearest of all the vectors that it is shown.
type exactSearch struct {
	query []float32
	best  []scored // nearest first
}

type scored struct {
	id         int
	similarity float32
}

func (s *exactSearch) show(id int, v []float32) {
	similarity := dot(s.query, v)
	if len(s.best) == nearest && similarity <= s.best[nearest-1].similarity {
		return
	}
	s.best = append(s.best, scored{id, similarity})
	slices.SortFunc(s.best, func(a, b scored) int { return cmp.Compare(b.similarity, a.similarity) })
	s.best = s.best[:min(len(s.best), nearest)]
}

// manyVectors loads more vectors than a memory limit would hold as floats, and searches them before and after a restart.
func manyVectors(b *bench) {
	const (
		memory  = 1024 // MiB
		queries = 100
	)
	s := b.server("the server", b.tempDir(), "--memory-limit", fmt.Sprint(memory, "MiB"), "--statement-timeout", "1h")
	execute := func(query string, given sett.Params) *sett.Result {
		client := must(sett.New(s.grpc))
		defer func() { check(client.Close()) }()
		return must(client.Execute(context.Background(), query, given))
	}
	execute(fmt.Sprintf("CREATE NODE TYPE Text WITH (id: INT, embedding: VECTOR(%d))", embeddingDimensions), nil)
	execute("CREATE VECTOR INDEX text_embedding ON :Text(embedding) OPTIONS {metric: 'cosine'}", nil)

	source := newEmbedder()
	searches := make([]exactSearch, queries)
	for i := range searches {
		searches[i].query = source.next()
	}
	loading := seconds(func() {
		const batch = 1000
		for first := 0; first < *largeVectors; first += batch {
			var rows [][]any
			for id := first; id < min(first+batch, *largeVectors); id++ {
				v := source.next()
				rows = append(rows, []any{id, v})
				for i := range searches {
					searches[i].show(id, v)
				}
			}
			execute("UNWIND $rows AS row CREATE (:Text {id: row[0], embedding: row[1]})", sett.Params{"rows": rows})
		}
		execute("CALL db.awaitIndexes(3600)", nil)
	})
	b.show(fmt.Sprintf("%d vectors made, loaded and indexed: seconds", *largeVectors), loading)
	b.atMost("  peak MiB", s.takePeak(), memory)

	measureRecall(b, s, "after the load", searches)
	b.show("a restart: seconds", seconds(s.restart))
	measureRecall(b, s, "after the restart", searches)
	b.atMost("  peak MiB", s.takePeak(), memory)
	check(s.stop())
	b.show("MB on disk", diskUsage(s.place.Data)/1e6)
}

func measureRecall(b *bench, s *server, when string, searches []exactSearch) {
	const query = "MATCH (t:Text) RETURN t.id ORDER BY vector_similarity(t.embedding, $q) DESC LIMIT 10"
	var found, truth []int
	var times series
	for _, search := range searches {
		times = append(times, seconds(func() {
			for _, row := range must(s.Execute(context.Background(), query, map[string]any{"q": value.Vector(search.query).Go()})) {
				found = append(found, int(row[0].(int64)))
			}
		}))
		for _, n := range search.best {
			truth = append(truth, n.id)
		}
	}
	b.atLeast(when+": recall@10", recall(found, truth), 0.95)
	b.show("  the first search: ms", 1000*times[0])
	b.show("  the median search: ms", 1000*times.median())
}
