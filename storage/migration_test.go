package storage

import (
	"bytes"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/internal/loopback"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/keys"
)

// oldFixture is a store of format 1 with pages, blocks, a backlog and a history. It returns what each of some snapshots holds.
func oldFixture(t *testing.T, opts Options) (*fixture, map[Timestamp]string) {
	opts.KeepFormat, opts.History = true, time.Hour
	opts.backlog = format1.Limits{Start: 400, Most: 1 << 20, Idle: time.Hour}
	f := newFixture(t, opts)
	r := rand.New(rand.NewPCG(1, 1))
	past := map[Timestamp]string{}
	for _, edges := range []int{150, 300} {
		f.source.NextID[graph.Node].Add(5000)
		f.star(edges)
		f.grow(r, 20)
		past[f.Newest()] = describe(f.reader())
	}
	want(t, "there is a backlog", f.hasBacklog(), true)
	f.opts.KeepFormat = false
	return f, past
}

func (f *fixture) wantPast(past map[Timestamp]string) {
	f.t.Helper()
	for at, then := range past {
		want(f.t, fmt.Sprint("the graph as of ", at, " is the same"), describe(f.begin(TxOptions{At: at})) == then, true)
	}
}

func (f *fixture) statedFormat() string {
	return strings.TrimSpace(string(must(os.ReadFile(filepath.Join(f.dir, "FORMAT")))))
}

func (f *fixture) wantMigrated() {
	f.t.Helper()
	want(f.t, "the stated format", f.statedFormat(), "sett data format 2")
	want(f.t, "segments that are left", f.Metrics().UnmigratedSegments, 0)
	for _, prefix := range "ABDENQR" {
		want(f.t, fmt.Sprintf("keys %c are left", prefix), strings.Contains("\n"+f.content(f.Newest()), fmt.Sprintf("\n\"%c", prefix)), false)
	}
	f.wantSound()
}

// logBuffer is safe for concurrent use.
type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) has(text string) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return strings.Contains(b.text.String(), text)
}

func TestFormat1MigratesByItselfWithItsHistory(t *testing.T) {
	var log logBuffer
	f, past := oldFixture(t, Options{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	f.opts.handMerge = false
	f.reopen()
	f.grow(rand.New(rand.NewPCG(2, 2)), 20)
	past[f.reader().Snapshot()] = describe(f.reader())
	loopback.Eventually(t, "the migration ends", func() bool { return log.has("has been migrated") })
	want(t, "progress was reported", log.has("percent=0"), true)
	f.wantPast(past)
	f.reopen()
	f.wantPast(past)
	f.wantMigrated()
}

func TestAMigrationSurvivesAFailureAtEveryStep(t *testing.T) {
	for n := 0; ; n++ {
		f, past := oldFixture(t, Options{wrapKV: inMemory()})
		newest := describe(f.reader())
		hit := f.failAt(n * 3)
		f.reopen()
		err := f.Merge(t.Context())
		f.fault.Store(nil)
		f.reopen()
		f.wantSound()
		want(t, "the graph is the same", describe(f.reader()) == newest, true)
		f.merge()
		want(t, "the graph is the same after the migration", describe(f.reader()) == newest, true)
		f.wantPast(past)
		f.wantMigrated()
		check(f.Close())
		if *hit == "" {
			check(err)
			want(t, "some steps failed", n > 3, true)
			return
		}
	}
}

func TestAMigrationWithoutRoomDoesNotStart(t *testing.T) {
	var log logBuffer
	f, past := oldFixture(t, Options{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	before := f.content(f.Newest())
	f.opts.MinFreeDisk = math.MaxInt64
	f.reopen()
	wantCode(t, f.Upgrade(), status.OutOfDiskSpace)
	want(t, "the log says why", log.has("the migration to format 2 has not started"), true)
	want(t, "the stated format", f.statedFormat(), "sett data format 1")
	want(t, "the keys are the same", f.content(f.Newest()) == before, true)
	f.wantPast(past)

	f.opts.MinFreeDisk = 0
	f.reopen()
	f.merge()
	f.wantMigrated()
}

func TestAMigrationGoesOnPastADamagedRecord(t *testing.T) {
	f, _ := oldFixture(t, Options{})
	key := keys.Record(graph.Node, 5151)
	original := f.overwrite(key, []byte{0, 9})
	f.reopen()
	wantCode(t, f.Merge(t.Context()), status.StorageDamageDetected)
	want(t, "the edges have migrated", strings.Contains("\n"+f.content(f.Newest()), "\n\"A"), false)
	f.wantProblem("node 5151 cannot be decoded")

	f.overwrite(key, original)
	f.merge()
	f.wantMigrated()
}

func TestABackupOfEachStageOfAMigrationRestores(t *testing.T) {
	f, _ := oldFixture(t, Options{})
	for _, step := range []func(){func() {}, f.reopen, func() { f.grow(rand.New(rand.NewPCG(2, 2)), 5) }, f.merge} {
		step()
		var backup bytes.Buffer
		must(f.Backup(t.Context(), &backup))
		want(t, "the backup states the format", strings.HasPrefix(backup.String(), fmt.Sprint("sett backup format ", f.Format())), true)
		restored := &fixture{t: t, dir: t.TempDir()}
		must(Restore(t.Context(), restored.dir, &backup, f.opts))
		restored.Store = must(Open(restored.dir, f.opts))
		restored.merge()
		want(t, "the graph is the same", describe(restored.reader()) == describe(f.reader()), true)
		restored.wantMigrated()
		check(restored.Close())
	}
}

func TestAReplicaOfFormat1InstallsABackupOfFormat2(t *testing.T) {
	f, _ := oldFixture(t, Options{})
	replica := &fixture{t: t, dir: t.TempDir()}
	replica.Store = must(Open(replica.dir, Options{CacheSize: 16 << 20, History: 1 << 62, Replica: new(Replica)}))
	defer func() { check(replica.Close()) }()
	install := func() {
		var backup bytes.Buffer
		must(f.Backup(t.Context(), &backup))
		check(replica.Install(&backup))
	}
	install()
	open := replica.reader()
	before := describe(open)

	f.reopen()
	f.update(func(tx *Tx) { setNumber(tx, 5000, 77) })
	f.merge()
	install()
	want(t, "an open reader reads the same", describe(open) == before, true)
	want(t, "a new one reads the backup", describe(replica.reader()) == describe(f.reader()), true)
	want(t, "Changed lists the node", slices.Contains(must(replica.Changed(graph.Node, 0, open.Snapshot(), replica.Newest())), 5000), true)
	replica.wantMigrated()
}
