package main

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/snb"
	"github.com/settdb/sett/internal/dataset"
)

// snbGraph returns SNB×copies, whose files are kept between runs.
func snbGraph(copies int) *snb.Graph {
	return must(snb.Generate(must(dataset.Find("snb")), peer.Cached(fmt.Sprint("snb-x", copies)), copies))
}

// usualIndexes returns the statements that build the indexes of SNB, and wait for them, on Sett and on Neo4j.
func usualIndexes() (statements []string) {
	for label := range strings.FieldsSeq("City Comment Country Forum Message Organisation Person Post Tag") {
		statements = append(statements, "CREATE CONSTRAINT FOR (n:"+label+") REQUIRE n.id IS UNIQUE")
	}
	for _, on := range [][2]string{
		{"Country", "name"}, {"Tag", "name"}, {"TagClass", "name"}, {"Person", "firstName"},
		{"Message", "creationDate"}, {"Message", "created"}, {"Post", "creationDate"}, {"Post", "created"},
	} {
		statements = append(statements, fmt.Sprintf("CREATE INDEX FOR (n:%s) ON (n.%s)", on[0], on[1]))
	}
	return append(statements, "CALL db.awaitIndexes(3600)")
}

// snbServer is a server that is meant for a graph.
type snbServer struct {
	*server
	graph *snb.Graph

	// These are set by load.
	importSeconds, indexSeconds, directoryBytes float64
}

// snbServer starts an empty server.
func (b *bench) snbServer(name string, g *snb.Graph, flags ...string) *snbServer {
	must(peer.BuildSett()) // now, and not while an import is timed
	return &snbServer{server: b.server(name, g.Dir, flags...), graph: g}
}

// runImport runs sett import on the graph, and returns the client's peak of memory in MiB.
func (s *snbServer) runImport(flags ...string) float64 {
	var output bytes.Buffer
	client := exec.Command(must(peer.BuildSett()), slices.Concat([]string{"import", "--addr", s.grpc}, flags, s.graph.SettArguments())...)
	client.Stdout = &output
	client.Stderr = &output
	check(client.Start())
	watching := peer.Process(client.Process.Pid).Watch()
	err := client.Wait()
	peak := watching()
	if err != nil {
		check(fmt.Errorf("sett import of %s: %w\n%s", s.name, err, &output))
	}
	return peak / mebibyte
}

// load imports the graph and builds its indexes. It holds the server to mostMemory, in MiB.
func (s *snbServer) load(b *bench, mostMemory float64) {
	var clientPeak float64
	s.importSeconds = seconds(func() { clientPeak = s.runImport() })
	b.show(s.name+", import: seconds", s.importSeconds)
	b.show("  seconds more until it has been idle for two", seconds(func() { check(s.AwaitIdle()) }))
	b.show("  the client's peak MiB", clientPeak)
	check(s.stop())
	s.directoryBytes = diskUsage(s.place.Data)
	b.show("  MB on disk", s.directoryBytes/1e6)
	s.start()
	b.atMost("  peak MiB", s.takePeak(), mostMemory)
	expectSize(s, s.graph)

	s.indexSeconds = seconds(func() { check(peer.ExecuteAll(context.Background(), s, usualIndexes()...)) })
	b.show(s.name+", the usual indexes: seconds", s.indexSeconds)
	check(s.AwaitIdle())
	b.atMost("  peak MiB", s.takePeak(), mostMemory)
}

// expectSize ends the suite unless db holds as many nodes and relationships as g.
func expectSize(db peer.Database, g *snb.Graph) {
	nodes, relationships := g.Size()
	expectNumber(db, "MATCH (n) RETURN count(n)", nodes)
	expectNumber(db, "MATCH ()-[r]->() RETURN count(r)", relationships)
}

func expectNumber(db peer.Database, query string, want int) {
	expect(query, fmt.Sprint(must(db.Execute(context.Background(), query, nil))), fmt.Sprint([][]int{{want}}))
}

// diskUsage returns the bytes that the files under dir take, without the holes of sparse ones.
func diskUsage(dir string) (total float64) {
	const blockBytes = 512
	check(filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		var stat syscall.Stat_t
		if err == nil {
			err = syscall.Stat(path, &stat)
		}
		total += float64(stat.Blocks) * blockBytes
		return err
	}))
	return total
}

// nodeIDs returns the ids of the nodes that the server holds, in a seeded random order.
func (s *snbServer) nodeIDs() (ids []int64) {
	check(s.Stream(context.Background(), "MATCH (n) RETURN id(n)", nil, func(row []any) { ids = append(ids, row[0].(int64)) }))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
	return ids
}

// updateRows is how many nodes one transaction of random updates changes.
const updateRows = 1000

// shift adds step to the properties that the queries read, in each of the nodes that has them, and counts that in updates.
func shift(c peer.Client, ids []int64, step int) error {
	_, err := c.Execute(context.Background(), "UNWIND $ids AS i MATCH (n) WHERE id(n) = i "+
		"SET n.length = n.length + $step, n.creationDate = n.creationDate + $step, n.updates = coalesce(n.updates, 0) + 1",
		peer.Parameters{"ids": ids, "step": step})
	return err
}

// updateTenth changes a random tenth of the nodes, and then changes them back, so that the queries keep their answers.
func (s *snbServer) updateTenth() {
	ids := s.nodeIDs()
	ids = ids[:len(ids)/10]
	for _, step := range []int{1, -1} {
		for part := range slices.Chunk(ids, updateRows) {
			check(shift(s.Client, part, step))
		}
	}
	expectNumber(s, "MATCH (n) WHERE n.updates = 2 RETURN count(n)", len(ids))
}
