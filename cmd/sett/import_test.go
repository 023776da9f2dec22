package main

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	allNodes = "MATCH (n) RETURN labels(n), properties(n)"
	allEdges = "MATCH (a)-[r]->(b) RETURN a.name, type(r), properties(r), b.name"
	wipe     = "MATCH (n) DETACH DELETE n"
)

func TestImportReadsEachKindOfHeader(t *testing.T) {
	f := serve(t, "CREATE NODE TYPE Typed WITH (id: INT, born: DATE, v: VECTOR(2), tags: LIST<INT>, at: GEO, m: MAP) SCHEMA VALIDATED",
		"CREATE EDGE TYPE RATED WITH (stars: FLOAT)")
	for name, c := range map[string]struct{ nodes, edges, line, wantNodes, wantEdges string }{
		"plain": {"id,name,age\n007,Ann,30\n7,\"\",\n", "Source,Target,w\n007,7,1\n", "--edges K=@e --nodes A:B=@n",
			"['A', 'B'] {age: '30', id: '007', name: 'Ann'}; ['A', 'B'] {id: '7', name: ''}", "'Ann' 'K' {w: '1'} ''"},
		"plain, with names in columns": {"id,label,name\na,A,Ann\n", "from,to,type\na,a,K\n", "--nodes @n --edges @e",
			"['A'] {id: 'a', name: 'Ann'}", "'Ann' 'K' {} 'Ann'"},
		"declared types": {"id;name;born;v;tags;at;m\n1;12;4 Mar 2025;[1, 0.5];\"1;2\";{x: 1, y: 2};\"{\"\"a\"\": 1}\"\n", "from;to;stars\n1;1;2,5\n",
			"--nodes Typed=@n --edges RATED=@e",
			"['Typed'] {at: point({srid: 7203, x: 1.0, y: 2.0}), born: 2025-03-04, id: 1, m: {a: 1}, name: '12', tags: [1, 2], v: [1.0, 0.5]}", "'12' 'RATED' {stars: 2.5} '12'"},
		"neo4j-admin": {"n:ID(P){id-type:long},name,:LABEL,x:IGNORE,:IGNORE,ok:boolean,s:string[],dc:title:string\n1,Ann,A;B,1,2,YES,a;b\\;c,t\n",
			":START_ID(P),:END_ID(P),:TYPE,for:duration\n1,1,K,P1D\n1,1,,\n", "--nodes @n --edges L=@e",
			"['A', 'B'] {`dc:title`: 't', n: 1, name: 'Ann', ok: true, s: ['a', 'b;c']}", "'Ann' 'K' {for: P1D} 'Ann'; 'Ann' 'L' {} 'Ann'"},
		"Gremlin": {"~id,~label,name:String(single),d:Date\nv1,A,Ann,2025-03-04T10:00:00Z\n", "~id,~from,~to,~label,w:Double\ne1,v1,v1,K,1\n", "--nodes @n --edges @e --id-property key",
			"['A'] {d: 2025-03-04T10:00Z, key: 'v1', name: 'Ann'}", "'Ann' 'K' {key: 'e1', w: 1.0} 'Ann'"},
		"JSON Lines": {`{"id": 9007199254740993, "name": "Ann", "born": "2025-03-04", "x": {"$type": "bytes", "value": "AQ=="}}` + "\r\r" + `{"id": 2, "name": null}`,
			`{"from": "9007199254740993", "to": 2, "type": "K", "w": [1.0]}`, "--nodes Typed=@n --edges @e",
			"['Typed'] {born: 2025-03-04, id: 9007199254740993, name: 'Ann', x: bytes(01)}; ['Typed'] {id: 2}", "'Ann' 'K' {w: [1.0]} null"},
		"JSON of the REST API": {`{"id": 5, "labels": ["A"], "properties": {"name": "Ann", "id": "x"}}`, `{"id": 1, "type": "K", "start": 5, "end": 5, "properties": {}}`,
			"--nodes @n --edges @e", "['A'] {id: 'x', name: 'Ann'}", "'Ann' 'K' {} 'Ann'"},
		"JSON of APOC": {`{"type": "node", "id": "5", "labels": ["A"]}`, `{"type": "relationship", "id": "1", "label": "K", "start": {"id": "5"}, "end": {"id": "5"}}`,
			"--nodes @n --edges @e", "['A'] {}", "null 'K' {} null"},
		"a header in a file of its own": {":ID|name\n", "1|Ann\n2|Bo\n", "--nodes A=@n,@e", "['A'] {name: 'Ann'}; ['A'] {name: 'Bo'}", ""},
		"one id in two plain files":     {"id\n1\n", "id\n1\n", "--nodes A=@n B=@e", "['A'] {id: '1'}; ['B'] {id: '1'}", ""},
	} {
		t.Run(name, func(t *testing.T) {
			f := fixture{t, f.db, f.addr, t.TempDir()}
			f.rows(wipe)
			f.write("n", c.nodes, "e", c.edges)
			f.sett("import "+c.line, 0, "Imported")
			f.want(allNodes, c.wantNodes)
			f.want(allEdges, c.wantEdges)
		})
	}
}

func TestImportReadsFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "id,name,w:float,n:int,born:date\n1,José,1234.5,1200,2025-04-03\n2,\"Ann\nLee\",0.125,7,2025-12-25\n"
	const want = "['P'] {born: 2025-04-03, id: '1', n: 1200, name: 'José', w: 1234.5}; ['P'] {born: 2025-12-25, id: '2', n: 7, name: 'Ann\\nLee', w: 0.125}"
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	var gzipped, zipped bytes.Buffer
	g, z := gzip.NewWriter(&gzipped), zip.NewWriter(&zipped)
	must(io.WriteString(io.MultiWriter(g, must(z.Create("p.csv"))), clean))
	must(0, g.Close())
	must(0, z.Close())
	f := serve(t)
	for name, file := range map[string]string{
		"clean": clean, "gzip": gzipped.String(), "zip": zipped.String(), "BOM": "\ufeff" + clean,
		"Excel's Unicode text": must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(with(",", "\t"))),
		"Windows-1252":         must(charmap.Windows1252.NewEncoder().String(clean)),
		"German":               "sep=;\r\n" + with(",", ";", "1234.5", "1.234,5", "0.125", "0,125", "1200", "1.200", "2025-04-03", "03.04.2025", "2025-12-25", "25.12.2025"),
		"American":             "People, 2025\n\n" + with("1234.5", `"1,234.5"`, "1200", `"1,200"`, "2025-04-03", "4/3/2025", "2025-12-25", "12/25/2025"),
		"typed by hand":        with(",\"", ",\"", ",", ", ", "2025-04-03", "3 Apr 2025\n"),
	} {
		f.rows(wipe)
		f.write("p", file)
		if status, output := f.run("import --nodes P=@p", ""); status != 0 || f.rows(allNodes) != want {
			t.Errorf("%s: got %s\n%s", name, f.rows(allNodes), output)
		}
	}
}

func TestAnAmbiguousFileNamesTheFlagThatSettlesIt(t *testing.T) {
	f := serve(t)
	for _, c := range []struct{ file, flag, value, want string }{
		{"x:date\n03/04/2025\n", "--date-order", "mdy", "2025-03-04"},
		{"x:date\n4-Mar-25\n", "--first-year", "1920", "1925-03-04"},
		{"x:float;y\n1,234;a\n", "--decimal", "comma", "1.234"},
		{"x;a|b\n1;2|3\n", "--delimiter", ";", "'1'"},
		{"x,y\n1\n", "--short-rows", "", "'1'"},
		{must(charmap.Windows1251.NewEncoder().String("x\nПривет\n")), "--encoding", "cp1251", "'Привет'"},
	} {
		f.rows(wipe)
		f.write("p", c.file)
		f.sett("import --nodes @p", 1, c.flag, "Nothing was imported")
		f.sett("import --nodes @p "+c.flag+" "+c.value, 0)
		f.want("MATCH (n) RETURN n.x", c.want)
	}
}

