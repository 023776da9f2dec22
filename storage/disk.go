package storage

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"

	"github.com/settdb/sett/cypher/status"
)

// latest is a snapshot that sees all that is on disk, published or not.
const latest Timestamp = math.MaxUint64

// valueLogThreshold is the size from which Badger keeps a value in its value log. Collecting that log
// writes old versions back, which can outlive the tombstones that hid them. So only values that are
// reached through a record may be this large: one that comes back is never read.
const valueLogThreshold = 1 << 20

const (
	minMemtableBytes = 8 << 20 // the least whose transactions hold a value just below valueLogThreshold
	// Without cgo, Badger builds tables in the Go heap, and keeps a dozen buffers of about twice this size while it is busy.
	maxMemtableBytes = 32 << 20
)

// pair is a key with its value. A nil value stands for a deletion; an empty one does not.
type pair struct{ key, val []byte }

// disk is Badger in managed mode: an ordered map whose keys have a version for each timestamp.
type disk struct {
	db        *badger.DB
	partBytes int // what fits in one write, counting entryOverhead

	// inUse is held for reading during each call, since Badger unmaps its files when it closes.
	inUse  sync.RWMutex
	closed bool

	localMu      sync.Mutex
	localVersion Timestamp
}

func openDisk(dir string, opts Options) (*disk, error) {
	crashed, err := tidyAfterCrash(dir)
	if err != nil {
		return nil, err
	}
	memtable := min(max(opts.CacheSize/16, minMemtableBytes), maxMemtableBytes)
	if crashed {
		memtable = maxMemtableBytes // Badger exits if a log does not fit, and its writer may have had more room
	}
	o := badger.DefaultOptions(dir)
	o.Logger = badgerLogger{opts.Logger}
	o.SyncWrites, o.DetectConflicts, o.MetricsEnabled = true, false, false
	o.MemTableSize, o.NumMemtables, o.NumCompactors = memtable, 3, 2
	o.BaseTableSize, o.BaseLevelSize = memtable/4, 8*memtable
	o.NumLevelZeroTables, o.NumLevelZeroTablesStall = 8, 16 // a load then rewrites the level below less often
	o.ValueThreshold, o.ValueLogFileSize = valueLogThreshold, 2*memtable
	// Without compression, blocks are read in place from the page cache and need no cache of Badger's.
	o.Compression, o.BlockCacheSize = options.None, 0
	// A block that fails its checksum during a read looks like a missing key, so tables are verified
	// when they are opened.
	o.ChecksumVerificationMode, o.VerifyValueChecksum = options.OnTableRead, true
	db, err := badger.OpenManaged(o)
	if err != nil {
		if message, _, _ := strings.Cut(err.Error(), "\n"); strings.Contains(strings.ToLower(message), "checksum") {
			return nil, damaged("%s", message)
		}
		return nil, status.Errorf(status.DatabaseUnavailable, "cannot open the database in %s: %w", dir, err)
	}
	return &disk{db: db, partBytes: int(db.MaxBatchSize()) * 9 / 10, localVersion: Timestamp(db.MaxVersion())}, nil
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

func (k *disk) close() error {
	k.inUse.Lock()
	defer k.inUse.Unlock()
	k.closed = true
	return k.db.Close()
}

// use runs f while Badger is open.
func (k *disk) use(f func() error) error {
	k.inUse.RLock()
	defer k.inUse.RUnlock()
	if k.closed {
		return errClosed
	}
	return f()
}

// get returns a key's value in a snapshot and the version that wrote it, or nil and zero.
func (k *disk) get(key []byte, at Timestamp) (val []byte, version Timestamp, err error) {
	err = k.use(func() error {
		val, version, err = k.getInUse(key, at)
		return err
	})
	return val, version, err
}

func (k *disk) getInUse(key []byte, at Timestamp) ([]byte, Timestamp, error) {
	txn := k.db.NewTransactionAt(uint64(at), false)
	defer txn.Discard()
	for attempt := 1; ; attempt++ {
		item, err := txn.Get(key)
		if errors.Is(err, badger.ErrKeyNotFound) {
			return nil, 0, nil
		}
		if err != nil {
			return nil, 0, damaged("reading the key %q: %w", key, err)
		}
		// The value log's collector may have moved the value since the key was found.
		if val, err := valueOf(item); err == nil || attempt == 3 {
			return val, Timestamp(item.Version()), err
		}
	}
}

// valueOf copies an item's value. Badger reports a value that it cannot read as an empty one.
func valueOf(item *badger.Item) ([]byte, error) {
	val := []byte{}
	err := item.Value(func(v []byte) error {
		val = append(val, v...)
		return nil
	})
	if err != nil || len(val) == 0 && item.ValueSize() > 0 {
		return nil, damaged("the value of the key %q cannot be read", item.Key())
	}
	return val, nil
}

// write stores pairs at one version, atomically, and returns when they are synced.
func (k *disk) write(at Timestamp, pairs []pair) error {
	return k.use(func() (err error) {
		txn := k.db.NewTransactionAt(uint64(at), true)
		defer txn.Discard()
		for _, p := range pairs {
			if p.val == nil {
				err = txn.Delete(p.key)
			} else {
				err = txn.Set(p.key, p.val)
			}
			if err != nil {
				return err
			}
		}
		return txn.CommitAt(uint64(at), nil)
	})
}

// putLocal writes a key that is outside change sets, to be read at latest.
func (k *disk) putLocal(p pair) error {
	k.localMu.Lock()
	defer k.localMu.Unlock()
	k.localVersion++
	return k.write(k.localVersion, []pair{p})
}

// writtenBetween visits, once each and in order, the keys with a prefix that have a version later than
// after, up to and with until. It skips the tables that are older. The key is valid during the visit.
func (k *disk) writtenBetween(prefix []byte, after, until Timestamp, visit func(key []byte) error) error {
	return k.use(func() error {
		txn := k.db.NewTransactionAt(uint64(until), false)
		defer txn.Discard()
		it := txn.NewIterator(badger.IteratorOptions{Prefix: prefix, AllVersions: true, SinceTs: uint64(after)})
		defer it.Close()
		var last []byte
		for it.Rewind(); it.Valid(); it.Next() {
			if key := it.Item().Key(); !bytes.Equal(key, last) {
				if err := visit(key); err != nil {
					return err
				}
				last = append(last[:0], key...)
			}
		}
		return nil
	})
}

// badgerLogger passes on Badger's warnings and errors. The rest is chatter.
type badgerLogger struct{ log *slog.Logger }

func (l badgerLogger) Errorf(format string, args ...any) {
	l.log.Error("badger: " + strings.TrimSpace(fmt.Sprintf(format, args...)))
}

func (l badgerLogger) Warningf(format string, args ...any) {
	l.log.Warn("badger: " + strings.TrimSpace(fmt.Sprintf(format, args...)))
}

func (badgerLogger) Infof(string, ...any)  {}
func (badgerLogger) Debugf(string, ...any) {}
