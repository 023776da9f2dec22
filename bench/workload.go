package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/settdb/sett/engine"
)

var shop = []string{
	"UNWIND range(0, 19999) AS i CREATE (:Customer {id: i, email: 'c' + i, city: i * 7 % 200, age: 18 + i % 61, seen: i})",
	"UNWIND range(0, 4999) AS i CREATE (:Product {sku: 'p' + i, category: i % 50, price: i * 37 % 1000, stock: 1000})",
	"MATCH (c:Customer) UNWIND [2 * c.id, 2 * c.id + 1] AS i CREATE (c)-[:PLACED]->(:Order {id: i, day: i * 13 % 2000, status: 'new'})",
}

// shopTraffic is a mix of three reads to one write. A query has $a and $b, random numbers below its
// limits, and $n, which never repeats.
var shopTraffic = []struct {
	inThousand int
	query      string
	a, b       int
}{
	{250, "MATCH (c:Customer {email: 'c' + $a}) RETURN c.id, c.city", 20000, 1},
	{150, "MATCH (p:Product {sku: 'p' + $a}) RETURN p.price, p.stock", 5000, 1},
	{100, "MATCH (p:Product {category: $a}) RETURN p.sku ORDER BY p.price LIMIT 10", 50, 1},
	{50, "MATCH (c:Customer) WHERE c.city = $a AND c.age = 18 + $b RETURN c.email", 200, 61},
	{30, "MATCH (c:Customer {city: $a}) RETURN avg(c.age)", 200, 1},
	{120, "MATCH (:Customer {id: $a})-[:PLACED]->(o) RETURN o.id, o.status", 20000, 1},
	{50, "MATCH (o:Order) WHERE o.day >= $a AND o.day < $a + 2 RETURN count(o)", 2000, 1},
	{100, "MATCH (c:Customer {email: 'c' + $a}) SET c.seen = $n", 20000, 1},
	{50, "MATCH (p:Product {sku: 'p' + $a}) SET p.stock = p.stock - 1", 5000, 1},
	{50, "MATCH (c:Customer {id: $a}) CREATE (c)-[:PLACED]->(:Order {id: 40000 + $n, day: 3000 + $b, status: 'new'})", 20000, 1000},
	{50, "MATCH (o:Order {id: $a}) SET o.status = 'sent'", 40000, 1},
}

// chosenIndexes are the sets that the advisor's is set against. Each adds to the same keys.
var chosenIndexes = map[string][]string{
	"single properties": {":Product(category)", ":Customer(city)", ":Order(day)"},
	"composite":         {":Product(category, price)", ":Customer(city, age)", ":Order(day)"},
	"composite and single": {
		":Product(category, price)", ":Customer(city, age)", ":Order(day)", ":Product(category)", ":Customer(city)",
	},
}

var shopKeys = []string{":Customer(email)", ":Customer(id)", ":Product(sku)", ":Order(id)"}

func shopping(db database) func(n int) {
	return func(n int) {
		turn := scatter(n, 1000)
		for _, t := range shopTraffic {
			turn -= t.inThousand
			if turn < 0 {
				db.run(t.query, params{"a": integer(scatter(-n, t.a)), "b": integer(scatter(n+1, t.b)), "n": integer(n)})
				return
			}
		}
	}
}

// workload runs the shop with no indexes, applies the advisor's DDL, and compares the result with
// sets of indexes chosen by reading the queries.
func workload(b *bench) {
	const clients, turn = 16, 100 * time.Millisecond
	advised := b.open(engine.Options{}, shop...)
	traffic := rate(clients, turn, shopping(advised))
	b.show("no indexes: statements a second", race(24, traffic)[0].median())
	ddl := advised.run("CALL db.advisor.suggestions() YIELD ddl WHERE ddl IS NOT NULL RETURN DISTINCT ddl", nil)
	for _, row := range ddl {
		fmt.Println("   ", row[0].Text())
		advised.run(row[0].Text(), nil)
	}

	contenders, names := []contender{traffic}, []string{"the advisor's"}
	sizes := []int{len(ddl)}
	for name, extra := range chosenIndexes {
		db := b.open(engine.Options{}, shop...)
		for i, index := range slices.Concat(shopKeys, extra) {
			db.run(fmt.Sprintf("CREATE INDEX chosen_%d ON %s", i, index), nil)
		}
		contenders, names = append(contenders, rate(clients, turn, shopping(db))), append(names, name)
		sizes = append(sizes, len(shopKeys)+len(extra))
	}
	rates, best := race(30, contenders...), 1
	for i, r := range rates {
		b.show(fmt.Sprintf("%s, %d indexes: statements a second", names[i], sizes[i]), r.median())
		if i > 0 && r.median() > rates[best].median() {
			best = i
		}
	}
	// The best of several owes some of its lead to chance, so it is measured afresh.
	rates = race(100, contenders[0], contenders[best])
	b.atLeast("the advisor's: times the best chosen set", rates[0].over(rates[1]), 0.95)
	b.atMost("the advisor's: indexes", float64(sizes[0]), float64(sizes[best]))
}
