package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
)

func TestAsOfKeepsToTheHistory(t *testing.T) {
	f := newFixture(t, Options{History: time.Hour})
	f.pass(time.Minute)
	first := f.update(func(tx *Tx) { createNode(tx, 1, 1) })
	f.pass(30 * time.Minute)
	second := f.update(func(tx *Tx) { setNumber(tx, 0, 2) })
	f.pass(time.Minute)
	refused := func(opts TxOptions, code status.Code) {
		t.Helper()
		_, err := f.Begin(opts)
		wantCode(t, err, code)
	}
	at := func(ts Timestamp) int64 {
		tx := f.begin(TxOptions{At: ts})
		defer tx.Rollback()
		v, _ := tx.Property(graph.Node, 0, 1)
		return v.Int()
	}
	want(t, "four times", fmt.Sprint(at(first-1), at(first), at(second-1), at(second)), "0 1 1 2")

	// A time that has been read never gains a commit.
	now := TimestampOf(f.opts.Clock())
	want(t, "now", at(now), 2)
	f.update(func(tx *Tx) { setNumber(tx, 0, 3) })
	want(t, "the same time again", at(now), 2)
	refused(TxOptions{At: now + 1e6}, status.TimestampOutOfRange)
	refused(TxOptions{After: now + 1e6}, status.InvalidBookmark)
	_, err := f.begin(TxOptions{At: now}).CreateNode(nil, nil)
	wantCode(t, err, status.AccessMode)

	f.pass(45 * time.Minute)
	refused(TxOptions{At: first}, status.TimestampOutOfRange)
	check(f.Reclaim(t.Context()))
	f.opts.History = 100 * time.Hour
	f.reopen()
	refused(TxOptions{At: first}, status.TimestampOutOfRange)
	want(t, "a time that was kept", at(second), 2)
}

func TestTimestampsGrowWhenTheClockGoesBack(t *testing.T) {
	f := newFixture(t, Options{})
	first := f.update(func(tx *Tx) { createNode(tx, 1, 1) })
	f.pass(-time.Hour)
	f.reopen()
	want(t, "the next commit is later", f.update(func(tx *Tx) { createNode(tx, 1, 1) }) > first, true)
}

func diskUse(dir string) (bytes int64) {
	check(filepath.WalkDir(dir, func(_ string, e fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if info, err := e.Info(); err == nil { // compaction may have deleted it
			bytes += 512 * info.Sys().(*syscall.Stat_t).Blocks
		}
		return nil
	}))
	return bytes
}

func TestOverwritesAreReclaimedButNotUnderAReader(t *testing.T) {
	if testing.Short() {
		t.Skip("writes 200 MB")
	}
	f := newFixture(t, Options{CacheSize: 1, History: time.Second})
	f.update(func(tx *Tx) { createNode(tx, 1, 0) })
	overwrite := func(rounds int) {
		for round := range rounds {
			f.pass(time.Second)
			f.update(func(tx *Tx) {
				setNumber(tx, 0, number(tx, 0)+1)
				must(tx.SetProperty(graph.Node, 0, 2, value.Bytes(make([]byte, record.PieceBytes+record.PieceBytes*9/10))))
			})
			if round%10 == 9 {
				check(f.Reclaim(t.Context()))
			}
		}
	}
	settle := func() int64 {
		f.reopen()
		check(f.source.KV.Compact())
		check(f.Reclaim(t.Context()))
		return diskUse(f.dir)
	}
	overwrite(1)
	reader := f.reader()
	overwrite(50)
	check(f.source.KV.Compact())
	check(f.Reclaim(t.Context()))
	want(t, "the reader's number", number(reader, 0), 1)
	want(t, "the reader's large value", len(must(reader.Property(graph.Node, 0, 2)).Bytes()), record.PieceBytes+record.PieceBytes*9/10)
	held := diskUse(f.dir)
	reader.Rollback()
	overwrite(50)
	if left := settle(); left > held/2 {
		t.Fatalf("%d bytes were in use under the reader, and %d are after it", held, left)
	}
	f.wantSound()
}

func TestChangeLog(t *testing.T) {
	f := newFixture(t, Options{})
	logKeys := func() (n int) {
		check(f.source.Disk(hlc.Latest).Each(keys.All(keys.LogPrefix), func(kv.Pair) error { n++; return nil }))
		return n
	}
	read := func(after Timestamp) (entries []string, err error) {
		for e, err := range f.Log(after, hlc.Latest) {
			if err != nil {
				return entries, err
			}
			entries = append(entries, fmt.Sprint(e.Entity, e.ID, e.Existed, e.Exists, e.Before, e.After))
		}
		return entries, nil
	}
	start := f.update(func(tx *Tx) { createNode(tx, 1, 0) })
	want(t, "entries with no consumer", logKeys(), 0)

	slow, fast := must(f.Follow("slow")), must(f.Follow("fast"))
	woken := make(chan Timestamp)
	go func() { woken <- must(f.Wait(t.Context(), start)) }()
	first := f.update(func(tx *Tx) { must(tx.SetLabel(0, 2, true)); link(tx, 0, 0) })
	want(t, "Wait", <-woken, first)
	second := f.update(func(tx *Tx) { detach(tx, 0) })
	all := []string{"node 0 true true [1] [1 2]", "relationship 0 false true [] [1]", "relationship 0 true false [1] []"}
	wantSlice(t, "the log", must(read(start)), all)

	fast.Advance(second)
	slow.Advance(first)
	check(f.Reclaim(t.Context()))
	f.reopen()
	wantSlice(t, "consumers", f.Consumers(), []string{"fast", "slow"})
	want(t, "the position", must(f.Follow("slow")).Position(), first)
	wantSlice(t, "what the slow one has not passed", must(read(first)), all[2:])
	_, err := read(start)
	want(t, "reading what was trimmed fails", errors.Is(err, ErrLogTrimmed), true)

	check(must(f.Follow("slow")).Drop())
	check(f.Reclaim(t.Context()))
	want(t, "entries that all have passed", logKeys(), 0)
}
