package fuzz_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/value"
)

// A model is a graph that the test holds itself, and hands to queries as lists of maps. A query on those lists
// reads no graph, so it shares no shortcut with the pattern that it spells out, as optimizer=off does.
type model struct {
	labels [][]string // by the property id of the node
	rels   []arc
}

// arc is a relationship as it is followed from one of its ends.
type arc struct {
	id, from, to int
	relType      string
}

// newModel makes a graph with loops and parallel relationships. Every node is an A, and the even ones are Bs.
// All relationships of the type T but one are between Bs, so the counts just fail to imply that label.
func newModel(rng *rand.Rand) *model {
	const nodes = 10
	m := &model{}
	for id := range nodes {
		m.labels = append(m.labels, []string{"A", "B"}[:2-id%2])
	}
	add := func(from, to int, relType string) { m.rels = append(m.rels, arc{len(m.rels), from, to, relType}) }
	for range 14 + rng.IntN(8) {
		add(rng.IntN(nodes), rng.IntN(nodes), pick(rng, "R", "R", "S"))
	}
	for range 4 {
		add(2*rng.IntN(nodes/2), 2*rng.IntN(nodes/2), "T")
	}
	add(1, 3, "T")
	return m
}

func (m *model) create() string {
	var parts []string
	for id, labels := range m.labels {
		parts = append(parts, fmt.Sprintf("(n%d:%s {id: %[1]d, k: %[3]d})", id, strings.Join(labels, ":"), id*7%10))
	}
	for _, r := range m.rels {
		parts = append(parts, fmt.Sprintf("(n%d)-[:%s {id: %d}]->(n%d)", r.from, r.relType, r.id, r.to))
	}
	return "CREATE " + strings.Join(parts, ", ")
}

func (m *model) parameters() map[string]value.Value {
	var nodes []map[string]any
	for id, labels := range m.labels {
		nodes = append(nodes, map[string]any{"id": id, "k": id * 7 % 10, "isA": slices.Contains(labels, "A")})
	}
	arcs := slices.Clone(m.rels)
	for _, r := range m.rels {
		if r.from != r.to {
			arcs = append(arcs, arc{r.id, r.to, r.from, r.relType})
		}
	}
	return map[string]value.Value{
		"nodes":  listOf(nodes),
		"rels":   listOf(m.trails(m.rels, 1, 1)),
		"arcs":   listOf(m.trails(arcs, 1, 1)),
		"trails": listOf(m.trails(m.rels, 0, 5)),
		"tours":  listOf(m.trails(arcs, 0, 3)),
	}
}

// trails lists the ways along arcs that repeat no relationship. via is the node after the first step, and id and
// type are those of the last relationship.
func (m *model) trails(arcs []arc, shortest, longest int) (found []map[string]any) {
	var extend func(start, at int, taken []arc)
	extend = func(start, at int, taken []arc) {
		if len(taken) >= shortest {
			trail := map[string]any{"from": start, "to": at, "length": len(taken)}
			if len(taken) > 0 {
				trail["via"] = taken[0].to
				trail["id"], trail["type"] = taken[len(taken)-1].id, taken[len(taken)-1].relType
			}
			found = append(found, trail)
		}
		for _, next := range arcs {
			if len(taken) < longest && next.from == at && !slices.ContainsFunc(taken, func(a arc) bool { return a.id == next.id }) {
				extend(start, next.to, append(taken, next))
			}
		}
	}
	for start := range m.labels {
		extend(start, start, nil)
	}
	return found
}

func listOf(maps []map[string]any) value.Value {
	items := make([]value.Value, len(maps))
	for i, entries := range maps {
		var err error
		if items[i], err = value.Of(entries); err != nil {
			panic(err)
		}
	}
	return value.List(items...)
}

const (
	// fromEach keeps the planner from starting a pattern anywhere but at a.
	fromEach = "MATCH (a) WITH a LIMIT 99 "
	eachPair = "MATCH (a), (b) WITH a, b LIMIT 999 "

	// The parameter rels has each relationship forwards, and arcs has it both ways unless it is a loop. The trails are
	// directed and have up to 5 relationships. The tours are undirected and have up to 3.
	eachRel   = "UNWIND $rels AS r WITH r "
	eachTrail = "UNWIND $trails AS t WITH t "
	eachTour  = "UNWIND $tours AS t WITH t "
	eachNode  = "UNWIND $nodes AS n WITH n "
	// lengths gives each pair of ends with the lengths of the trails t between them, in order.
	lengths = "WITH t ORDER BY t.length WITH t.from AS a, t.to AS b, collect(t.length) AS all "
)

