package engine_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

// modelVersion is a version of the node with the key a, or of a relationship from a to b.
type modelVersion struct {
	a, b, value int
	from, to    time.Time // a zero to is no end
	tombstone   bool
}

func (v modelVersion) overlaps(t0, t1 time.Time) bool {
	return !v.tombstone && t0.Before(t1) && v.from.Before(t1) && (v.to.IsZero() || v.to.After(t0))
}

func (v modelVersion) activeAt(t time.Time) bool { return v.overlaps(t, t.Add(1)) }

// timeline is what a database of temporal types should hold after a commit. Later versions come last.
type timeline struct {
	committed    time.Time
	nodes, edges []modelVersion
}

func (m *timeline) latest(key int) *modelVersion {
	for i := range slices.Backward(m.nodes) {
		if m.nodes[i].a == key {
			return &m.nodes[i]
		}
	}
	return nil
}

func day(n int) time.Time { return time.Date(2020, 1, 1+n, 0, 0, 0, 0, time.UTC) }

// step makes a random write, both in the database and in the model.
func (m *timeline) step(t *testing.T, db *engine.DB, random *rand.Rand) {
	const keys, days = 5, 8
	a := random.IntN(keys)
	b := random.IntN(keys)
	value := random.IntN(4)
	from := day(random.IntN(days))
	to := from.AddDate(0, 0, random.IntN(5))
	run := func(refused bool, query string) *engine.Result {
		t.Helper()
		zone := time.FixedZone("", 3600*(random.IntN(5)-2))
		result, err := db.Execute(t.Context(), request(query, "a", a, "b", b, "value", value, "from", from.In(zone), "to", to.UnixMilli()))
		if refused != status.Is(err, status.ConstraintValidationFailed) || err != nil && !refused {
			t.Fatalf("%s for %d, %d, %s to %s: should be refused: %t, but got %v", query, a, b, from, to, refused, err)
		}
		if err != nil {
			return nil
		}
		m.committed = result.Timestamp
		return result
	}
	// follow adds the version that a write has begun. Only the database knows its exact time.
	follow := func(next modelVersion, query string) {
		before := m.committed
		result := run(false, query+" RETURN max(n.valid_from)")
		if next.from = result.Rows[0][0].Time(); next.from.Before(before) || next.from.After(result.Timestamp) {
			t.Fatalf("a version that was written between %s and %s begins at %s", before, result.Timestamp, next.from)
		}
		if last := m.latest(a); last.to.IsZero() {
			last.to = next.from
		}
		m.nodes = append(m.nodes, next)
	}
	const node, pair = "MATCH (n:N {key: $a}) ", "MATCH (x:N {key: $a}), (y:N {key: $b}) WITH x, y ORDER BY rand() LIMIT 1 "
	last := m.latest(a)
	edge := slices.IndexFunc(m.edges, func(e modelVersion) bool { return e.a == a && e.b == b && e.from.Equal(from) })
	switch op := random.IntN(40); {
	case last == nil:
		run(false, "CREATE (:N {key: $a, value: $value, valid_from: $from})")
		m.nodes = append(m.nodes, modelVersion{a: a, value: value, from: from})
	case op < 12 && last.to.IsZero() && !last.tombstone && last.value != value:
		follow(modelVersion{a: a, value: value}, node+"SET n.value = -1, n += {value: $value}")
	case op < 12:
		run(false, node+"SET n.value = $value") // the same value, or a node that has ended
	case op == 12 && !last.tombstone:
		follow(modelVersion{a: a, value: last.value, tombstone: true}, node+"DELETE n")
	case op == 13 && !last.tombstone:
		if run(!to.After(last.from), node+"SET n.valid_to = $to") != nil {
			last.to = to
		}
	case m.latest(b) == nil:
	case op < 30 || len(m.edges) == 0:
		created, query := modelVersion{a: a, b: b, value: value, from: from}, "CREATE (x)-[:E {value: $value, valid_from: $from}]->(y)"
		if op%2 == 0 {
			created.to, query = to, "CREATE (x)-[:E {value: $value, valid_from: $from, valid_to: $to}]->(y)"
		}
		if run(edge >= 0 || created.to.Equal(from) || last.tombstone || m.latest(b).tombstone, pair+query) != nil {
			m.edges = append(m.edges, created)
		}
	default:
		edge = random.IntN(len(m.edges))
		a = m.edges[edge].a
		b = m.edges[edge].b
		from = m.edges[edge].from
		const match = "MATCH ({key: $a})-[r:E {valid_from: $from}]->({key: $b}) "
		if op < 33 {
			run(false, match+"DELETE r")
			m.edges = slices.Delete(m.edges, edge, edge+1)
		} else if run(!to.After(from), match+"SET r.valid_to = $to, r.value = $value") != nil {
			m.edges[edge].to, m.edges[edge].value = to, value
		}
	}
}

