package engine_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func openExample() (db *engine.DB, done func()) {
	dir, err := os.MkdirTemp("", "sett")
	check(err)
	db, err = engine.Open(dir, engine.Options{CacheSize: 16 << 20})
	check(err)
	return db, func() {
		check(db.Close())
		check(os.RemoveAll(dir))
	}
}

func Example() {
	db, done := openExample()
	defer done()

	result, err := db.Execute(context.Background(), engine.Request{
		Query:      "CREATE (b:Badger {name: $name})-[:DIGS]->(:Tunnel) RETURN b.name, COUNT { (b)-->() }",
		Parameters: map[string]value.Value{"name": value.String("Ash")},
	})
	check(err)
	fmt.Println(result.Rows[0][0].Text(), result.Rows[0][1].Int(), result.Stats.NodesCreated)
	// Output: Ash 1 2
}

// longest is an aggregator that keeps the longest string.
type longest struct{ best value.Value }

func (l *longest) Add(args []value.Value) error {
	if len(args[0].Text()) > len(l.best.Text()) {
		l.best = args[0]
	}
	return nil
}

func (l *longest) Result() (value.Value, error) { return l.best, nil }

// A function, an aggregate and a procedure of a program's own, used in one query.
func Example_extensions() {
	db, done := openExample()
	defer done()
	text := []value.Kind{value.KindString}

	check(db.RegisterFunction(engine.Function{
		Name: "text.slug", Params: []engine.Param{{Name: "title", Kinds: text}},
		Call: func(_ context.Context, args []value.Value) (value.Value, error) {
			return value.String(strings.Join(strings.Fields(strings.ToLower(args[0].Text())), "-")), nil
		},
	}))
	check(db.RegisterAggregate(engine.Aggregate{
		Name: "text.longest", Params: []engine.Param{{Name: "text", Kinds: text}},
		New: func() engine.Aggregator { return &longest{} },
	}))
	check(db.RegisterProcedure(engine.Procedure{
		Name: "chambers.dig", Params: []engine.Param{{Name: "names"}}, Outputs: []engine.Param{{Name: "chamber"}}, Writes: true,
		Call: func(_ context.Context, call *engine.Call, args []value.Value) error {
			rows, err := call.Query("UNWIND $names AS name CREATE (c:Chamber {name: name}) RETURN c", map[string]value.Value{"names": args[0]})
			for i := 0; err == nil && i < len(rows); i++ {
				err = call.Yield(rows[i][0])
			}
			return err
		},
	}))

	result, err := db.Execute(context.Background(), engine.Request{
		Query: "CALL chambers.dig(['Great Hall', 'Old Winter Room']) YIELD chamber RETURN text.longest(text.slug(chamber.name))",
	})
	check(err)
	fmt.Println(result.Rows[0][0].Text(), result.Stats.NodesCreated)
	// Output: old-winter-room 2
}
