package derived

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/settdb/sett/indexes/internal/sealed"
	"github.com/settdb/sett/storage"
)

// An index's folder holds the provider's directory, a bookmark and, for vectors, the exceptions.
func (f *follower) dataDir() string      { return filepath.Join(f.dir, "data") }
func (f *follower) bookmarkPath() string { return filepath.Join(f.dir, "bookmark") }

// bookmark says that no commit in (Saved, Through] touched the index. It lets the change log be
// trimmed without saving a large index again that has not changed.
type bookmark struct{ Saved, Through uint64 }

// checkpoint makes what the index has reached durable. It gives up the log only as far as the
// checkpoint before, because readers with recent snapshots correct their searches from it.
func (f *follower) checkpoint() (err error) {
	in := f.open
	if in == nil {
		return nil
	}
	f.log.Advance(in.checkpointed)
	reached := in.reachedAt()
	switch {
	case in.dirty:
		err = f.save(in)
	case reached != in.checkpointed:
		mark := bookmark{in.index.Position(), uint64(reached)}
		err = sealed.Write(f.bookmarkPath(), func(w io.Writer) error { return binary.Write(w, binary.BigEndian, mark) })
	}
	if err == nil {
		in.dirty, in.checkpointed = false, reached
	}
	return err
}

// load opens the saved index at the start, if it can.
func (f *follower) load() {
	_ = f.work.Acquire(context.Background(), 1) // fails only when its context ends
	defer f.work.Release(1)
	f.reopen()
}

func (f *follower) reopen() {
	if f.damage = guarded(f.resume); f.damage != nil {
		f.set.logger.Warn("the files of an index cannot be used", "index", f.Name, "error", f.damage)
	}
}

// resume opens the saved index. It leaves f.open nil, with no error, if nothing was saved.
func (f *follower) resume() error {
	index, err := f.openIn(f.dataDir())
	if err != nil {
		return err
	}
	saved := index.Position()
	if saved == 0 {
		return index.Close()
	}
	reached, newest := storage.Timestamp(saved), f.set.store.Newest()
	var mark bookmark
	err = sealed.Read(f.bookmarkPath(), func(r *bufio.Reader) error { return binary.Read(r, binary.BigEndian, &mark) })
	if err == nil && mark.Saved == saved {
		reached = storage.Timestamp(mark.Through)
	}
	if reached < f.log.Position() || reached > newest {
		return errors.Join(fmt.Errorf("they are of %s, but the change log runs from %s to %s", reached, f.log.Position(), newest), index.Close())
	}
	in := f.set.newInstance(index, reached, newest)
	if err := f.loadExceptions(in); err != nil {
		return errors.Join(err, in.close())
	}
	if err := f.weigh(in); err != nil {
		return errors.Join(err, in.close())
	}
	f.replace(in, nil)
	return nil
}
