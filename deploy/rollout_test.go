package deploy

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
)

// launch starts a server, and waits for its startup probe.
func (n *namespace) launch(name string) *pod {
	p := n.start(name, n.applied.servers().Spec.Template)
	n.servers[name] = p
	p.await(p.container.StartupProbe, true)
	return p
}

// scaleUp starts the servers that are not running, as the StatefulSet's policy says, and waits until all are ready.
func (n *namespace) scaleUp() {
	for _, name := range n.serverNames() {
		if n.servers[name] == nil {
			p := n.launch(name)
			if n.applied.servers().Spec.PodManagementPolicy != apps.ParallelPodManagement {
				p.await(p.container.ReadinessProbe, true)
			}
		}
	}
	for _, p := range n.servers {
		p.await(p.container.ReadinessProbe, true)
		p.await(p.container.LivenessProbe, true)
	}
}

func (n *namespace) runJob(name string) string { return n.start(name, n.applied.jobs()[name]).finish() }

// expect checks what every server answers.
func (n *namespace) expect(query, rows string) {
	n.Helper()
	for name, p := range n.servers {
		if code, body := p.query(query, true); code != http.StatusOK || !strings.Contains(body, `"rows":`+rows) {
			n.Fatalf("%s answered %s with %d %s, want %s", name, query, code, body, rows)
		}
	}
}

// migrate runs the Job with no files, with one, and again.
func (n *namespace) migrate() {
	n.runJob("sett-migrate")
	dir := filepath.Join(n.configMaps, "sett-migrations")
	check(n.T, errors.Join(os.Mkdir(dir, 0o700), os.WriteFile(filepath.Join(dir, "V1__first.cypher"), []byte("CREATE (:Badger {name: 'Brock'});\n"), 0o600)))
	n.runJob("sett-migrate")
	n.runJob("sett-migrate")
	n.expectMigrated()
}

func (n *namespace) expectMigrated() {
	n.Helper()
	n.expect("MATCH (b:Badger) RETURN b.name", `[["Brock"]]`)
}

func TestALifeOfEachTarget(t *testing.T) {
	for _, target := range []string{base, overlay} {
		t.Run(filepath.Base(target), func(t *testing.T) {
			n := newNamespace(t, target)
			if first := n.launch("sett-0"); target == overlay && first.passes(first.container.ReadinessProbe) {
				t.Error("a node without peers is ready")
			}
			n.scaleUp()
			for name, p := range n.servers {
				if code, body := p.query("RETURN 1", false); code != http.StatusUnauthorized {
					t.Errorf("without a login, %s gave %d %s", name, code, body)
				}
				limit := float64(p.container.Resources.Limits.Memory().Value())
				p.expectMetrics(fmt.Sprint("go_gc_gomemlimit_bytes ", limit*3/4), fmt.Sprint("sett_cache_limit_bytes ", limit/4))
			}
			n.migrate()

			t.Log("a rolling update")
			for _, name := range slices.Backward(n.serverNames()) {
				n.servers[name].terminate()
				n.scaleUp()
				n.expectMigrated()
			}

			t.Log("backups")
			var saved []string
			for range 8 {
				saved = append(saved, strings.Fields(n.runJob("sett-backup"))[0])
			}
			if left := must(filepath.Glob(filepath.Join(filepath.Dir(saved[0]), "*.backup"))); !slices.Equal(left, saved[1:]) {
				t.Errorf("of %v, there are left %v", saved, left)
			}

			t.Log("every volume of data is lost")
			for _, name := range n.serverNames() {
				p := n.servers[name]
				if name == "sett-2" {
					p.await(p.container.ReadinessProbe, false)
					p.await(p.container.LivenessProbe, true)
					p.expectMetrics("sett_cluster_caught_up 0", "sett_cluster_leader 0")
				}
				n.servers[name].terminate()
				check(t, os.RemoveAll(filepath.Join(n.claims, "data-"+name)))
			}
			n.apply(restore)
			n.runJob("sett-restore")
			n.apply(target)
			n.scaleUp()
			n.expectMigrated()
		})
	}
}

func TestOneNodeGrowsAndALostVolumeIsReplaced(t *testing.T) {
	n := newNamespace(t, base)
	n.scaleUp()
	n.migrate()

	n.apply(overlay)
	n.launch("sett-1")
	n.launch("sett-2")
	n.servers["sett-0"].terminate()
	n.scaleUp()
	n.expectMigrated()

	n.servers["sett-0"].terminate()
	check(t, os.RemoveAll(filepath.Join(n.claims, "data-sett-0")))
	n.scaleUp()
	n.expectMigrated()
	n.servers["sett-0"].expectMetrics("sett_cluster_caught_up 1", "sett_cluster_has_leader 1", `sett_cluster_members{kind="voter"} 3`)
}
