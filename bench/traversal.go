package main

import (
	"encoding/binary"
	"time"

	"github.com/dgraph-io/badger/v4"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

const (
	graphNodes  = 100_000
	graphDegree = 10
	// hopsInThree is the relationships that a three-hop expansion follows.
	hopsInThree = graphDegree + graphDegree*graphDegree + graphDegree*graphDegree*graphDegree
)

// neighbour is where an edge of the random graph leads. The nodes are in four layers, each leading to
// the next, so no three hops repeat an edge and both sides do the same work.
func neighbour(node, edge int) int {
	return scatter(node*graphDegree+edge, graphNodes/4)*4 + (node+1)%4
}

// traversal compares three hops from a random node with the same walk over one Badger key for each edge.
func traversal(b *bench) {
	db := b.open(engine.Options{}, "CREATE INDEX by_id ON :N(id)")
	db.load(graphNodes, graphNodes, "UNWIND $rows AS id CREATE (:N {id: id})", integer)
	db.load(graphNodes*graphDegree, 100_000, "UNWIND $rows AS e MATCH (a:N {id: e[0]}), (b:N {id: e[1]}) CREATE (a)-[:TO]->(b)",
		func(i int) value.Value {
			return value.List(integer(i/graphDegree), integer(neighbour(i/graphDegree, i%graphDegree)))
		})
	keys := keyPerEdge(b)
	const pattern = "MATCH (:N {id: $id})-[:TO]->()-[:TO]->()-[:TO]->(end) "
	for id := range 20 {
		_, sum := keys.walk(id)
		expect("the sum of the ends", db.count(pattern+"RETURN sum(end.id)", params{"id": integer(id)}), sum)
	}
	for id := range graphNodes { // fills the caches
		db.run("MATCH (:N {id: $id})-[:TO]->(b) RETURN sum(b.id)", params{"id": integer(id)})
	}

	const turn = 500 * time.Millisecond
	ask := func(returned string) contender {
		return rate(1, turn, func(n int) { db.run(pattern+"RETURN "+returned, params{"id": integer(scatter(n, graphNodes))}) })
	}
	// The last step of count(*) may take a list's length. The others must visit each end.
	returned := []string{"count(*)", "max(id(end))", "count(DISTINCT end)", "sum(end.id)"}
	contenders := []contender{rate(1, turn, func(n int) {
		hops, _ := keys.walk(scatter(n, graphNodes))
		expect("the number of hops", hops, hopsInThree)
	})}
	for _, r := range returned {
		contenders = append(contenders, ask(r))
	}
	rates := race(5, contenders...)
	b.show("Badger, key-only prefix iterator: million hops a second", rates[0].median()*hopsInThree/1e6)
	for i, r := range returned {
		b.show("Sett, RETURN "+r+": million hops a second", rates[i+1].median()*hopsInThree/1e6)
		if i == 0 {
			b.atLeast("  times Badger", rates[i+1].over(rates[0]), 20)
		} else {
			b.show("  times Badger", rates[i+1].over(rates[0]))
		}
	}
}

// edgeKeys holds each edge as a key: its start, its number and its end.
type edgeKeys struct{ db *badger.DB }

func keyPerEdge(b *bench) edgeKeys {
	db := b.openBadger(false)
	batch := db.NewWriteBatch()
	for node := range graphNodes {
		for edge := range graphDegree {
			key := append(binary.BigEndian.AppendUint64(nil, uint64(node)), byte(edge))
			check(batch.Set(binary.BigEndian.AppendUint64(key, uint64(neighbour(node, edge))), nil))
		}
	}
	check(batch.Flush())
	check(db.Flatten(1))
	return edgeKeys{db}
}

// walk returns the hops of a three-hop expansion, and the sum of the nodes where it ends. It seeks
// with one iterator throughout, which is faster than opening one for each node.
func (e edgeKeys) walk(start int) (hops, sum int) {
	txn := e.db.NewTransaction(false)
	defer txn.Discard()
	it := txn.NewIterator(badger.IteratorOptions{})
	defer it.Close()
	frontier := []uint64{uint64(start)}
	var prefix [8]byte
	for range 3 {
		next := make([]uint64, 0, len(frontier)*graphDegree)
		for _, node := range frontier {
			binary.BigEndian.PutUint64(prefix[:], node)
			for it.Seek(prefix[:]); it.ValidForPrefix(prefix[:]); it.Next() {
				next = append(next, binary.BigEndian.Uint64(it.Item().Key()[9:]))
			}
		}
		hops, frontier = hops+len(next), next
	}
	for _, node := range frontier {
		sum += int(node)
	}
	return hops, sum
}
