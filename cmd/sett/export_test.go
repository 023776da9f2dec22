package main

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/internal/valuegen"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

var (
	awkward = []string{
		"a", "b", "id", "label", "type", "from", "to", "~id", ":ID", ":PROPERTIES", "age:int", "$type", "a b", " a", "a;b", "a,b", "a\tb", "a|b", `"`, `\"`, `x\`, "`", "[1]", `["A"]`,
		"=1+1", "+1", "-x", "@SUM(A1)", " =1", "\t=1", "'=1", "a\nb", "a\r\nb", "\r", "\x00", "\x1b[2J", "\ufeffa", "\u00a0", "\u200b", "é", "🦡", "1,234", "007", "null", "sep=;",
	}
	names  = rapid.OneOf(rapid.SampledFrom(awkward[:4]), rapid.SampledFrom(awkward), rapid.StringN(1, 5, -1))
	values = rapid.OneOf(
		rapid.Map(rapid.SampledFrom(append([]string{"", " "}, awkward...)), value.String),
		rapid.Custom(valuegen.Parameter).Filter(func(v value.Value) bool { return builtin.Storable(v) == nil }))
)

// drawGraph draws nodes and relationships, which share so few keys that each has values of several kinds.
var drawGraph = rapid.Custom(func(t *rapid.T) (graph [2]engine.ImportRows) {
	nodes := rapid.IntRange(0, 30).Draw(t, "nodes")
	for e := range graph {
		rows := &graph[e]
		for i := range uint32(nodes) {
			rows.Rows, rows.Names = append(rows.Rows, i), append(rows.Names, rapid.SliceOfN(names, e, 3-2*e).Draw(t, "names"))
			end := rapid.Int64Range(0, int64(nodes-1))
			if e == 1 {
				rows.Starts, rows.Ends = append(rows.Starts, end.Draw(t, "start")), append(rows.Ends, end.Draw(t, "end"))
			}
			for key, v := range rapid.MapOfN(names, values, 0, 6).Draw(t, "properties") {
				rows.Columns = append(rows.Columns, engine.ImportColumn{Key: key, Rows: []uint32{i}, Values: []value.Value{v}})
			}
		}
	}
	return graph
})

// exactly describes the graph by Cypher, with the type of each value, and with nodes known by their order.
func (f fixture) exactly() (lines []string) {
	order := map[value.ID]int{}
	for _, query := range []string{"MATCH (n) RETURN n ORDER BY id(n)", "MATCH ()-[r]->() RETURN r ORDER BY id(r)"} {
		for _, row := range must(f.db.Execute(f.Context(), engine.Request{Query: query})).Rows {
			typed := func(v value.Value) []byte { return plainjson.Style{Typed: true}.Append(nil, wire.Encode(v)) }
			n, r := row[0].Node(), row[0].Relationship()
			if row[0].Kind() == value.KindNode {
				order[n.ID] = len(order)
				lines = append(lines, fmt.Sprintf("%q %s", slices.Sorted(slices.Values(n.Labels)), typed(n.Properties)))
			} else {
				lines = append(lines, fmt.Sprintf("%d %q %d %s", order[r.Start], r.Type, order[r.End], typed(r.Properties)))
			}
		}
	}
	return lines
}

func TestImportReadsAnExportBackWhole(t *testing.T) {
	f, seeds := serve(t), 150
	if testing.Short() {
		seeds = 15
	}
	for seed := range seeds {
		graph := drawGraph.Example(seed)
		must(0, f.db.Import(t.Context(), engine.ImportOptions{}, func(im *engine.Importer) error {
			must(0, im.Add(graph[0]))
			must(0, im.Add(graph[1]))
			return im.Commit(nil, true)
		}))
		want := f.exactly()
		f.sett(fmt.Sprintf("export @%d", seed), 0)
		f.rows(wipe)
		f.sett(fmt.Sprintf("import --nodes @%d/nodes.csv --edges @%[1]d/edges.csv", seed), 0)
		got := f.exactly()
		if len(got) != len(want) || len(want) != 2*len(graph[0].Rows) {
			t.Fatalf("seed %d: %d entities became %d", seed, len(want), len(got))
		}
		for i := range want {
			if got[i] != want[i] {
				t.Fatalf("seed %d:\n got %s\nwant %s", seed, got[i], want[i])
			}
		}
		f.rows(wipe)
		for _, name := range []string{nodesFile, edgesFile} {
			for _, cell := range slices.Concat(must(csv.NewReader(strings.NewReader(f.read(fmt.Sprint(seed, "/", name)))).ReadAll())...) {
				if _, err := strconv.ParseFloat(cell, 64); err != nil && strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
					t.Fatalf("seed %d: a spreadsheet would run the cell %q", seed, cell)
				}
			}
		}
	}
}