// spellings holds queries that take a shortcut, each with a query on the model that has the same rows.
var spellings = [][2]string{
	// Counting by degree, with the memo and with relationships to leave out.
	{
		"MATCH (a)-->(b) MATCH (b)-->(c) MATCH (c)-->() RETURN count(*)",
		eachRel + "UNWIND $rels AS s WITH r, s WHERE s.from = r.to RETURN sum(size([u IN $rels WHERE u.from = s.to]))",
	},
	{"MATCH ()--()--()--() RETURN count(*)", eachTour + "WHERE t.length = 3 RETURN sum(1)"},
	{fromEach + "MATCH (a)-->()-->()-->() RETURN a.id, count(*)", eachTrail + "WHERE t.length = 3 RETURN t.from, sum(1)"},
	{"MATCH (a)-->() RETURN a.id, count(*)", eachRel + "RETURN r.from, sum(1)"},
	{"MATCH (a) RETURN a.id, COUNT { (a)-->()-->() }", eachNode + "RETURN n.id, size([t IN $trails WHERE t.from = n.id AND t.length = 2])"},
	{"MATCH (a) RETURN a.id, COUNT { (a)-[*..2]->() }", eachNode + "RETURN n.id, size([t IN $trails WHERE t.from = n.id AND 0 < t.length <= 2])"},

	// The store's counts, and the labels that they imply.
	{"MATCH (:A) RETURN count(*)", eachNode + "WHERE n.isA RETURN sum(1)"},
	{"MATCH ()-[:R|S]->() RETURN count(*)", eachRel + "WHERE r.type <> 'T' RETURN sum(1)"},
	{fromEach + "MATCH (a)-[:T]->(b:B) RETURN b.id", eachRel + "WHERE r.type = 'T' AND r.to % 2 = 0 RETURN r.to"},
	{fromEach + "MATCH (a)<-[:T]-(b:B) RETURN b.id", eachRel + "WHERE r.type = 'T' AND r.from % 2 = 0 RETURN r.from"},
	{fromEach + "MATCH (a)-->(b:A) RETURN b.id", eachRel + "WHERE $nodes[r.to].isA RETURN r.to"},

	// Lists that are pushed as they are, in windows or joined, and the filters of a column.
	{"MATCH (a)-[r]-(b) RETURN a.id, r.id, b.id", "UNWIND $arcs AS r RETURN r.from, r.id, r.to"},
	{"MATCH (a)-[r]-(b) WHERE r.id % 3 > 0 RETURN r.id, b.id", "UNWIND $arcs AS r WITH r WHERE r.id % 3 > 0 RETURN r.id, r.to"},
	{fromEach + "MATCH (a)--()--(c) WITH a, [c] AS c RETURN a.id, c[0].id", eachTour + "WHERE t.length = 2 RETURN t.from, t.to"},
	{fromEach + "MATCH (a)--()--()--(d) WITH a, [d] AS d RETURN a.id, d[0].id", eachTour + "WHERE t.length = 3 RETURN t.from, t.to"},
	{fromEach + "MATCH (a)--()--(c) WHERE a <> c RETURN a.id, c.id", eachTour + "WHERE t.length = 2 AND t.from <> t.to RETURN t.from, t.to"},
	{fromEach + "MATCH (a)--(b:B) WHERE b <> a RETURN b.id", "UNWIND $arcs AS r WITH r WHERE r.to % 2 = 0 AND r.to <> r.from RETURN r.to"},
	{"MATCH p = (a)-->(b) RETURN nodes(p)[1].id", eachRel + "RETURN r.to"},

	// Closing a cycle, and asking whether two nodes are linked.
	{fromEach + "MATCH (a)--()--()--(a) RETURN a.id, count(*)", eachTour + "WHERE t.length = 3 AND t.from = t.to RETURN t.from, sum(1)"},
	{fromEach + "MATCH (a)--(b)--()-[r]-(a) RETURN a.id, b.id, r.id", eachTour + "WHERE t.length = 3 AND t.from = t.to RETURN t.from, t.via, t.id"},
	{
		fromEach + "MATCH (a)--()--(c) WHERE (a)-->(c) RETURN a.id, c.id",
		eachTour + "WHERE t.length = 2 AND any(r IN $rels WHERE r.from = t.from AND r.to = t.to) RETURN t.from, t.to",
	},
	{
		fromEach + "MATCH (a)--()--(c) WHERE NOT (a)-->(c) RETURN a.id, c.id",
		eachTour + "WHERE t.length = 2 AND none(r IN $rels WHERE r.from = t.from AND r.to = t.to) RETURN t.from, t.to",
	},

	// Sets of ids, dropping repeats, and searching breadth first.
	{"MATCH ()--(b) RETURN count(DISTINCT b)", "UNWIND $arcs AS r RETURN size(collect(DISTINCT r.to))"},
	{"MATCH ()-[r]-() RETURN count(DISTINCT r)", "RETURN size($rels)"},
	{"MATCH ()-[r]-() WITH DISTINCT r RETURN r.id", eachRel + "RETURN r.id"},
	{"MATCH (a)--(b) RETURN a.id, count(DISTINCT b)", "UNWIND $arcs AS r WITH DISTINCT r.from AS a, r.to AS b RETURN a, sum(1)"},
	{fromEach + "MATCH (a)-->(b) MATCH (b)-->(c) RETURN DISTINCT a.id, c.id", eachRel + "UNWIND $rels AS s WITH r, s WHERE s.from = r.to RETURN DISTINCT r.from, s.to"},
	{fromEach + "MATCH (a)-[*..2]->(b) RETURN DISTINCT a.id, b.id", eachTrail + "WHERE 0 < t.length <= 2 RETURN DISTINCT t.from, t.to"},
	{fromEach + "MATCH (a)-[*2..3]->(b) RETURN DISTINCT a.id, b.id", eachTrail + "WHERE 2 <= t.length <= 3 RETURN DISTINCT t.from, t.to"},
	{fromEach + "MATCH (a)-[*..2]-(b) RETURN DISTINCT a.id, b.id", eachTour + "WHERE 0 < t.length <= 2 RETURN DISTINCT t.from, t.to"},
	{fromEach + "MATCH (a)-[*..3]-(b) RETURN DISTINCT a.id, b.id", eachTour + "WHERE 0 < t.length RETURN DISTINCT t.from, t.to"},
	{fromEach + "MATCH (a)--()-[*1..2]-(b) RETURN DISTINCT a.id, b.id", eachTour + "WHERE 1 < t.length RETURN DISTINCT t.from, t.to"},
	{fromEach + "MATCH (a)-[*..2]->(b) RETURN a.id, sum(b.id)", eachTrail + "WHERE 0 < t.length <= 2 RETURN t.from, sum(t.to)"},
	{eachPair + "WHERE (a)-[*..2]->(b) RETURN a.id, b.id", eachTrail + "WHERE 0 < t.length <= 2 RETURN DISTINCT t.from, t.to"},
	{"MATCH (a) RETURN a.id, EXISTS { (a)-[:S]->() }", eachNode + "RETURN n.id, any(r IN $rels WHERE r.from = n.id AND r.type = 'S')"},

	// Trails, and the shortest of them.
	{"MATCH (a)-[*0..5]->(b) RETURN a.id, b.id, count(*)", eachTrail + "RETURN t.from, t.to, sum(1)"},
	{"MATCH (a)-[*0..3]-(b) RETURN a.id, b.id, count(*)", eachTour + "RETURN t.from, t.to, sum(1)"},
	{"MATCH (a) (()-->()-->()){1,2} (b) RETURN a.id, b.id, count(*)", eachTrail + "WHERE t.length IN [2, 4] RETURN t.from, t.to, sum(1)"},
	{eachPair + "MATCH p = ANY SHORTEST (a)-[*..2]->(b) RETURN a.id, b.id, length(p)", eachTrail + "WHERE 0 < t.length <= 2 RETURN t.from, t.to, min(t.length)"},
	{eachPair + "MATCH p = ANY SHORTEST (a)-[*2..4]->(b) RETURN a.id, b.id, length(p)", eachTrail + "WHERE 2 <= t.length <= 4 RETURN t.from, t.to, min(t.length)"},
	{eachPair + "MATCH ALL SHORTEST (a)-[*..3]-(b) RETURN a.id, b.id, count(*)", eachTour + "WHERE t.length > 0 " + lengths + "RETURN a, b, size([n IN all WHERE n = all[0]])"},
	{"MATCH p = SHORTEST 6 (a)-[*2..5]->(b) RETURN a.id, b.id, length(p)", eachTrail + "WHERE t.length > 1 " + lengths + "UNWIND all[..6] AS n RETURN a, b, n"},
	{"MATCH p = SHORTEST 2 (a)-[*..4]->()-[:S]->(b) RETURN a.id, b.id, length(p)", eachTrail + "WHERE t.length > 1 AND t.type = 'S' " + lengths + "UNWIND all[..2] AS n RETURN a, b, n"},

	// Joins.
	{"MATCH (a)-->(b)-->(c) USING JOIN ON b RETURN a.id, b.id, c.id", eachTrail + "WHERE t.length = 2 RETURN t.from, t.via, t.to"},
	{"MATCH (a), (b) WHERE a.id % 3 = b.k % 3 RETURN a.id, b.id", eachNode + "UNWIND $nodes AS o WITH n, o WHERE n.id % 3 = o.k % 3 RETURN n.id, o.id"},
	{"MATCH (a {id: 1})-[:T]->(b {id: 3})<-[*0..0]-(c {id: 3}) USING JOIN ON b RETURN c.id", "RETURN 3"},
	{"MATCH (a), (b) RETURN a.id, b.id", eachNode + "UNWIND $nodes AS o RETURN n.id, o.id"},

	// Seeks.
	{"MATCH (n:A) USING INDEX n:A(k) WHERE 2 < n.k < 7 RETURN n.id", eachNode + "WHERE n.isA AND 2 < n.k < 7 RETURN n.id"},
	{"MATCH (n:A) USING INDEX n:A(k) WHERE n.k IN [4, 2, 4.0] RETURN n.id", eachNode + "WHERE n.isA AND n.k IN [2, 4] RETURN n.id"},
	{"MATCH (n:A) USING INDEX SEEK n:A(k) WHERE n.k < 5 OR n.k = 3 RETURN n.id", eachNode + "WHERE n.isA AND n.k < 5 RETURN n.id"},
	{"MATCH (n:A) WHERE n.k > 0 WITH n ORDER BY n.k DESC LIMIT 2 RETURN n.k", "UNWIND [9, 8] AS k RETURN k"},
	{"MATCH (n:A) RETURN max(n.k)", "RETURN 9"},
	{"MATCH (a:B) WITH collect(id(a)) AS ids MATCH (n) WHERE id(n) IN ids RETURN n.id", "UNWIND [0, 2, 4, 6, 8] AS id RETURN id"},
}

