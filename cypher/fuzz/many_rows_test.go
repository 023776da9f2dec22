package fuzz_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// The shortcuts tested here begin only after many rows. Each test compares rows in order, and errors, with optimizer=off.

// agreesInOrder runs a query whose rows have one right order, or which fails in one way.
func (d *database) agreesInOrder(query string, parameters map[string]value.Value) {
	d.t.Helper()
	spell := func(prefix string) (lines []string, err error) {
		// Both texts are as long, so that the positions in errors are the same.
		text := fmt.Sprintf("%*s%s", len(unoptimized), prefix, query)
		result, err := d.Execute(d.t.Context(), engine.Request{Query: text, Parameters: parameters})
		if err != nil {
			first, _, _ := strings.Cut(err.Error(), "\n")
			return []string{first}, err
		}
		for _, row := range result.Rows {
			lines = append(lines, fmt.Sprint(row))
		}
		return lines, nil
	}
	want, err := spell(unoptimized)
	if got, _ := spell(""); !slices.Equal(got, want) {
		d.fail("%s\nwith %.600v\ngives %.600v\nand without the optimizer %.600v", query, fmt.Sprint(parameters), fmt.Sprint(got), fmt.Sprint(want))
	}
	d.checked++
	if err == nil && len(want) > 0 {
		d.withRows++
	}
}

// valueFamilies make values that are easily taken for each other.
var valueFamilies = []func(rng *rand.Rand) value.Value{
	func(rng *rand.Rand) value.Value { return value.Int(rng.Int64N(7) - 3) },
	func(rng *rand.Rand) value.Value { return value.Int(int64(rng.Uint64()) >> (8 * rng.IntN(8))) },
	func(rng *rand.Rand) value.Value {
		return value.Int(pick[int64](rng, math.MinInt64, -1<<53-1, -1<<53, 1<<53, 1<<53+1, math.MaxInt64-1, math.MaxInt64))
	},
	func(rng *rand.Rand) value.Value {
		return value.Float(pick(rng, math.Inf(-1), -2.5, -1, math.Copysign(0, -1), 0, 1, 2.5, 1<<53, math.Inf(1), math.NaN(), -math.NaN()))
	},
	func(rng *rand.Rand) value.Value {
		return value.String(strings.Repeat("a", pick(rng, 0, 5, 6, 7, 13, 14, 55, 70)) + pick(rng, "", "\x00", "a", "b", "é") + pick(rng, "", "\x00", "b"))
	},
	func(rng *rand.Rand) value.Value { return value.Bool(rng.IntN(2) == 0) },
	func(rng *rand.Rand) value.Value {
		zone := time.FixedZone("", 3600*rng.IntN(2))
		return value.DateTime(time.Unix(rng.Int64N(4)-2, rng.Int64N(2)).In(zone))
	},
	func(rng *rand.Rand) value.Value { return value.Date(time.Unix(86400*(rng.Int64N(5)-2), 0).UTC()) },
	func(rng *rand.Rand) value.Value {
		return value.List(pick(rng, value.Int(1), value.Float(1), value.Int(2)), pick(rng, value.Int(1), value.Null(), value.Float(math.NaN())))
	},
	func(*rand.Rand) value.Value { return value.Null() },
}

// valueSource returns a function that draws from one or two families, and perhaps null.
func valueSource(rng *rand.Rand) func() value.Value {
	families := []func(*rand.Rand) value.Value{pick(rng, valueFamilies...)}
	switch rng.IntN(4) {
	case 0:
		families = append(families, pick(rng, valueFamilies...))
	case 1:
		families = []func(*rand.Rand) value.Value{pick(rng, valueFamilies[:3]...), valueFamilies[3]}
	}
	nulls := pick(rng, 0, 0, 10)
	return func() value.Value {
		if rng.IntN(100) < nulls {
			return value.Null()
		}
		return pick(rng, families...)(rng)
	}
}

func listFrom(n int, draw func() value.Value) value.Value {
	items := make([]value.Value, n)
	for i := range items {
		items[i] = draw()
	}
	return value.List(items...)
}

