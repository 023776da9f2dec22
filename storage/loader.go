package storage

import (
	"fmt"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// loadBatchBytes is how much a loader, or the sweeper, puts in one commit.
func loadBatchBytes() int { return invariants.Size("storage.loadBatchBytes", 8<<10, 1<<20) }

// Loader fills a new space outside any transaction and its memory limit, in commits of its own that
// neither conflict nor wait for an exclusive transaction. What it has flushed is visible to
// transactions that begin later. The space is provisional: unless a transaction adopts it and
// commits, it is deleted, also after a crash. One goroutine uses a Loader at a time.
type Loader struct {
	store   *Store
	id      SpaceID
	term    uint64
	buffer  []changeset.Key // what has not been flushed
	raw     []changeset.Key // the same, of the parts of segments
	bytes   int
	adopted bool
	closed  bool
}

type adoption struct {
	loader *Loader
	at     Timestamp // a snapshot that holds all that the loader wrote
}

// Load starts to fill a space from [Store.NewSpace] that nothing has written yet.
func (s *Store) Load(id SpaceID) (*Loader, error) {
	if id < firstFreeSpace || uint64(id) >= s.nextSpace.Load() {
		return nil, fmt.Errorf("storage: space %d does not come from NewSpace", id)
	}
	if _, taken := s.loading.LoadOrStore(id, struct{}{}); taken {
		return nil, fmt.Errorf("storage: space %d is being loaded already", id)
	}
	mark := keyWrite(garbageSpace, garbageMark(id), []byte{})
	return &Loader{store: s, id: id, term: s.Term(), buffer: []changeset.Key{mark}}, nil
}

// Put sets a key. It copies both slices. Keys may come in any order.
func (l *Loader) Put(key, val []byte) error { return l.write(key, append([]byte{}, val...)) }

// Delete removes a key.
func (l *Loader) Delete(key []byte) error { return l.write(key, nil) }

func (l *Loader) write(key, val []byte) error {
	if l.closed || l.adopted {
		return errEnded
	}
	if err := checkEntry(key, val); err != nil {
		return err
	}
	l.buffer = append(l.buffer, keyWrite(l.id, key, val))
	return l.grow(len(key) + len(val))
}

// grow notes a write of some size, and flushes if the buffer is full.
func (l *Loader) grow(size int) error {
	l.bytes += size + kv.PairOverhead
	if l.bytes < loadBatchBytes() {
		return nil
	}
	return l.Flush()
}

// Flush commits what is buffered. After an error the loader is closed.
func (l *Loader) Flush() error {
	if l.closed {
		return errEnded
	}
	if len(l.buffer)+len(l.raw) == 0 {
		return l.store.mayWrite(l.term) // another leader may have swept the space
	}
	cs := &ChangeSet{Keys: l.buffer, Physical: changeset.Physical{Raw: l.raw}}
	if len(l.raw) > 0 {
		// Keys that are named after ids must not outlive the claim to those ids.
		cs.NextID = [2]uint64{l.store.source.NextID[0].Load(), l.store.source.NextID[1].Load()}
	}
	l.buffer, l.raw = nil, nil
	l.bytes = 0
	err := l.store.commitInternal(l.term, cs)
	if err != nil {
		l.release()
	}
	return err
}

// Abort gives the space up. It does nothing once a transaction has adopted the loader.
func (l *Loader) Abort() {
	if !l.adopted {
		l.release()
	}
}

func (l *Loader) release() {
	if !l.closed {
		l.closed = true
		l.buffer, l.raw = nil, nil
		l.store.loading.Delete(l.id)
		l.store.wakeSweeper()
	}
}

// Adopt flushes a loader and takes its space over. The transaction sees all that was loaded, however
// old its snapshot is, and may write there. The space stays if and only if the transaction commits.
func (tx *Tx) Adopt(l *Loader) error {
	if err := tx.checkWritable(); err != nil {
		return err
	}
	if err := l.Flush(); err != nil {
		return err
	}
	if err := tx.Space(garbageSpace).Delete(garbageMark(l.id)); err != nil {
		return err
	}
	l.adopted = true
	tx.adopted = append(tx.adopted, adoption{l, tx.store.Newest()})
	return nil
}

// garbageMark is the key in garbageSpace that says that a space is to be deleted.
func garbageMark(id SpaceID) []byte { return codec.AppendOrdered(nil, uint64(id)) }

// keyWrite sets a key of a space in a change set, or deletes it if val is nil.
func keyWrite(id SpaceID, key, val []byte) changeset.Key {
	return changeset.Key{Key: codec.AsString(keys.InSpace(id, key)), Value: val}
}