func TestShortcutsAgreeWithAModel(t *testing.T) {
	counts := eachSeedAndSize(t, 8, func(d *database, seed uint64) {
		m := newModel(rand.New(rand.NewPCG(seed, 11)))
		d.must("MATCH (n) DETACH DELETE n", nil)
		d.must(m.create(), nil)
		d.must("CREATE INDEX by_id IF NOT EXISTS ON :A(id)", nil)
		d.must("CREATE INDEX by_k IF NOT EXISTS ON :A(k)", nil)
		d.agreesWith(m, "")
		// A cached plan, and a run from its pool, must notice that the label is no longer implied.
		d.must("MATCH (n {id: 3}) REMOVE n:A", nil)
		m.labels[3] = nil
		d.agreesWith(m, ":A")
	})
	counts.expect(90, "NodeIndexSeek", "NodeIndexSeekByRange", "NodeByIdSeek", "NodeHashJoin", "ValueHashJoin", "CartesianProduct", "ShortestPath")
}

// agreesWith checks the spellings whose first query contains part.
func (d *database) agreesWith(m *model, part string) {
	parameters := m.parameters()
	for _, s := range spellings {
		if !strings.Contains(s[0], part) {
			continue
		}
		got, want := d.sortedRows(s[0]), sorted(d.must(unoptimized+s[1], parameters).Rows)
		if difference := fuzz.Difference(want, got); difference != "" {
			d.fail("%s\n%s\ndiffers from the model: %s", m.create(), s[0], difference)
		}
		d.note(s[0], fuzz.Query{})
		d.checked++
		d.withRows += min(len(want), 1)
	}
}
