package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

// cells is the state of every model here.
type cells [4]int64

// operation is a transaction on $a and $b, which number cells, and what it does if it runs alone.
type operation struct {
	// statements run in one transaction. The rows of the last are its output.
	statements []string
	model      func(s *cells, a, b int) (output string)
}

type invocation struct {
	operation
	a, b int
}

// checkHistories has clients run operations at random, half of them in explicit transactions, and demands
// an order of them all that keeps to real time and gives each its output: strict serializability.
// setup and the statements have @ for a label that is new in each round.
func checkHistories(t *testing.T, setup []string, initial cells, operations ...operation) {
	const clients, each = 6, 6
	dir := t.TempDir()
	db, rounds := openDir(t, dir, engine.Options{}), 12
	if testing.Short() {
		rounds = 4
	}
	model := porcupine.Model{
		Init: func() any { return initial },
		Step: func(state, input, output any) (bool, any) {
			s, in := state.(cells), input.(invocation)
			got := in.model(&s, in.a, in.b)
			return got == output, s
		},
	}
	for round := range rounds {
		named := func(statement string) string { return strings.ReplaceAll(statement, "@", fmt.Sprint("Round", round)) }
		for _, statement := range setup {
			mustRun(t, db, named(statement))
		}
		var clock atomic.Int64
		var all sync.WaitGroup
		history := make([][]porcupine.Operation, clients)
		for client := range clients {
			all.Go(func() {
				random := rand.New(rand.NewPCG(uint64(round), uint64(client)))
				for range each {
					order := random.Perm(len(initial))
					in, called := invocation{operations[random.IntN(len(operations))], order[0], order[1]}, clock.Add(1)
					output, err := in.run(t, db, named, len(in.statements) > 1 || random.IntN(2) == 0)
					if err != nil {
						t.Errorf("%s: %v", in.statements, err)
						return
					}
					history[client] = append(history[client], porcupine.Operation{ClientId: client, Input: in, Call: called, Output: output, Return: clock.Add(1)})
				}
			})
		}
		all.Wait()
		if t.Failed() || !porcupine.CheckOperations(model, slices.Concat(history...)) {
			t.Fatalf("no serial order explains round %d:\n%v", round, history)
		}
	}
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	if problems, err := engine.Check(t.Context(), dir, engine.Options{CacheSize: 16 << 20}); err != nil || len(problems) > 0 {
		t.Error(problems, err)
	}
}

// run retries an explicit transaction that conflicts. A statement on its own must never conflict.
func (in invocation) run(t *testing.T, db *engine.DB, named func(string) string, explicit bool) (string, error) {
	for {
		var e executor = db
		var tx *engine.Tx
		var result *engine.Result
		var err error
		if explicit {
			tx, err = db.Begin(t.Context(), engine.TxOptions{})
			e = tx
		}
		for i := 0; err == nil && i < len(in.statements); i++ {
			result, err = e.Execute(t.Context(), request(named(in.statements[i]), "a", in.a, "b", in.b))
		}
		if explicit && err == nil {
			_, err = tx.Commit(t.Context())
		}
		if err == nil {
			return fmt.Sprint(rowTexts(result)), nil
		} else if !explicit || !status.Is(err, status.Conflict) {
			return "", err
		}
	}
}

func rowIf(found bool, v int64) string {
	if !found {
		return "[]"
	}
	return fmt.Sprint([]int64{v})
}

var (
	fourCells = []string{"UNWIND range(0, 3) AS i CREATE (:@ {i: i, v: 1})"}
	readCells = operation{[]string{"MATCH (c:@) RETURN c.v ORDER BY c.i"}, func(s *cells, _, _ int) string { return fmt.Sprint(*s) }}
)

func TestHistoriesOfTransfers(t *testing.T) {
	checkHistories(t, fourCells, cells{1, 1, 1, 1}, readCells, operation{
		[]string{"MATCH (a:@ {i: $a}), (b:@ {i: $b}) WHERE a.v > 0 SET a.v = a.v - 1, b.v = b.v + 1 RETURN b.v"},
		func(s *cells, a, b int) string {
			if s[a] <= 0 {
				return "[]"
			}
			s[a], s[b] = s[a]-1, s[b]+1
			return rowIf(true, s[b])
		},
	}, operation{
		[]string{"MATCH (a:@ {i: $a}) SET a.v = a.v - 2", "MATCH (b:@ {i: $b}) SET b.v = b.v + 2 RETURN b.v"},
		func(s *cells, a, b int) string {
			s[a], s[b] = s[a]-2, s[b]+2
			return rowIf(true, s[b])
		},
	})
}

func TestHistoriesOfCounters(t *testing.T) {
	checkHistories(t, fourCells, cells{1, 1, 1, 1}, readCells, operation{
		[]string{"MATCH (c:@ {i: $a / 2}) SET c.v = c.v + 1 RETURN c.v"},
		func(s *cells, a, _ int) string {
			s[a/2]++
			return rowIf(true, s[a/2])
		},
	})
}

