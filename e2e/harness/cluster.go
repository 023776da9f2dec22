package harness

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/settdb/sett/internal/loopback"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// Cluster is three nodes, which have the ids 0, 1 and 2 and keep their addresses through restarts. Each reaches
// each other through a proxy of its own. It is safe for concurrent use.
type Cluster struct {
	// Dirs holds the working directories. A test can change one while its node is down.
	Dirs [3]string

	flags   []string
	doors   [3]struct{ raft, grpc, http, bolt string }
	links   [3][3]*link // from, to
	servers [3]atomic.Pointer[Server]
}

// NewCluster returns a cluster of which no node is running yet.
func NewCluster(t testing.TB, flags ...string) *Cluster {
	c := &Cluster{flags: flags}
	for to := range c.doors {
		d := &c.doors[to]
		c.Dirs[to] = t.TempDir()
		d.raft = loopback.Address(t)
		d.grpc = loopback.Address(t)
		d.http = loopback.Address(t)
		d.bolt = loopback.Address(t)
		for from := range c.links {
			c.links[from][to] = startLink(t, d.raft)
		}
	}
	return c
}

// StartCluster starts a new cluster, and returns when all its nodes are ready.
func StartCluster(t testing.TB, flags ...string) *Cluster {
	t.Helper()
	c := NewCluster(t, flags...)
	c.StartAll(t)
	return c
}

// StartAll starts the nodes, and returns when they are ready.
func (c *Cluster) StartAll(t testing.TB) {
	t.Helper()
	for i := range c.servers {
		c.Start(t, i)
	}
	for i := range c.servers {
		c.Node(i).AwaitReady(t)
	}
}

// Start starts a node that is not running, with any more flags.
func (c *Cluster) Start(t testing.TB, i int, flags ...string) *Server {
	t.Helper()
	c.servers[i].Store(StartIn(t, c.Dirs[i], append(c.Flags(i), flags...)...))
	return c.Node(i)
}

// Flags returns those that a node starts with.
func (c *Cluster) Flags(i int) []string {
	d := c.doors[i]
	return append([]string{"--node-id", fmt.Sprint(i), "--raft", d.raft, "--peers", c.Peers(i), "--grpc", d.grpc, "--http", d.http, "--bolt", d.bolt}, c.flags...)
}

// Peers returns a node's --peers.
func (c *Cluster) Peers(i int) string {
	return fmt.Sprintf("0=%s,1=%s,2=%s", c.links[i][0].address, c.links[i][1].address, c.links[i][2].address)
}

// Node returns the last process of a node.
func (c *Cluster) Node(i int) *Server { return c.servers[i].Load() }

// Addresses returns the gRPC doors, with commas between, starting from that of one node.
func (c *Cluster) Addresses(first int) string {
	return strings.Join([]string{c.doors[first].grpc, c.doors[(first+1)%3].grpc, c.doors[(first+2)%3].grpc}, ",")
}

// SetCut cuts a node off from its peers, though not from its clients, or ends that.
func (c *Cluster) SetCut(i int, cut bool) {
	for other := range c.links {
		c.links[i][other].setCut(cut)
		c.links[other][i].setCut(cut)
	}
}

// AwaitReady waits for /readyz.
func (s *Server) AwaitReady(t testing.TB) {
	t.Helper()
	loopback.Eventually(t, s.HTTPAddr+" is ready", func() bool {
		code, _, _, _ := s.HTTP(http.MethodGet, "/readyz", "")
		return code == http.StatusOK
	})
}

// Settle waits until the three nodes are ready voters in one term, and returns the leader and the two others.
func (c *Cluster) Settle(t testing.TB) (leader, follower, other int) {
	t.Helper()
	loopback.Eventually(t, "all nodes follow one leader", func() bool {
		for i := range c.servers {
			view, err := settv1.NewAdminServiceClient(c.Node(i).Conn).GetCluster(t.Context(), &settv1.GetClusterRequest{})
			members := view.GetMembers()
			leader = slices.IndexFunc(members, func(m *settv1.Member) bool { return m.GetRole() == "leader" && m.GetId() == view.GetLeaderId() })
			if err != nil || leader < 0 || len(members) < 3 || slices.ContainsFunc(members[:3], func(m *settv1.Member) bool {
				return !m.GetReady() || !m.GetVoter() || m.GetTerm() != members[leader].GetTerm()
			}) {
				return false
			}
		}
		return true
	})
	return leader, (leader + 1) % 3, (leader + 2) % 3
}

// Finish wants the nodes, and any more, to give the same backup byte for byte. Then it stops them, and checks their data.
func (c *Cluster) Finish(t testing.TB, more ...*Server) {
	t.Helper()
	servers := append(more, c.Node(0), c.Node(1), c.Node(2))
	loopback.Eventually(t, "the nodes are equal", func() bool { // a node can still commit by itself, as for a trigger
		var backups [][]byte
		for _, s := range servers {
			file := filepath.Join(t.TempDir(), "backup")
			s.Sett(t, "backup", file).Want(t, 0)
			content, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			backups = append(backups, content)
			_ = os.Remove(file)
		}
		return len(slices.CompactFunc(backups, bytes.Equal)) == 1
	})
	for _, s := range servers {
		s.Stop(t)
		Run(t, "settd", "check", "--data", s.DataDir()).Want(t, 0, "no problems")
	}
}

// Control returns a URL under which tests in other languages get /settle, which gives the leader's number, and
// /kill/N, /stop/N and /start/N.
func (c *Cluster) Control(t testing.TB) string {
	mux := http.NewServeMux()
	mux.HandleFunc("/settle", func(w http.ResponseWriter, _ *http.Request) {
		leader, _, _ := c.Settle(t)
		_, _ = fmt.Fprint(w, leader)
	})
	for i := range c.servers {
		mux.HandleFunc(fmt.Sprint("/kill/", i), func(http.ResponseWriter, *http.Request) { c.Node(i).Kill() })
		mux.HandleFunc(fmt.Sprint("/stop/", i), func(http.ResponseWriter, *http.Request) { c.Node(i).Stop(t) })
		mux.HandleFunc(fmt.Sprint("/start/", i), func(http.ResponseWriter, *http.Request) { c.Start(t, i) })
	}
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server.URL
}
