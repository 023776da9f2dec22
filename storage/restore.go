package storage

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/settdb/sett/cypher/status"
)

// Restore makes a database in dir from what [Store.Backup] wrote, and returns the backup's timestamp.
// dir must be absent or empty. If it fails, as it does on a damaged or cut-off backup, it leaves
// nothing that it made.
func Restore(ctx context.Context, dir string, r io.Reader, opts Options) (_ Timestamp, err error) {
	if opts, err = opts.withDefaults(); err != nil {
		return 0, err
	}
	if err := checkVacant(dir); err != nil {
		return 0, err
	}
	frames := frameReader{r: bufio.NewReader(r)}
	if err := frames.start(); err != nil {
		return 0, err
	}

	made := absentOf(filepath.Join(dir, lockFile))
	lock, err := lockDirectory(dir)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	if err := checkVacant(dir); err != nil {
		return 0, err
	}
	defer func() {
		for i := 0; err != nil && i < len(made); i++ {
			_ = os.Remove(made[i]) // a directory that another has put something in stays
		}
	}()
	// Open refuses the directory for as long as the staging folder is there.
	staging := filepath.Join(dir, restoringDir)
	if err := os.RemoveAll(staging); err != nil {
		return 0, unusable(dir, err)
	}
	ts, err := restoreInto(ctx, staging, &frames, opts)
	if err == nil {
		err = writeFormat(dir)
	}
	if err != nil {
		format := filepath.Join(dir, formatFile)
		return 0, errors.Join(err, os.RemoveAll(format), os.RemoveAll(format+".new"), os.RemoveAll(staging))
	}
	made = nil
	return ts, renameDurably(staging, graphDirectory(dir))
}

// absentOf returns path and its parents, innermost first, as far as they do not exist.
func absentOf(path string) (absent []string) {
	for ; !fileExists(path) && path != filepath.Dir(path); path = filepath.Dir(path) {
		absent = append(absent, path)
	}
	return absent
}

// checkVacant fails if dir holds anything but what a restore that was cut short leaves.
func checkVacant(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return unusable(dir, err)
	}
	harmless := []string{lockFile, "lost+found"}
	if fileExists(filepath.Join(dir, restoringDir)) {
		harmless = append(harmless, restoringDir, formatFile, formatFile+".new")
	}
	for _, e := range entries {
		if !slices.Contains(harmless, e.Name()) {
			return status.Errorf(status.RequestInvalid,
				"%s is not empty (it holds %q), and a restore never overwrites data. Choose a new directory", dir, e.Name())
		}
	}
	return nil
}

func restoreInto(ctx context.Context, dir string, frames *frameReader, opts Options) (_ Timestamp, err error) {
	first, err := frames.read()
	if err != nil {
		return 0, err
	}
	h, err := decodeHead(first)
	if err != nil || h.timestamp == 0 {
		return 0, badBackup("is damaged: it has no timestamp")
	}
	k, err := openDisk(dir, opts)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, k.close()) }()
	w := bulkWriter{disk: k, at: h.timestamp, beforeWrite: func() error {
		free, err := freeBytes(dir)
		if err != nil {
			return err
		}
		return errors.Join(ctx.Err(), (&room{free, opts.MinFreeDisk}).take(int64(k.partBytes)))
	}}
	if err := frames.pairs(func(p pair) error { return w.put(p.key, p.val) }); err != nil {
		return 0, err
	}
	if err := errors.Join(w.put(headKey, first), w.flush()); err != nil {
		return 0, err
	}
	return h.timestamp, k.putLocal(pair{horizonKey, appendUint(nil, h.timestamp)})
}

// start reads what comes before the first frame.
func (f *frameReader) start() error {
	if magic, _ := f.r.Peek(len(backupMagic)); string(magic) != backupMagic {
		return badBackup("does not start as those of this release do: it is of another format, or is no backup")
	}
	_, _ = f.r.Discard(len(backupMagic)) // they are buffered
	return nil
}

// pairs visits all that follows the head.
func (f *frameReader) pairs(visit func(pair) error) error {
	for {
		payload, err := f.read()
		if err != nil {
			return err
		}
		if len(payload) == 0 {
			break
		}
		for d := (decoder{data: payload}); len(d.data) > 0; {
			key, val := d.bytes(), d.bytes()
			if d.failed || !slices.ContainsFunc(backedUp, func(r keyRange) bool { return r.contains(key) }) {
				return badBackup("is damaged: it holds what no backup does")
			}
			if err := visit(pair{key, val}); err != nil {
				return err
			}
		}
	}
	if _, err := f.r.Peek(1); err == nil {
		return badBackup("is damaged: more follows its end")
	}
	return nil
}
