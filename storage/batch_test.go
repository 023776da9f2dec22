package storage

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
)

var errInjected = errors.New("injected")

// failAt makes the nth step of a write fail, and reports which step that was.
func (f *fixture) failAt(n int) (hit *FaultPoint) {
	hit = new(FaultPoint)
	f.fault.Store(new(func(p FaultPoint) error {
		n--
		if n != -1 {
			return nil
		}
		*hit = p
		return errInjected
	}))
	return hit
}

// content is all that a backup holds but its timestamp.
func (f *fixture) content(at Timestamp) string {
	var b strings.Builder
	for _, r := range keys.BackedUp {
		check(f.source.Disk(at).Each(r, func(p kv.Pair) error {
			fmt.Fprintf(&b, "%q=%q\n", p.Key, p.Value)
			return nil
		}))
	}
	return b.String()
}

// largeWrite overwrites, deletes and creates keys of every kind, in three parts or so.
func largeWrite(tx *Tx) {
	setNumber(tx, 0, 99)
	detach(tx, 1)
	must(tx.Delete(graph.Node, 1))
	check(tx.Space(UserSpace).Delete([]byte("fixture")))
	label := must(tx.Intern(graph.Labels, "large"))
	for range 500 {
		link(tx, 0, must(tx.CreateNode([]graph.Token{label}, []graph.Property{{Key: 1, Value: value.Bytes(make([]byte, 4000))}})))
	}
}

func TestLargeCommitIsWholeOrAbsentAtEveryStep(t *testing.T) {
	steps := map[FaultPoint]bool{}
	for n := 0; ; n++ {
		f := newFixture(t, Options{History: time.Hour})
		must(f.Follow("test"))
		before := f.update(func(tx *Tx) { link(tx, createNode(tx, 1, 1), createNode(tx, 1, 2)) })
		original := f.content(before)
		f.pass(time.Second)
		attempted := TimestampOf(f.opts.Clock())

		hit := f.failAt(n)
		_, err := f.try(largeWrite)
		if *hit == "" {
			check(err)
			want(t, "steps reached", len(steps), 4)
			want(t, "AS OF the timestamp of the parts", number(f.begin(TxOptions{At: attempted - 1}), 0), 1)
			want(t, "AS OF the commit", number(f.begin(TxOptions{At: attempted}), 0), 99)
			return
		}
		steps[*hit] = true
		if *hit == FaultWrite || *hit == FaultSync {
			wantCode(t, err, status.CommitOutcomeUnknown)
		} else {
			wantCode(t, err, status.DatabaseUnavailable)
		}
		want(t, "what readers see after the failure", f.content(f.reader().Snapshot()), original)
		_, err = f.try(func(tx *Tx) { createNode(tx, 1, 0) })
		wantCode(t, err, status.DatabaseUnavailable)

		// The repair is cut short too, if it has anything to do.
		check(f.Close())
		f.failAt(0)
		if s, err := Open(f.dir, f.opts); err == nil {
			check(s.Close())
		} else if !errors.Is(err, errInjected) {
			t.Fatal(err)
		}
		f.fault.Store(nil)
		f.reopen()
		f.pass(time.Second)

		logged := len(must(f.Changed(graph.Node, graph.NoToken, before, f.Newest())))
		report := f.wantSound()
		if *hit == FaultSync {
			want(t, "nodes of a commit that reached the disk", report.Nodes, 501)
			want(t, "logged nodes", logged, 502)
			continue
		}
		want(t, "logged nodes", logged, 0)
		for _, at := range []Timestamp{attempted - 1, attempted, attempted + 1} {
			want(t, fmt.Sprint("the content after a failure at ", *hit), f.content(f.begin(TxOptions{At: at}).Snapshot()), original)
		}
		f.update(largeWrite)
		want(t, "nodes", f.wantSound().Nodes, 501)
	}
}

func TestFailedSmallCommitIsNeverAcknowledged(t *testing.T) {
	for n, durable := range []int64{0, 1} {
		f := newFixture(t, Options{})
		f.failAt(n)
		_, err := f.try(func(tx *Tx) { createNode(tx, 1, 0) })
		wantCode(t, err, status.CommitOutcomeUnknown)
		want(t, "nodes seen before the restart", must(f.reader().CountNodes(1)), 0)
		f.reopen()
		want(t, "nodes after it", f.wantSound().Nodes, durable)
	}
}

// A copy of an open store's files is what kill -9 leaves, here with the empty logs that it can add.
func TestOpensWhatACrashLeaves(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) { link(tx, createNode(tx, 1, 1), createNode(tx, 1, 2)) })
	image := t.TempDir()
	check(os.CopyFS(image, os.DirFS(f.dir)))
	for _, name := range []string{"00099.mem", "000099.vlog"} {
		check(os.WriteFile(filepath.Join(datadir.GraphDir(image), name), nil, 0o600))
	}
	f.dir = image
	f.reopen()
	want(t, "relationships", f.wantSound().Relationships, 1)
}

func TestFullDiskRefusesWritesAndServesReads(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) { createNode(tx, 1, 7) })
	f.opts.MinFreeDisk = math.MaxInt64
	f.reopen()
	_, err := f.try(func(tx *Tx) { setNumber(tx, 0, 8) })
	wantCode(t, err, status.OutOfDiskSpace)
	want(t, "the number", number(f.reader(), 0), 7)
}

func TestValuesOfManyPieces(t *testing.T) {
	f := newFixture(t, Options{})
	f.update(func(tx *Tx) { createNode(tx, 1, 0) })
	for _, size := range []int{3*record.PieceBytes + 5, record.PieceBytes - 4, record.InlineBytes, 10} {
		data := bytes.Repeat([]byte{byte(size), 1, 2}, size/3+1)[:size]
		f.update(func(tx *Tx) { must(tx.SetProperty(graph.Node, 0, 2, value.Bytes(data))) })
		f.update(func(tx *Tx) { setNumber(tx, 0, int64(size)) })
		want(t, "the value comes back", bytes.Equal(must(f.reader().Property(graph.Node, 0, 2)).Bytes(), data), true)
	}
	want(t, "pieces are left", strings.Contains(f.content(f.Newest()), "\n\"P"), false)
}