func TestAnExportHasTheSchemaAndReplacesNothing(t *testing.T) {
	f := serve(t, "CREATE NODE TYPE P WITH (born: DATE, v: VECTOR(2))", "CREATE UNIQUE INDEX born ON :P(born)",
		"CREATE (:P {born: date('2025-03-04'), v: [1, 2]})-[:K]->(:Q:R {s: '', f: '=1'})")
	f.sett("export @out", 0, "2 nodes and 1 relationship")
	f.sett("export @out", 1, "exists already")
	const want = `:ID,:LABEL,born:date,f:string,s:string,v:json,:PROPERTIES
0,P,2025-03-04,,,"{""$type"":""vector"",""value"":[1.0,2.0]}",
1,"Q;R",,,"",,"{""f"":""=1""}"
`
	if got := f.read("out/nodes.csv"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	other := serve(t)
	other.dir = f.dir
	other.sett("run @out/schema.cypher", 0)
	other.sett("import --nodes @out/nodes.csv --edges @out/edges.csv", 0)
	other.want("CALL db.schema.dump()", f.rows("CALL db.schema.dump()"))
	if got, want := other.exactly(), f.exactly(); !slices.Equal(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAnExportHasHistoriesAndBlobs(t *testing.T) {
	f := serve(t, "CREATE NODE TYPE Product TEMPORAL WITH (sku: STRING, price: INT)", "CREATE EDGE TYPE SELLS TEMPORAL WITH (at: INT)", "CREATE NODE TYPE Firm WITH (logo: BLOB)")
	logo := must(f.db.PutBlob(t.Context(), strings.NewReader(strings.Repeat("logo", 100_000)), engine.BlobOptions{ContentType: "image/png"}))
	for _, statement := range []string{
		"CREATE (f:Firm {logo: '" + logo.ID + "'}) WITH f UNWIND ['lamp', 'desk'] AS sku " +
			"CREATE (f)-[:SELLS {valid_from: '2020-01-01'}]->(:Product {sku: sku, price: 1, valid_from: '2020-01-01'})-[:BY]->(f)",
		"MATCH (p:Product) WHERE p.valid_to IS NULL SET p.price = 2", "MATCH (p:Product {sku: 'lamp'}) WHERE p.valid_to IS NULL SET p.price = 3",
		"MATCH (p:Product {sku: 'desk'}) WHERE p.valid_to IS NULL DELETE p",
		"CREATE TRIGGER audit ON :Firm CREATE BEFORE COMMIT EXECUTE CREATE (:Audit)", "CREATE (:Firm)",
	} {
		f.rows(statement)
	}
	f.sett("export @out", 0)
	const line = "import --nodes @out/nodes.csv --edges @out/edges.csv --blobs @out/blobs"
	other := serve(t)
	other.dir = f.dir
	other.sett(line, 1, "Declare the types first")
	other.sett("run @out/schema.cypher", 0)

	rows := strings.SplitAfter(f.read("out/nodes.csv"), "\n")
	_, lastVersion, _ := strings.Cut(rows[len(rows)-2], ",")
	f.write("overlapping", strings.Join(rows, "")+"99,"+lastVersion)
	other.sett("import --nodes @overlapping", 1, "does not fit")

	other.sett(line+" --batch 2", 0)
	other.sett("run @out/triggers.cypher", 0)
	for _, query := range []string{
		"CALL db.schema.dump()", allNodes, "MATCH (:Firm)-[r:SELLS]->(p:Product)-[:BY]->() RETURN properties(r), properties(p)",
		"MATCH (:Firm)-[:SELLS]->(p) RETURN p.sku, p.price AS OF VALID_TIME '2021-01-01'",
	} {
		other.want(query, f.rows(query))
	}
	other.want("MATCH (:Firm)-[:SELLS]->(p:Product {sku: 'lamp'}) RETURN p.price", "1; 2; 3")
	if got := must(other.db.StatBlob(t.Context(), logo.ID)); got.Size != logo.Size || got.ContentType != logo.ContentType {
		t.Errorf("the blob %+v became %+v", logo, got)
	}
}