// answers returns the rows that some queries should give, for the times $t0 and $t1.
func (m *timeline) answers(t0, t1 time.Time) map[string][]string {
	answers := map[string][]string{}
	add := func(when bool, query string, cells ...any) {
		answers[query] = slices.Clip(answers[query])
		if when {
			answers[query] = append(answers[query], strings.ReplaceAll(strings.TrimSpace(fmt.Sprintln(cells...)), " ", " | "))
		}
	}
	micros := func(t time.Time) any {
		if t.IsZero() {
			return "null"
		}
		return t.UnixMicro()
	}
	const valid = " AS OF VALID_TIME $t0"
	nodes, edges := 0, 0
	for _, n := range m.nodes {
		add(true, "MATCH (n:N) RETURN n.key, n.value, n.valid_from.epochSeconds * 1000000 + n.valid_from.microsecond, "+
			"n.valid_to.epochSeconds * 1000000 + n.valid_to.microsecond, n.__deleted__ IS NOT NULL", n.a, n.value, micros(n.from), micros(n.to), n.tombstone)
		add(n.value == 1, "MATCH (n:N {value: 1}) RETURN n.key", n.a)
		add(n.activeAt(t0), "MATCH (n:N) WHERE temporal_active_at(n, $t0) RETURN n.key, n.value", n.a, n.value)
		add(n.activeAt(t0), "MATCH (n) RETURN n.key, n.value"+valid, n.a, n.value)
		add(n.activeAt(t0) && n.value > 1, "MATCH (n:N) WHERE n.value > 1 RETURN n.key"+valid, n.a)
		if n.activeAt(t0) {
			nodes++
		}
	}
	for _, e := range m.edges {
		add(e.activeAt(t0) && e.a == 1, "MATCH (x {key: 1}) WITH x SKIP 0 WITH x ORDER BY x.valid_from DESC LIMIT 1 "+
			"MATCH (x)-[r:E]->(y) WHERE temporal_active_at(r, $t0) RETURN y.key, r.value", e.b, e.value)
		add(e.overlaps(t0, t1), "MATCH (x)-[r:E]->(y) WHERE temporal_overlaps(r, $t0, $t1) RETURN x.key, y.key, r.value", e.a, e.b, e.value)
		for _, x := range m.nodes {
			for _, y := range m.nodes {
				if x.a != e.a || y.a != e.b {
					continue
				}
				add(x.value == 2, "MATCH (x:N {value: 2})-[r:E]->(y:N) RETURN x.key, r.value, y.key, y.value", x.a, e.value, y.a, y.value)
				active := e.activeAt(t0) && x.activeAt(t0) && y.activeAt(t0)
				add(active, "MATCH (x)-[r]->(y) RETURN x.value, r.value, y.value"+valid, x.value, e.value, y.value)
				add(active && e.from.After(day(2)), "MATCH (y:N)<-[r:E]-(x:N) WHERE r.valid_from > '2020-01-03' RETURN x.key, y.key"+valid, x.a, y.a)
				if active {
					edges++
				}
			}
		}
	}
	add(true, "MATCH (n:N) RETURN count(n)"+valid, nodes)
	add(true, "MATCH (:N)-[r:E]->() RETURN count(r)"+valid, edges)
	return answers
}

// verify asks about a random time at which a version begins or ends, or the instant before it.
func (m *timeline) verify(t *testing.T, db *engine.DB, random *rand.Rand, prefix, suffix string) (rows int) {
	t.Helper()
	var times []time.Time
	for _, v := range slices.Concat(m.nodes, m.edges) {
		times = append(times, v.from, v.from.Add(-1))
		if !v.to.IsZero() {
			times = append(times, v.to, v.to.Add(-1))
		}
	}
	t0, t1 := times[random.IntN(len(times))], times[random.IntN(len(times))]
	if t1.Before(t0) {
		t1 = t0.AddDate(0, 0, 1)
	}
	for query, want := range m.answers(t0, t1) {
		got := rowTexts(mustRun(t, db, prefix+query+suffix, "t0", t0.In(time.FixedZone("", -7200)), "t1", t1, "committed", m.committed))
		slices.Sort(got)
		if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Fatalf("%s%s%s for %s and %s\n got: %q\nwant: %q", prefix, query, suffix, t0, t1, got, want)
		}
		rows += len(got)
	}
	return rows
}

