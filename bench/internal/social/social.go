// Package social makes a seeded social graph. Its degrees are skewed, and are the same at any size, so
// a local query does the same work in a large one as in a small one. Ids say nothing of who knows whom.
package social

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/settdb/sett/bench/internal/table"
)

// Of every 20 relationships, 16 are KNOWS and 4 WROTE, and there is one person.
const (
	edgesPerPerson = 20
	postsPerPerson = 4
	// A person's weight has a Pareto distribution, cut off at this many times the least.
	heaviest = 100
	shape    = 1.8
)

// Graph is (:Person {id, name, age}), (:Post {id, created}), (:Person)-[:KNOWS {since}]->(:Person) and
// (:Person)-[:WROTE]->(:Post). The ids of each label count from 0. Nobody knows themselves, or anyone twice.
type Graph struct{ Person, Post, Knows, Wrote *table.Table }

// Tables returns the nodes, then the relationships.
func (g Graph) Tables() []*table.Table { return []*table.Table{g.Person, g.Post, g.Knows, g.Wrote} }

// Write writes a graph of so many relationships, at least 20,000, to dir.
func Write(dir string, edges int) (Graph, error) {
	id := table.Column{Name: "id", Type: table.Integer}
	g := Graph{
		Person: table.Nodes("Person", id, table.Column{Name: "name", Type: table.Text}, table.Column{Name: "age", Type: table.Integer}),
		Post:   table.Nodes("Post", id, table.Column{Name: "created", Type: table.Integer}),
	}
	g.Knows = table.Edges("KNOWS", g.Person, g.Person, table.Column{Name: "since", Type: table.Integer})
	g.Wrote = table.Edges("WROTE", g.Person, g.Post)

	rng, text := rand.New(rand.NewPCG(1, 1)), strconv.Itoa
	people := edges / edgesPerPerson
	posts, anyone := people*postsPerPerson, byWeight(rng, people)
	return g, errors.Join(
		g.Person.Write(dir, func(add func(...string)) {
			for i := range people {
				add(text(i), "person "+strconv.FormatUint(rng.Uint64()>>24, 36), text(18+rng.IntN(60)))
			}
		}),
		g.Post.Write(dir, func(add func(...string)) {
			for i := range posts {
				add(text(i), text(1_600_000_000+rng.IntN(100_000_000)))
			}
		}),
		// Relationships come in no order, as they would from an application's log.
		g.Knows.Write(dir, func(add func(...string)) {
			known := make([][]int32, people)
			for g.Knows.Rows < edges-posts {
				if from, to := anyone(), anyone(); from != to && !slices.Contains(known[from], int32(to)) {
					known[from] = append(known[from], int32(to))
					add(text(from), text(to), text(2000+rng.IntN(25)))
				}
			}
		}),
		g.Wrote.Write(dir, func(add func(...string)) {
			for i := range posts {
				add(text(anyone()), text(i))
			}
		}))
}

// byWeight returns a function that picks one of so many people, each as often as their weight says.
func byWeight(rng *rand.Rand, people int) func() int {
	const ticketsPerWeight = 4
	var tickets []int32
	for i := range people {
		weight := min(math.Pow(1-rng.Float64(), -1/shape), heaviest)
		for range int(weight * ticketsPerWeight) {
			tickets = append(tickets, int32(i))
		}
	}
	return func() int { return int(tickets[rng.IntN(len(tickets))]) }
}
