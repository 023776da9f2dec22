package main

import (
	"encoding/binary"
	"sync/atomic"
	"time"

	"github.com/dgraph-io/badger/v4"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

const writers = 32

// commit compares statements that each create a node with Badger's synced transactions of one key.
func commit(b *bench) {
	const text = "a line of about sixty characters, such as an event might hold"
	db, plain := b.open(engine.Options{}), b.openBadger(true)
	var acknowledged atomic.Int64
	rates := race(7,
		rate(writers, time.Second, func(n int) {
			check(plain.Update(func(txn *badger.Txn) error {
				return txn.Set(binary.BigEndian.AppendUint64(nil, uint64(n)), []byte(text))
			}))
		}),
		rate(writers, time.Second, func(n int) {
			db.run("CREATE (:Event {n: $n, text: $text})", params{"n": integer(n), "text": value.String(text)})
			acknowledged.Add(1)
		}))
	expect("the number of nodes", db.count("MATCH (e:Event) RETURN count(DISTINCT e.n)", nil), int(acknowledged.Load()))
	b.show("Badger, 32 writers: synced transactions a second", rates[0].median())
	b.show("Sett, 32 writers: durable commits a second", rates[1].median())
	b.atLeast("  times Badger", rates[1].over(rates[0]), 3)
}
