package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/settdb/sett/bench/internal/neo4j"
	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/social"
	"github.com/settdb/sett/bench/internal/table"
)

var importEdges = flag.Int("import-edges", 10_000_000, "the relationships that the import suite loads")

// bulkImport loads one graph into new servers, by sett import and by LOAD CSV, at two sizes of batch.
func bulkImport(b *bench) {
	l := bulkLoad{dir: b.tempDir()}
	l.graph, l.client = must(social.Write(l.dir, *importEdges)), must(peer.BuildSett())

	var imports, loads []loadCost
	for _, batch := range []int{*importEdges / 100, *importEdges / 10} {
		loaded, imported := l.measure(l.byLoadCSV(batch)), l.measure(l.byImport(batch))
		imports, loads = append(imports, imported), append(loads, loaded)
		b.show(fmt.Sprintf("batches of %d: LOAD CSV, seconds", batch), loaded.seconds)
		b.show("  import, seconds", imported.seconds)
		b.show("  import, times as fast", loaded.seconds/imported.seconds)
		b.show("  import, peak MiB of the client", imported.client/(1<<20))
		b.show("  import, peak MiB of the server", imported.server/(1<<20))
	}
	b.show("import in the larger batches, times LOAD CSV in the smaller", loads[0].seconds/imports[1].seconds)
	b.atLeast("import against LOAD CSV, each at its better batch, times as fast",
		min(loads[0].seconds, loads[1].seconds)/min(imports[0].seconds, imports[1].seconds), 2)
}

type bulkLoad struct {
	dir, client string
	graph       social.Graph
}

// loadCost has peaks of the memory that maps no file, in bytes.
type loadCost struct{ seconds, client, server float64 }

// measure runs a command of the client, which script gives its input, against a new server.
func (l bulkLoad) measure(args []string, script string) (cost loadCost) {
	ctx := context.Background()
	address := must(neo4j.FreeAddress())
	data := filepath.Join(l.dir, "data")
	server := must(peer.StartSettd(ctx, peer.Place{Data: data, Import: l.dir}, "--grpc", address, "--cache-size", "1GiB"))
	defer func() {
		check(server.Close())
		check(os.RemoveAll(data))
	}()
	for _, t := range l.graph.Tables() {
		check(peer.ExecuteAll(ctx, server, declarations(t)...))
	}

	var output bytes.Buffer
	client := exec.Command(l.client, append(args, "--addr", address)...)
	client.Stdin = strings.NewReader(script)
	client.Stdout = &output
	client.Stderr = &output
	started, ended := time.Now(), make(chan error, 1)
	check(client.Start())
	go func() { ended <- client.Wait() }()
	for cost.seconds == 0 {
		select {
		case err := <-ended:
			cost.seconds = time.Since(started).Seconds()
			if err != nil {
				check(fmt.Errorf("sett %s: %w\n%s", args[0], err, &output))
			}
		case <-time.After(20 * time.Millisecond):
			_, clientNow, _ := peer.Process(client.Process.Pid).Resident() // it may just have ended
			_, serverNow, err := server.Resident()
			check(err)
			cost.client, cost.server = max(cost.client, clientNow), max(cost.server, serverNow)
		}
	}
	for query, want := range map[string]int{
		"MATCH (n) RETURN count(n)":                              l.graph.Person.Rows + l.graph.Post.Rows,
		"MATCH (:Person)-[r:KNOWS]->() RETURN count(r)":          l.graph.Knows.Rows,
		"MATCH ()-[r:WROTE]->(:Post) RETURN count(r)":            l.graph.Wrote.Rows,
		"MATCH (:Person)-[:WROTE]->(p:Post {id: 7}) RETURN p.id": 7,
	} {
		expect(query, fmt.Sprint(must(server.Execute(ctx, query, nil))), fmt.Sprint([][]int{{want}}))
	}
	return cost
}

// declarations gives a table its types, and a table of nodes the unique index that LOAD CSV finds them by.
func declarations(t *table.Table) []string {
	var properties []string
	for _, c := range t.Properties() {
		properties = append(properties, c.Name+": "+map[table.Type]string{table.Integer: "INT", table.Text: "STRING"}[c.Type])
	}
	with := " WITH (" + strings.Join(properties, ", ") + ")"
	switch {
	case t.From == nil:
		return []string{"CREATE NODE TYPE " + t.Name + with, fmt.Sprintf("CREATE UNIQUE INDEX ON :%s(%s)", t.Name, t.Key().Name)}
	case properties != nil:
		return []string{"CREATE EDGE TYPE " + t.Name + with}
	default:
		return nil
	}
}

func (l bulkLoad) byImport(batch int) (args []string, script string) {
	args = []string{"import", "--batch", strconv.Itoa(batch)}
	for _, t := range l.graph.Tables() {
		if t.From == nil {
			args = append(args, "--nodes", t.Name+"="+t.Path)
		} else {
			args = append(args, "--edges", t.From.Name+":"+t.Name+":"+t.To.Name+"="+t.Path)
		}
	}
	return args, ""
}

func (l bulkLoad) byLoadCSV(batch int) (args []string, script string) {
	for _, t := range l.graph.Tables() {
		var entries []string
		for _, c := range t.Properties() {
			entries = append(entries, fmt.Sprintf(map[table.Type]string{table.Integer: "%s: toInteger(row.%[1]s)", table.Text: "%s: row.%[1]s"}[c.Type], c.Name))
		}
		made := ":" + t.Name + " {" + strings.Join(entries, ", ") + "}"
		write := "CREATE (" + made + ")"
		if t.From != nil {
			write = fmt.Sprintf("MATCH (a:%s {id: toInteger(row.source)}), (b:%s {id: toInteger(row.target)}) CREATE (a)-[%s]->(b)", t.From.Name, t.To.Name, made)
		}
		script += fmt.Sprintf("LOAD CSV WITH HEADERS FROM 'file:///%s' AS row CALL (row) { %s } IN TRANSACTIONS OF %d ROWS;\n", filepath.Base(t.Path), write, batch)
	}
	return []string{"run", "-"}, script
}