// scatteredGraph has several components, many sets of labels, and properties that are often absent or of another type.
func scatteredGraph(rng *rand.Rand) string {
	const nodes, component = 36, 12
	var parts []string
	for i := range nodes {
		labels := pick(rng, "", ":A", ":A") + pick(rng, "", ":B") + pick(rng, "", ":C")
		parts = append(parts, fmt.Sprintf("(n%d:N%s {id: %[1]d, k: %[3]s})", i, labels, pick(rng, "null", "0", "1", "2", "3", "1.0", "'a'")))
	}
	for i := range 2 * nodes {
		from := rng.IntN(nodes)
		to := from/component*component + rng.IntN(component)
		parts = append(parts, fmt.Sprintf("(n%d)-[:%s {id: %d, w: %d}]->(n%d)", from, pick(rng, "R", "R", "S"), i, rng.IntN(4), to))
	}
	return "CREATE " + strings.Join(parts, ", ")
}

func (d *database) loadScattered(rng *rand.Rand) {
	d.must("MATCH (n) DETACH DELETE n", nil)
	d.must(scatteredGraph(rng), nil)
}

func TestHashedMembershipChangesNoAnswer(t *testing.T) {
	counts := eachSeedAndSize(t, 4, func(d *database, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 21))
		d.loadScattered(rng)
		for range 60 {
			draw := valueSource(rng)
			parameters := map[string]value.Value{"items": listFrom(30, draw), "list": listFrom(pick(rng, 0, 3, 13, 20), draw), "other": listFrom(20, draw)}
			list := pick(rng, "$list", "$list", "list", "CASE WHEN i < 15 THEN $list ELSE $other END", "$other[..CASE WHEN i < 15 THEN 20 ELSE 12 END]")
			test := pick(rng, "x IN #", "x IN #", "NOT x IN #", "any(y IN # WHERE y = x)", "none(y IN # WHERE x = y)", "all(y IN # WHERE y <> x)",
				"single(y IN # WHERE y = x)", "all(y IN # WHERE y = x)", "any(y IN # WHERE y = coalesce(x, y))", "any(y IN # WHERE y = 1 / (i - i))")
			d.agreesInOrder("WITH $list AS list UNWIND range(0, 29) AS i WITH list, i, $items[i] AS x RETURN "+strings.Replace(test, "#", list, 1), parameters)
		}
		for _, query := range []string{
			"MATCH (m:A) WITH collect(m) AS list MATCH (n) RETURN n.id, n IN list ORDER BY n.id",
			"MATCH (m:A) WITH collect(m) + [null] AS list MATCH (n) RETURN n.id, NOT n IN list ORDER BY n.id",
			"MATCH (m:A) WITH collect(m) AS list MATCH ()-[r]->() RETURN r.id, r IN list ORDER BY r.id",
			"MATCH ()-[s:S]->() WITH collect(s) AS list MATCH ()-[r]->() RETURN r.id, r IN list ORDER BY r.id",
		} {
			d.agreesInOrder(query, nil)
		}
	})
	counts.expect(80)
}

func TestPackedSortsChangeNoAnswer(t *testing.T) {
	counts := eachSeedAndSize(t, 4, func(d *database, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 22))
		d.loadScattered(rng)
		rows, queries := 2100, 12 // more rows than are sorted as they are
		if d.shrunk {
			rows, queries = 70, 60
		}
		direction := func() string { return pick(rng, "", " DESC") }
		for range queries {
			parameters := map[string]value.Value{"a": listFrom(rows, valueSource(rng)), "b": listFrom(rows, valueSource(rng))}
			// Rows with equal keys keep their order.
			d.agreesInOrder(fmt.Sprintf("UNWIND range(0, %d) AS i WITH i, $a[i] AS a, $b[i] AS b ORDER BY a%s, b%s RETURN i, a", rows-1, direction(), direction()), parameters)
		}
		d.agreesInOrder("MATCH (n), ()-[r]->() WITH n, r ORDER BY n.k DESC, r, n DESC RETURN n.id, labels(n), r.id, type(r)", nil)
	})
	counts.expect(100)
}