func TestABadRowLeavesNothingBehind(t *testing.T) {
	f := serve(t, "CREATE NODE TYPE P WITH (id: INT, email: STRING NOT NULL, age: INT)", "CREATE UNIQUE INDEX ON :P(email)",
		"CREATE (:P {email: 'taken'})", "CREATE EDGE TYPE K WITH (w: INT NOT NULL)")
	const good = "id,email,age\n1,a,30\n"
	for _, c := range []struct{ nodes, edges, want string }{
		{good + "2,b,old\n", "", `n, line 3, column 3 (age): "old" is not a number`},
		{good + "2,\"b\nc\",3,4\n", "", "n, line 4, column 4: the row has 4 fields"},
		{good + "2,\"b,3\n", "", "n, line 3, column 2 (email): the quote that opens here is never closed"},
		{good + "1,b,3\n", "", "n, line 3, column 1 (id): an earlier node has the id '1'"},
		{good + "\n2,a,3\n", "", "n, line 4, column 2 (email): node"},
		{good + "2,taken,3\n3,,\n", "", "n, line 3, column 2 (email): node 0 already exists"},
		{good + "2,,3\n", "", "n, line 3, column 2 (email): node"},
		{good + "id,email,age\n", "", "n, line 3, column 1 (id): the row repeats the header"},
		{"id,emial\n1,a\n", "", "Did you mean `email`?"},
		{"id,age:itn\n", "", "n, line 1, column 2 (age:itn): there is no type `itn`. Did you mean `int`?"},
		{"", "", "the file is empty"},
		{`{"email": "a"}` + "\n" + `{"email": "b", "age": "x"}`, "", "n, line 2, column 16 (age)"},
		{`{"email": "a"}` + "\n" + `{"id": 1, "email": "a"}`, "", "n, line 2, column 11 (email)"},
		{`{"email": "a"}` + "\n" + `{"email": }`, "", "n, line 2, column 11: malformed JSON"},
		{`{"email": "a", "age": [{"a": 1}]}`, "", "n, line 1, column 16 (age)"},
		{good, "from,to,w\n1,1,1\n1,\x1b2,1\n", `e, line 3, column 2 (to): no node has the id '\u001B2'`},
		{good, "from,to,w\n1,1,\n", "e, line 2, column 3 (w): relationship"},
		{good, "a,b\n", "e, line 1, column 1 (a): relationships need a column for each end"},
	} {
		f.write("n", c.nodes, "e", c.edges)
		line := "import --nodes P=@n"
		if c.edges != "" {
			line += " --edges K=@e"
		}
		f.sett(line, 1, c.want, "Nothing was imported")
		f.want("MATCH (n) RETURN count(n)", "1")
	}
	f.sett("import --nodes @absent", 1, "no such file")
	for _, wrong := range []string{"", "@n", "--nodes @n --resume", "--nodes @n --decimal x", "--edges A:B=@e", "--nodes =@n", "--nodes @n --encoding none"} {
		f.sett("import "+wrong, 2)
	}
}

func TestSkippedRowsAreListedInOrder(t *testing.T) {
	for _, batch := range []string{"", " --batch 2"} {
		f := serve(t, "CREATE UNIQUE INDEX mail ON :P(email)")
		f.write("n", "id,email,age:int\n1,a,1\n2,a,2\n=3,c,x\n4,\"d\"d,4\n5,e,5\n6,e,6\n", "e", "from,to\n1,5\n1,2\n=3,1\n5,1\n9,9\n")
		f.sett("import --nodes P=@n --edges K=@e --skip-bad-rows --rejects @n", 1, "would replace")
		f.sett("import --nodes P=@n --edges K=@e --skip-bad-rows --rejects @r"+batch, 0, "Imported 2 nodes and 2 relationships", "Skipped 7 bad rows")
		f.want("MATCH (a)-->(b) RETURN a.id, b.id", "'1' '5'; '5' '1'")
		lines := strings.Split(f.read("r"), "\n")
		for i, want := range [][2]string{
			{"file,line,column,name,reason", "row"}, {"n,3,2,email,", `"2,a,2"`}, {"n,4,3,age:int,", `"'=3,c,x"`}, {"n,5,2,email,", `"4,""d""d,4"`}, {"n,7,2,email,", `"6,e,6"`},
			{"e,3,2,to,", `"1,2"`}, {"e,4,1,from,", `"'=3,1"`}, {"e,6,1,from,", `"9,9"`},
		} {
			if !strings.HasPrefix(lines[i], want[0]) || !strings.HasSuffix(lines[i], want[1]) {
				t.Errorf("line %d of the rejects is %s, want %s", i+1, lines[i], want)
			}
		}
	}
}

