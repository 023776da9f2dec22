package compat

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// TestRecordFixtures has a release write a database, and keeps it with the release's answers about it.
func TestRecordFixtures(t *testing.T) {
	release := toRecord(t)
	if _, err := os.Stat(latestFolder(t)); err == nil {
		t.Logf("%s is there already, and a release's fixtures are never written again", latestFolder(t))
		return
	}
	folder := t.TempDir()
	keep := func(name string, content []byte) {
		wantNoTrace(t, content)
		writeCompressed(t, filepath.Join(folder, name), content)
	}

	// The lease of a migration names the host, and would stay in the history. A backup leaves that behind.
	p := &player{server: release.serve(t, t.TempDir(), "SETT_ADMIN_PASSWORD="+admin.password)}
	p.record(t, "migrate.txt")
	keep(backup, p.backUp(t))
	p.kill()
	p.server = release.serve(t, release.install(t, filepath.Join(folder, backup)))

	// The script ends with a backlog, which a server folds once it has been idle for three seconds.
	p.record(t, "build.txt")
	keep(backup, p.backUp(t))
	p.kill()
	keep(killed, pack(t, filepath.Join(p.dir, "data")))
	release.serve(t, p.dir).stop(t)
	keep(stopped, pack(t, filepath.Join(p.dir, "data")))

	// These commits go through the Raft log, and change no answer.
	p.server = release.serve(t, p.dir, clusterOfOne(t)...)
	p.must(t, "CREATE (:Gone)")
	p.must(t, "MATCH (n:Gone) DELETE n")
	p.kill()
	keep(node, pack(t, filepath.Join(p.dir, "data")))

	// Opening a database makes no backlog, so one that is in its backup was in the fixture.
	for _, name := range []string{killed, stopped, backup} {
		s := release.serve(t, release.install(t, filepath.Join(folder, name)))
		if !holdsBacklog(t, s.backUp(t)) {
			t.Fatalf("%s holds no backlog, or the server was quicker to fold it. Try again on a quiet machine", name)
		}
		s.kill()
	}

	p.server = release.serve(t, release.install(t, filepath.Join(folder, stopped)))
	writeFile(t, filepath.Join(folder, answers), p.record(t, "questions.txt"))
	if holdsBacklog(t, p.backUp(t)) {
		t.Fatal("the questions leave the backlog unfolded")
	}
	release.wantWhole(t, folder)
	if !t.Failed() {
		check(t, os.CopyFS(latestFolder(t), os.DirFS(folder)))
	}
}

// record plays a script, and returns it with its answers.
func (p *player) record(t *testing.T, script string) string {
	t.Helper()
	var text strings.Builder
	for _, s := range readScript(t, filepath.Join("testdata", "scripts", script)) {
		s = p.play(t, s)
		if strings.HasPrefix(s.answer, "error") != s.has("fails") || strings.Contains(s.body, "${") {
			t.Errorf("%s did not expect this:\n%s", script, s)
		}
		text.WriteString(s.String())
	}
	if t.Failed() {
		t.FailNow()
	}
	return strings.TrimSuffix(text.String(), "\n")
}

func (s *server) backUp(t *testing.T) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "backup")
	s.client(t, "backup", path).Want(t, 0)
	return []byte(readFile(t, path))
}

// holdsBacklog reports whether a backup has the key of the backlog. docs/storage.md gives the keys.
func holdsBacklog(t *testing.T, content []byte) bool {
	t.Helper()
	frames, known := bytes.CutPrefix(content, []byte("sett backup format 1\n"))
	if !known {
		t.Fatalf("holdsBacklog has yet to learn the format %.24q", content)
	}
	// A frame is a length, a payload and a checksum. Each payload after the first is keys and values, each after its length.
	for first := true; len(frames) > 0; first = false {
		size := binary.LittleEndian.Uint32(frames)
		payload := frames[4 : 4+size]
		frames = frames[4+size+4:]
		for isKey := true; !first && len(payload) > 0; isKey = !isKey {
			length, width := binary.Uvarint(payload)
			payload = payload[width:]
			if isKey && string(payload[:length]) == "E" {
				return true
			}
			payload = payload[length:]
		}
	}
	return false
}

func TestTheBackupOfTheLatestReleaseHoldsABacklog(t *testing.T) {
	if !holdsBacklog(t, readCompressed(t, filepath.Join(latestFolder(t), backup))) {
		t.Error("it holds none")
	}
}

// wantNoTrace fails the test if content names the machine that the test runs on.
func wantNoTrace(t *testing.T, content []byte) {
	t.Helper()
	host, err := os.Hostname()
	check(t, err)
	// Each temporary directory has the test's name in it. A short host name alone would match by chance.
	traces := []string{t.Name(), *record, " on " + host}
	if len(host) >= 6 {
		traces = append(traces, host)
	}
	for _, trace := range traces {
		if bytes.Contains(content, []byte(trace)) {
			t.Fatalf("a fixture holds %q", trace)
		}
	}
}
