package kv

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/hlc"
)

const (
	minMemtableBytes = 8 << 20 // the least whose transactions hold a value just below LargeValueBytes
	// Without cgo, Badger builds tables in the Go heap, and keeps a dozen buffers of about twice this size while it is busy.
	maxMemtableBytes = 32 << 20

	// CollectionBytes is the largest file of large values. Collecting one copies up to half of it before it frees any.
	CollectionBytes = 2 * maxMemtableBytes
)

// BadgerOptions configures [OpenBadger].
type BadgerOptions struct {
	// WriteBufferBytes is the size of each write buffer. It is brought within 8 and 32 MiB.
	WriteBufferBytes int64
	// Logger hears of Badger's warnings and errors.
	Logger *slog.Logger
}

// OpenBadger opens the store in dir, or creates one there.
func OpenBadger(dir string, opts BadgerOptions) (Store, error) {
	crashed, err := tidyAfterCrash(dir)
	if err != nil {
		return nil, err
	}
	memtable := min(max(opts.WriteBufferBytes, minMemtableBytes), maxMemtableBytes)
	if crashed {
		memtable = maxMemtableBytes // Badger exits if a log does not fit, and its writer may have had more room
	}
	db, err := badger.OpenManaged(badgerOptions(dir, memtable, opts.Logger))
	if err != nil {
		message, _, _ := strings.Cut(err.Error(), "\n")
		if strings.Contains(strings.ToLower(message), "checksum") {
			return nil, damage.Errorf("%s", message)
		}
		return nil, status.Errorf(status.DatabaseUnavailable, "cannot open the database in %s: %w", dir, err)
	}
	return &badgerStore{
		db:           db,
		writeLimit:   invariants.Size("kv.writeLimit", 16<<10, int(db.MaxBatchSize())*9/10),
		calls:        calls{idle: make(chan struct{}, 1)},
		localVersion: hlc.Timestamp(db.MaxVersion()),
	}, nil
}

func badgerOptions(dir string, memtable int64, log *slog.Logger) badger.Options {
	o := badger.DefaultOptions(dir)
	o.Logger = badgerLogger{log}
	o.SyncWrites = true
	o.DetectConflicts = false // its check covers keys and not ranges, so package conflict validates instead
	o.MetricsEnabled = false

	o.MemTableSize = memtable
	o.NumMemtables = 3
	o.NumCompactors = 2
	o.BaseTableSize = memtable / 4
	o.BaseLevelSize = 8 * memtable
	// With more tables in level 0, a load rewrites the level below less often.
	o.NumLevelZeroTables = 8
	o.NumLevelZeroTablesStall = 16

	o.ValueThreshold = LargeValueBytes
	o.ValueLogFileSize = 2 * memtable

	// Without compression, blocks are read in place from the page cache and need no cache of Badger's.
	o.Compression = options.None
	o.BlockCacheSize = 0
	// A block that fails its checksum during a read looks like a missing key, so tables are verified
	// when they are opened.
	o.ChecksumVerificationMode = options.OnTableRead
	o.VerifyValueChecksum = true
	return o
}

// tidyAfterCrash removes the empty logs that a crash leaves if it comes while Badger creates or
// deletes one, and which Badger would refuse. It reports whether there are logs to replay.
func tidyAfterCrash(dir string) (logs bool, err error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, os.ErrNotExist) {
		return false, nil
	}
	for _, e := range entries {
		ext := filepath.Ext(e.Name())
		if ext != ".mem" && ext != ".vlog" {
			continue
		}
		info, err := e.Info()
		if err == nil && info.Size() == 0 {
			err = os.Remove(filepath.Join(dir, e.Name()))
		} else if ext == ".mem" {
			logs = true
		}
		if err != nil {
			return false, err
		}
	}
	return logs, err
}

// badgerLogger passes on Badger's warnings and errors, and drops its other messages.
type badgerLogger struct{ log *slog.Logger }

func (l badgerLogger) Errorf(format string, args ...any) {
	l.log.Error("badger: " + strings.TrimSpace(fmt.Sprintf(format, args...)))
}

func (l badgerLogger) Warningf(format string, args ...any) {
	l.log.Warn("badger: " + strings.TrimSpace(fmt.Sprintf(format, args...)))
}

func (badgerLogger) Infof(string, ...any)  {}
func (badgerLogger) Debugf(string, ...any) {}
