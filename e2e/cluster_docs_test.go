package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
	"github.com/settdb/sett/internal/loopback"
)

// TestTheExamplesOfACluster starts the page's own nodes, on free ports, and runs its other examples against them.
func TestTheExamplesOfACluster(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(filepath.Join(dataset.Root(), "docs", "cluster.md"))
	check(t, err)
	free := map[string]string{}
	page := regexp.MustCompile(`(localhost|127\.0\.0\.1):7\d{3}`).ReplaceAllStringFunc(string(text), func(address string) string {
		_, port, _ := strings.Cut(address, ":")
		if free[port] == "" {
			free[port] = loopback.Address(t)
		}
		return free[port]
	})
	blocks, dir := exampleBlock.FindAllStringSubmatch(page, -1), t.TempDir()
	check(t, os.Symlink(filepath.Dir(harness.Binary(t, "sett")), filepath.Join(dir, "bin")))
	peers := regexp.MustCompile(`SETT_PEERS=(\S+)`).FindStringSubmatch(blocks[0][1])[1]
	var nodes []*harness.Server
	for _, command := range regexp.MustCompile(`bin/settd (.*) &`).FindAllStringSubmatch(blocks[0][1], -1) {
		nodes = append(nodes, harness.StartIn(t, dir, append(strings.Fields(command[1]), "--peers", peers)...))
	}
	for _, node := range nodes {
		node.AwaitReady(t)
	}
	for _, block := range blocks[1:] {
		runExample(t, nodes[0], dir, block[1], block[2])
	}
	nodes[2].GRPC().Want(t, "[[Ash]]", "MATCH (b:Badger) RETURN b.name")
}
