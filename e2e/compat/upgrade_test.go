package compat

import (
	"flag"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/settdb/sett/internal/loopback"
)

var releaseServer = flag.String("release-server", "", "the `settd` of the latest release, to run beside this one")

// released returns the release that -release-server names, and skips the test if there is none.
func released(t *testing.T) version {
	t.Helper()
	if *releaseServer == "" {
		t.Skip("make compat builds the release, and runs this")
	}
	settd, err := filepath.Abs(*releaseServer)
	check(t, err)
	return version{settd: settd}
}

// mixedCluster is three nodes, each of any version, and how many times it has been written to.
type mixedCluster struct {
	dirs, addresses [3]string
	nodes           [3]*server
	writes          int
}

func (c *mixedCluster) environment(i int) []string {
	peers := fmt.Sprintf("SETT_PEERS=0=%s,1=%s,2=%s", c.addresses[0], c.addresses[1], c.addresses[2])
	return []string{fmt.Sprint("SETT_NODE_ID=", i), "SETT_RAFT=" + c.addresses[i], peers, "SETT_CACHE_SIZE=64MiB"}
}

func startMixedCluster(t *testing.T, v version) *mixedCluster {
	c := new(mixedCluster)
	for i := range c.nodes {
		c.dirs[i], c.addresses[i] = t.TempDir(), loopback.Address(t)
	}
	for i := range c.nodes {
		c.nodes[i] = v.launch(t, c.dirs[i], c.environment(i)...)
	}
	for _, s := range c.nodes {
		s.awaitReady(t)
	}
	return c
}

func (c *mixedCluster) restart(t *testing.T, i int, v version) {
	c.nodes[i].stop(t)
	c.nodes[i] = v.start(t, c.dirs[i], c.environment(i)...)
}

const writtenEach = 5000

// write adds a hub with enough edges for pages, blocks and a backlog, through one node. It returns the commit's timestamp.
func (c *mixedCluster) write(t *testing.T, through int) string {
	t.Helper()
	query := "CREATE (h:Hub) WITH h UNWIND range(1, $n) AS i CREATE (h)-[:HAS {i: i}]->(:Item {i: i})"
	r := c.nodes[through].execute(t, login{}, query, map[string]any{"n": writtenEach})
	if r.Code != "" {
		t.Fatalf("a write through node %d failed: %s", through, r.Message)
	}
	c.writes++
	return r.Timestamp
}

// wantWrites asks each node for all that so many writes have made. The suffix can name a time.
func (c *mixedCluster) wantWrites(t *testing.T, writes int, suffix string) {
	t.Helper()
	for i, s := range c.nodes {
		r := s.execute(t, login{}, "MATCH (:Hub)-[r:HAS]->(n:Item) WHERE r.i = n.i RETURN count(*), sum(n.i)"+suffix, nil)
		want := fmt.Sprintf("[[%d,%d]]", writes*writtenEach, writes*writtenEach*(writtenEach+1)/2)
		if got := strings.ReplaceAll(fmt.Sprintf("%s", r.Rows), " ", ""); got != want {
			t.Fatalf("node %d gives %s %s, want %s", i, got, r.Message, want)
		}
	}
}

func (c *mixedCluster) wantFormat(t *testing.T, format int) {
	t.Helper()
	for i, dir := range c.dirs {
		if got := readFile(t, filepath.Join(dir, "data", "FORMAT")); got != fmt.Sprintf("sett data format %d\n", format) {
			t.Fatalf("node %d states %q, want format %d", i, got, format)
		}
	}
}

func TestAClusterUpgradesByARollingRestart(t *testing.T) {
	t.Parallel()
	old, next := released(t), current(t)
	c := startMixedCluster(t, old)
	first := c.write(t, 0)

	// While a node runs the release, the format stays, and so any other can go back.
	for _, step := range []struct {
		node int
		to   version
	}{{0, next}, {1, next}, {2, old}, {0, old}, {2, next}} {
		c.restart(t, step.node, step.to)
		c.write(t, step.node)
		c.wantWrites(t, c.writes, "")
		c.wantFormat(t, 1)
	}

	c.restart(t, 0, next)
	c.write(t, 0)
	for _, s := range c.nodes {
		loopback.Eventually(t, "the migration ends", func() bool {
			_, page := s.request(t, login{}, http.MethodGet, "/metrics", "")
			return strings.Contains(string(page), "sett_data_format 2\n") && strings.Contains(string(page), "sett_unmigrated_segments 0\n")
		})
	}
	c.write(t, 1)
	c.wantFormat(t, 2)
	c.wantWrites(t, c.writes, "")
	c.wantWrites(t, 1, fmt.Sprintf(" AS OF TIMESTAMP '%s'", first))

	// The release refuses the data, and the cluster refuses the release.
	c.nodes[2].stop(t)
	run(t, old.settd, c.dirs[2], nil, "check", "--data", "data").Want(t, 1, "format 2")
	blank := old.launch(t, t.TempDir(), c.environment(2)...)
	loopback.Eventually(t, "the release is refused", func() bool { return strings.Contains(readFile(t, blank.log), "cannot read format 2") })
	for i, s := range c.nodes {
		s.kill()
		next.wantSound(t, c.dirs[i])
	}
}