func TestReadingAheadChangesNoAnswer(t *testing.T) {
	counts := eachSeedAndSize(t, 4, func(d *database, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 23))
		d.loadScattered(rng)
		read := func() string {
			return pick(rng, "a.k", "b.k", "b.id", "r.w", "a.absent", "labels(a)", "labels(b)", "type(r)", "a:A", "b:B|C", "r:S",
				"CASE WHEN r.w = 0 THEN b.k END", "coalesce(a.k, b.k)", "[(b)-[s]->(c) WHERE c.id = a.id | type(s)] = []", "10 / (r.id - 40)")
		}
		for range 50 {
			match := pick(rng, "MATCH (a)-[r]->(b)", "MATCH (a)-[r]-(b)", "MATCH (a:A)<-[r:R|S]-(b:B)", "MATCH (a:N) OPTIONAL MATCH (a)-[r:S]->(b)",
				"MATCH ()-[r]->() WITH r LIMIT 999 MATCH (a)"+pick(rng, "-[r]->", "<-[r:R]-", "-[r:S]-")+"(b)",
				"MATCH (a)-[r:R]->(b) WHERE r.w > 0", "MATCH (a)<-[r:S]-(b) WHERE r.w < 3",
				"MATCH (a)-[r]->(b) WITH a, r, b ORDER BY r.w", "MATCH (a)-[r]->(b) WHERE a.id % 5 = 0 OR b.k = 1")
			d.agreesInOrder(match+pick(rng,
				fmt.Sprintf(" WITH a.id AS i, r.id AS j, %s AS x, %s AS y RETURN i, j, x, y ORDER BY i, j", read(), read()),
				fmt.Sprintf(" WITH toStringOrNull(%s) AS x, count(%s) AS n, sum(b.id) AS total RETURN x, n, total ORDER BY x", read(), read()),
				fmt.Sprintf(" RETURN a.id, r.id ORDER BY %s, a.id, r.id LIMIT 9", read()),
			), nil)
		}
		d.agreesInOrder("MATCH (n:A:B) RETURN n.id ORDER BY n.id", nil)
		// A run from the pool must not answer from what it read of an earlier snapshot.
		for range 3 {
			d.agreesInOrder("MATCH (n:N) WHERE n.id < 2 OR n.id > 33 RETURN sum(n.round), count(*)", nil)
			d.must("MATCH (n:N) SET n.round = coalesce(n.round, 0) + 1", nil)
		}
	})
	counts.expect(75)
}

func TestSharedSearchesChangeNoAnswer(t *testing.T) {
	counts := eachSeedAndSize(t, 4, func(d *database, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 24))
		d.loadScattered(rng)
		for range 16 {
			pairs := fmt.Sprintf("MATCH (x:N), (y:N) WHERE x.id %% 12 = %d AND x <> y WITH x, y ORDER BY %s LIMIT 999 ", rng.IntN(12), pick(rng, "x.id, y.id", "y.id, x.id"))
			arrow := fmt.Sprintf(pick(rng, "-[rs%s]-", "-[rs%s]->", "<-[rs%s]-"), pick(rng, "*", "*", ":R*", "*..2", "*..3"))
			path := fmt.Sprintf(pick(rng, "(x)%s(y)", "(y)%s(x)"), arrow)
			where := pick(rng, "", "", " WHERE all(r IN rs WHERE r.w > 0)", " WHERE all(r IN rs WHERE r.w <> y.id % 4)", " WHERE all(n IN nodes(p) WHERE n.id % 7 > 0)")
			d.agreesInOrder(pairs+"MATCH p = shortestPath("+path+")"+where+" RETURN x.id, y.id, length(p), nodes(p)[0].id, nodes(p)[-1].id ORDER BY x.id, y.id", nil)
			d.agreesInOrder(pairs+"MATCH p = allShortestPaths("+path+")"+where+" RETURN x.id, y.id, [r IN rs | r.id] AS ids ORDER BY x.id, y.id, ids", nil)
		}
	})
	counts.expect(80)
}
