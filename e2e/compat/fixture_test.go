package compat

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// The files in a release's folder. The fixtures all hold the same database.
const (
	// killed is the data directory after kill -9, so its last commits are only in Badger's logs.
	killed = "killed.tar.gz"
	// stopped is that directory after a start and a clean stop.
	stopped = "stopped.tar.gz"
	// node is that directory after it has served as a cluster of one, so it has a Raft log and an identity.
	node    = "node.tar.gz"
	backup  = "backup.gz"
	answers = "answers.txt"
)

var fixtures = []string{killed, stopped, node, backup}

// latestFolder is the folder of the release in the file RELEASE.
func latestFolder(t *testing.T) string {
	return filepath.Join("testdata", "fixtures", fmt.Sprintf("%.7s", strings.TrimSpace(readFile(t, "RELEASE"))))
}

// serve starts a server whose history reaches back to before the first release, however old the fixtures grow.
func (v version) serve(t *testing.T, dir string, environment ...string) *server {
	t.Helper()
	history := time.Since(time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)).Round(time.Hour)
	// A small cache makes Badger's logs small.
	return v.start(t, dir, append(environment, "SETT_HISTORY="+history.String(), "SETT_CACHE_SIZE=64MiB")...)
}

// install returns a working directory whose database is a fixture.
func (v version) install(t *testing.T, fixture string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	content := readCompressed(t, fixture)
	if filepath.Base(fixture) == backup {
		writeFile(t, filepath.Join(dir, "backup"), string(content))
		run(t, v.settd, dir, nil, "restore", "backup", "--data", "data").Want(t, 0)
	} else {
		unpack(t, content, filepath.Join(dir, "data"))
	}
	return dir
}

func (v version) wantSound(t *testing.T, dir string) {
	t.Helper()
	run(t, v.settd, dir, nil, "check", "--data", "data").Want(t, 0)
}

// differences plays a release's steps on a fixture, and describes each answer that is not the release's.
func (v version) differences(t *testing.T, fixture string, steps []step) (found []string) {
	t.Helper()
	var p player
	if filepath.Base(fixture) == node {
		p.environment = clusterOfOne(t)
	}
	p.server = v.serve(t, v.install(t, fixture), p.environment...)
	for _, want := range steps {
		if want.has("history") && filepath.Base(fixture) == backup {
			continue
		}
		if got := p.play(t, want); got.answer != want.answer {
			found = append(found, fmt.Sprintf("%s\n%s\ngot:\n%s\nthe release gave:\n%s", want.heading, want.body, got.answer, want.answer))
		}
	}
	p.kill()
	v.wantSound(t, p.dir)
	return found
}

// wantWhole tests each fixture of a release's folder.
func (v version) wantWhole(t *testing.T, folder string) {
	steps := readScript(t, filepath.Join(folder, answers))
	for _, name := range fixtures {
		t.Run(name, func(t *testing.T) {
			fixture := filepath.Join(folder, name)
			// The check gets a copy of its own, so that the server too is the first to open the files.
			v.wantSound(t, v.install(t, fixture))
			for _, difference := range v.differences(t, fixture, steps) {
				t.Error(difference)
			}
		})
	}
}

func TestTheDataOfEachReleaseOpensWhole(t *testing.T) {
	t.Parallel()
	folders, err := filepath.Glob(filepath.Join("testdata", "fixtures", "*"))
	check(t, err)
	if !slices.Contains(folders, latestFolder(t)) {
		t.Errorf("%s is missing. Run make compat-record", latestFolder(t))
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { current(t).wantWhole(t, folder) })
	}
}

func TestALossInAFixtureIsNoticed(t *testing.T) {
	t.Parallel()
	losses := []struct{ statement, noticedBy string }{
		{"MATCH (:Item {n: 7})-[r:BULK]->() WITH r LIMIT 1 DELETE r", "<-[r]-"},
		{"MATCH (v:Values) REMOVE v.duration", "properties(n)"},
		{"DROP INDEX item_pair", "SHOW INDEXES"},
		{"DROP TRIGGER waiting_a", "SHOW TRIGGERS"},
		{"REVOKE ROLE reader FROM rita", "as=rita"},
		{"CALL db.advisor.reset()", "db.advisor.suggestions"},
	}
	var steps []step
	for _, loss := range losses {
		steps = append(steps, step{heading: "query", body: loss.statement, answer: "no rows"})
	}
	recorded := readScript(t, filepath.Join(latestFolder(t), answers))
	reads := recorded[:slices.IndexFunc(recorded, func(s step) bool { return s.heading == "restart" })]
	found := current(t).differences(t, filepath.Join(latestFolder(t), stopped), append(steps, reads...))
	for _, loss := range losses {
		if !slices.ContainsFunc(found, func(difference string) bool { return strings.Contains(difference, loss.noticedBy) }) {
			t.Errorf("no step with %s noticed %s", loss.noticedBy, loss.statement)
		}
	}
}
