package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/bench/internal/peer"
	"github.com/settdb/sett/bench/internal/snb"
)

// peerLoad is how long a peer took to load a graph. It is zero if the peer is left out.
type peerLoad struct{ importSeconds, indexSeconds float64 }

func takesPart(name string) bool { return slices.Contains(strings.Split(*peerNames, ","), name) }

// measureNeo4j loads and queries Neo4j, before Sett runs. Its answers are those that Sett must give.
func (w *wholeGraphSuite) measureNeo4j(g *snb.Graph) (load peerLoad) {
	if !takesPart(peer.Neo4j) {
		return load
	}
	name := fmt.Sprintf("%s on ×%d", peer.Neo4j, g.Copies)
	db := must(peer.ImportIntoNeo4j(context.Background(), g))
	w.cleanup(db.Close)
	watching := db.Database.(*peer.Bolt).Watch()
	defer watching()
	load.importSeconds = db.Took.Seconds()
	w.showImport(name, db, g)
	load.indexSeconds = seconds(func() { check(peer.ExecuteAll(context.Background(), db, usualIndexes()...)) })
	w.show(name+", the usual indexes: seconds", load.indexSeconds)
	for _, q := range wholeGraphQueries {
		w.measurePeer(name, db, question{g.Copies, q.name}, q.cypher)
	}
	w.show(name+", the indexes and queries: peak MiB", watching()/mebibyte)
	check(db.Close())
	return load
}

// measureLadybug loads and queries Ladybug, once Sett is done. A time counts only if the answer is that of the others.
func (w *wholeGraphSuite) measureLadybug(g *snb.Graph) {
	if !takesPart(peer.Ladybug) {
		return
	}
	for _, s := range w.servers() {
		check(s.stop())
	}
	name := fmt.Sprintf("%s on ×%d", peer.Ladybug, g.Copies)
	db := must(peer.ImportIntoLadybug(context.Background(), g, w.tempDir()))
	w.cleanup(db.Close)
	w.showImport(name, db, g)
	w.show("  Sett's import, times this time", w.large.importSeconds/db.Took.Seconds())
	for _, q := range wholeGraphQueries {
		asked := question{g.Copies, q.name}
		switch _, known := w.answers[asked]; {
		case q.ladybug == "":
			fmt.Printf("  %s is left out of %s: the benchmark has no form of it for Ladybug\n", name, q.name)
		case !known:
			fmt.Printf("  %s is left out of %s: no other database answered it\n", name, q.name)
		default:
			w.measurePeer(name, db, asked, q.ladybug)
		}
	}
}

func (w *wholeGraphSuite) showImport(name string, db peer.Imported, g *snb.Graph) {
	expectSize(db, g)
	w.show(name+", import: seconds", db.Took.Seconds())
	w.show("  MB on disk", diskUsage(db.Dir)/1e6)
}

func (w *wholeGraphSuite) measurePeer(name string, db peer.Database, q question, text string) {
	err := catch(func() {
		rows, _, err := firstRun(db, text)
		check(err)
		check(w.compare(q, name, rows))
		w.show(fmt.Sprintf("%s, %s: warm ms", name, q.query), 1000*race(warmRounds, warmRun(db, text))[0].median())
	})
	if err != nil {
		(&entrant{name: name}).excuse(q.query, err)
	}
}
