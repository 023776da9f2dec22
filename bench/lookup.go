package main

import (
	"strconv"
	"time"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// lookups loads so many users, and returns what looks one of them up by an indexed string.
func lookups(b *bench, options engine.Options, users int) func(n int) {
	db := b.open(options)
	db.load(users, 100_000, "UNWIND $rows AS id CREATE (:User {id: id, email: 'user' + id + '@example.com'})", integer)
	db.run("CREATE INDEX by_email ON :User(email)", nil)
	return func(n int) {
		id := scatter(n, users)
		email := value.String("user" + strconv.Itoa(id) + "@example.com")
		expect("the id", db.count("MATCH (u:User {email: $email}) RETURN u.id", params{"email": email}), id)
	}
}

// lookup shows how the cost of an indexed lookup grows with the data. Every key is as likely as any other.
func lookup(b *bench) {
	small, large := lookups(b, engine.Options{}, 100_000), lookups(b, engine.Options{}, 1_000_000)
	for n := range 3_000_000 { // so that the caches hold what they will in the long run
		small(-n)
		large(-n)
	}
	rates := race(7, rate(1, time.Second/2, small), rate(1, time.Second/2, large))
	b.show("among 100,000 nodes: microseconds", 1e6/rates[0].median())
	b.show("among 1,000,000 nodes: microseconds", 1e6/rates[1].median())
	b.atMost("  times the cost", rates[0].over(rates[1]), 2)
}

// statistics shows what the advisor's statistics add to the cheapest query, a lookup in cached data.
func statistics(b *bench) {
	const users, turn = 10_000, 20 * time.Millisecond
	var with, without series
	// Two databases differ by a little even with the same options, so several pairs are measured.
	for range 5 {
		rates := race(60, rate(1, turn, lookups(b, engine.Options{}, users)), rate(1, turn, lookups(b, engine.Options{NoQueryStats: true}, users)))
		with, without = append(with, rates[0]...), append(without, rates[1]...)
	}
	b.show("with statistics: microseconds", 1e6/with.median())
	b.show("without: microseconds", 1e6/without.median())
	b.atMost("  times the cost", without.over(with), 1.03)
}