func TestRelationshipsBetweenNodesThatAreThere(t *testing.T) {
	f := serve(t, "CREATE (:P {id: 1, name: 'Ann'}), (:C {code: 'x', name: 'Oslo'}), (:C {code: 'y'}), (:C {code: 'y'})")
	f.write("e", ":START_ID(P),:END_ID(C.code)\n1,x\n", "twice", ":START_ID(P),:END_ID(C.code)\n1,y\n", "plain", "from,to\n1,1\n", "n", "id\n1\n")
	f.sett("import --edges IN=@e", 0, "in the database")
	f.sett("import --edges IN=@twice", 1, "several nodes in the database")
	f.sett("import --edges IN=@plain", 1, ":START_ID(Label.property)")
	f.sett("import --nodes A=@n B=@n --edges IN=@plain", 1, "nodes of several labels")
	f.want(allEdges, "'Ann' 'IN' {} 'Oslo'")
	f.sett("import --nodes A=@n B=@n --edges B:TO:A=@plain A:TO:P=@plain", 0)
	f.want("MATCH (a)-[:TO]->(b) RETURN labels(a), labels(b)", "['A'] ['P']; ['B'] ['A']")
}

// chain returns files of n nodes, and of a relationship from each to the next.
func chain(n int) (nodes, edges string) {
	nodes, edges = "id,n:int\n", "from,to\n"
	for i := range n {
		nodes, edges = nodes+fmt.Sprintf("k%d,%d\n", i, i), edges+fmt.Sprintf("k%d,k%d\n", i, (i+1)%n)
	}
	return nodes, edges
}

const chained = "MATCH (a) OPTIONAL MATCH (a)-->(b) RETURN count(DISTINCT a), count(b), sum(CASE WHEN b.n = (a.n + 1) % 25 THEN 1 ELSE 0 END)"

func TestABatchedImportResumesAfterItsBadRowIsCorrected(t *testing.T) {
	f := serve(t)
	nodes, edges := chain(25)
	const line = "import --nodes P=@n --edges K=@e --batch 10"
	f.write("n", nodes, "e", strings.Replace(edges, "k17,k18", "k17,k81", 1))
	f.sett(line, 1, "e, line 19, column 2", "Committed so far: 25 nodes and 15 relationships")
	f.want(chained, "25 15 15")

	f.write("n", strings.Replace(nodes, "k3,3", "k3,4", 1), "e", edges)
	f.sett(line, 1, "are not those", "--restart")
	f.write("n", nodes)
	f.sett(line, 0, "Resumed after the 40 rows", "Imported 25 nodes and 25 relationships")
	f.sett(line+" --resume", 0, "Nothing was added")
	f.want(chained, "25 25 25")

	f.write("e", edges+"k0,k0\n")
	f.sett(line+" --resume", 1, "are not those")
	f.write("e", edges+"k0,none\n")
	f.sett(line, 1, "Committed so far: 25 nodes and 25")
	f.want(chained, "50 50 50")

	f.rows(wipe)
	f.write("e", edges)
	f.sett(line, 1, "deleted since", "--restart")
	f.sett(line+" --restart", 0)
	f.want(chained, "25 25 25")
}

func TestImportFiresTriggers(t *testing.T) {
	f := serve(t, "CREATE (:Count {n: 0})", "CREATE TRIGGER count ON :P CREATE BEFORE COMMIT EXECUTE MATCH (c:Count) SET c.n = c.n + 1, c.q = 1 / ($after.n - 7)")
	nodes, edges := chain(25)
	f.write("n", nodes, "e", edges)
	f.sett("import --nodes P=@n", 1, "n, line 9", "the trigger `count` failed", "Nothing was imported")
	// Each part reads what the one before it wrote.
	f.sett("import --nodes P=@n --edges K=@e --batch 3 --skip-bad-rows --rejects @r", 0, "24 nodes and 23 relationships", "3 bad rows")
	f.want("MATCH (c:Count) RETURN c.n", "24")
}