func TestTemporalTypesAgreeWithAModel(t *testing.T) {
	seeds := 6
	if testing.Short() {
		seeds = 1
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			db, random := openDB(t, engine.Options{}), rand.New(rand.NewPCG(uint64(seed), 10))
			for _, statement := range []string{
				"CREATE NODE TYPE N TEMPORAL WITH (key: INT NOT NULL, value: INT)", "CREATE EDGE TYPE E TEMPORAL WITH (value: INT)",
				"CREATE INDEX ON :N(value)", "CREATE UNIQUE INDEX ON :N(key)", "CREATE INDEX ON :N(valid_from)",
			} {
				mustRun(t, db, statement)
			}
			var m timeline
			var past []timeline
			rows := 0
			for range 120 {
				m.step(t, db, random)
				past = append(past, timeline{m.committed, slices.Clone(m.nodes), slices.Clone(m.edges)})
				rows += m.verify(t, db, random, []string{"", "CYPHER optimizer=off "}[random.IntN(2)], "")
				rows += past[random.IntN(len(past))].verify(t, db, random, "", " AS OF TIMESTAMP $committed")
			}
			if len(m.nodes) < 10 || rows < 1000 {
				t.Errorf("the run made only %d versions, and compared %d rows", len(m.nodes), rows)
			}
			restored := restoredAndChecked(t, db)
			for range 10 {
				m.step(t, restored, random)
				m.verify(t, restored, random, "", "")
			}
		})
	}
}

// restoredAndChecked returns a database made from a backup of db, in which a check finds no fault.
func restoredAndChecked(t *testing.T, db *engine.DB) *engine.DB {
	t.Helper()
	var backup bytes.Buffer
	dir := t.TempDir()
	if _, err := db.Backup(t.Context(), &backup); err != nil {
		t.Fatal(err)
	}
	if err := engine.Restore(t.Context(), &backup, dir); err != nil {
		t.Fatal(err)
	}
	if problems, err := engine.Check(t.Context(), dir, engine.Options{}); err != nil || len(problems) > 0 {
		t.Fatalf("the check found %q, %v", problems, err)
	}
	return openDir(t, dir, engine.Options{})
}

func TestSearchesAtAValidTime(t *testing.T) {
	db := openDB(t, engine.Options{})
	mustRun(t, db, "CREATE NODE TYPE Page TEMPORAL")
	mustRun(t, db, "CREATE TEXT INDEX words ON :Page(text)")
	mustRun(t, db, "CREATE VECTOR INDEX places ON :Page(at) OPTIONS {dimensions: 2, metric: 'euclidean'}")
	mustRun(t, db, "UNWIND range(1, 200) AS n CREATE (:Page {n: n, valid_from: n, text: CASE WHEN n < 4 THEN 'badger' ELSE 'fox' END, at: [n, 0]})")
	mustRun(t, db, "MATCH (p:Page) WHERE p.n IN [1, 7] SET p.text = CASE p.n WHEN 1 THEN 'fox' ELSE 'badger badger' END, p.at = [8 - p.n, 0]")
	for _, c := range []struct{ query, operator, then, now string }{
		{"MATCH (p:Page) WHERE text_match(p.text, 'badger') RETURN p.n ORDER BY p.n", "TextIndexSearch", "1; 2; 3", "2; 3; 7"},
		{"MATCH (p:Page) WHERE text_match(p.text, 'badger') RETURN p.text ORDER BY text_score(p.text, 'badger') DESC LIMIT 1", "TextIndexSearch", "'badger'", "'badger badger'"},
		{"MATCH (p:Page) RETURN p.n ORDER BY vector_distance(p.at, [0, 0]) LIMIT 2", "VectorIndexSearch", "1; 2", "7; 2"},
	} {
		wantRows(t, db, c.then, c.query+" AS OF VALID_TIME 1000")
		wantRows(t, db, c.now, c.query+" AS OF VALID_TIME now()")
		if plan := mustRun(t, db, "EXPLAIN "+c.query+" AS OF VALID_TIME 1000").Plan.String(); !strings.Contains(plan, c.operator) {
			t.Errorf("%s does not use %s:\n%s", c.query, c.operator, plan)
		}
	}
}