// Each MERGE counts itself on what it found or made, so a duplicate shows as a second 1, or as two rows.
func TestHistoriesOfMerges(t *testing.T) {
	const tally = " ON CREATE SET m.@ = 1 ON MATCH SET m.@ = m.@ + 1 RETURN m.@"
	const ends = "MATCH (a:@ {i: 0}), (b:@ {i: $a}) "
	for name, c := range map[string]struct {
		setup         []string
		find, pattern string
	}{
		"nodes of a new label":    {nil, "", "(m:@ {key@: $a})"},
		"nodes with an index":     {[]string{"CREATE INDEX FOR (n:@) ON (n.key)"}, "", "(m:@ {key: $a})"},
		"nodes with a constraint": {[]string{"CREATE CONSTRAINT FOR (n:@) REQUIRE n.key IS UNIQUE"}, "", "(m:@ {key: $a})"},
		"edges of a new type":     {fourCells, ends, "(a)-[m:@]->(b)"},
		"edges with a constraint": {append([]string{"CREATE CONSTRAINT FOR ()-[r:@]-() REQUIRE r.key IS UNIQUE"}, fourCells...), ends, "(a)-[m:@ {key: $a}]->(b)"},
		"edges to new nodes":      {fourCells, ends, "(a)-[m:@]->(:Far@ {key: $a})"},
	} {
		t.Run(name, func(t *testing.T) {
			var operations []operation
			for _, merge := range []string{"MERGE ", "MERGE ALL ", "MERGE SAME "} {
				operations = append(operations, operation{[]string{c.find + merge + c.pattern + tally}, func(s *cells, a, _ int) string {
					s[a]++
					return rowIf(true, s[a])
				}})
			}
			checkHistories(t, c.setup, cells{}, append(operations, operation{
				[]string{c.find + "MATCH " + c.pattern + " DELETE m RETURN 1"},
				func(s *cells, a, _ int) string {
					found := s[a] > 0
					s[a] = 0
					return rowIf(found, 1)
				},
			})...)
		})
	}
}

// Each writes one cell on the strength of the others, which snapshot isolation would let pass.
func TestHistoriesOfWriteSkew(t *testing.T) {
	for name, setup := range map[string][]string{"by scan": fourCells, "by index": append([]string{"CREATE INDEX FOR (n:@) ON (n.v)"}, fourCells...)} {
		t.Run(name, func(t *testing.T) {
			toggle := func(to int64, allowed func(on int64) bool) func(*cells, int, int) string {
				return func(s *cells, a, _ int) string {
					on := s[0] + s[1] + s[2] + s[3]
					if allowed(on) {
						s[a] = to
					}
					return rowIf(allowed(on), on)
				}
			}
			const count = "MATCH (c:@ {v: 1}) WITH count(c) AS n "
			checkHistories(t, setup, cells{1, 1, 1, 1}, readCells,
				operation{[]string{count + "WHERE n > 2 MATCH (c:@ {i: $a}) SET c.v = 0 RETURN n"}, toggle(0, func(on int64) bool { return on > 2 })},
				operation{[]string{count + "WHERE n < 3 MATCH (c:@ {i: $a}) SET c.v = 1 RETURN n"}, toggle(1, func(on int64) bool { return on < 3 })})
		})
	}
}

// A cell is 0 while its node is absent, and otherwise one more than the node's degree.
func TestHistoriesOfDeleteAgainstAttach(t *testing.T) {
	const node = "MATCH (n:@ {i: $a / 2}) "
	step := func(possible func(int64) bool, next func(int64) int64) func(*cells, int, int) string {
		return func(s *cells, a, _ int) string {
			if !possible(s[a/2]) {
				return "[]"
			}
			s[a/2] = next(s[a/2])
			return "[1]"
		}
	}
	there, gone := func(v int64) bool { return v > 0 }, func(int64) int64 { return 0 }
	checkHistories(t, append([]string{"CREATE (:Hub@)"}, fourCells...), cells{1, 1, 1, 1},
		operation{[]string{node + "MATCH (h:Hub@) CREATE (h)-[:TO]->(n) RETURN 1"}, step(there, func(v int64) int64 { return v + 1 })},
		operation{[]string{node + "DETACH DELETE n RETURN 1"}, step(there, gone)},
		operation{[]string{node + "WHERE NOT (n)--() DELETE n RETURN 1"}, step(func(v int64) bool { return v == 1 }, gone)},
		operation{[]string{"MERGE (:@ {i: $a / 2}) RETURN 1"}, step(func(int64) bool { return true }, func(v int64) int64 { return max(v, 1) })},
		operation{[]string{"MATCH (:Hub@)-->(n) RETURN count(n.i)"}, func(s *cells, _, _ int) string { return rowIf(true, max(s[0]-1, 0)+max(s[1]-1, 0)) }})
}

func TestManyClientsOnOneCounterSeeNoErrorAndLoseNothing(t *testing.T) {
	const clients, each = 32, 10
	db := openDB(t, engine.Options{})
	seen := make([]atomic.Bool, clients*each+1)
	var all sync.WaitGroup
	for range clients {
		all.Go(func() {
			for range each {
				result, err := db.Execute(t.Context(), request("MERGE (c:Counter) SET c.n = coalesce(c.n, 0) + 1 RETURN c.n"))
				if err != nil || seen[result.Rows[0][0].Int()].Swap(true) {
					t.Errorf("got %v, %v", result, err)
				}
			}
		})
	}
	all.Wait()
	wantRows(t, db, fmt.Sprint(clients*each), "MATCH (c:Counter) RETURN c.n")
}
