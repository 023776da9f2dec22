package storage

import (
	"context"
	"fmt"
)

// loadBatchBytes is how much a loader, or the sweeper, puts in one commit.
const loadBatchBytes = 1 << 20

// Loader fills a new space outside any transaction and its memory limit, in commits of its own that
// neither conflict nor wait for an exclusive transaction. What it has flushed is visible to
// transactions that begin later. The space is provisional: unless a transaction adopts it and
// commits, it is deleted, also after a crash. One goroutine uses a Loader at a time.
type Loader struct {
	store   *Store
	id      SpaceID
	reign   uint64
	pending []keyOp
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
	return &Loader{store: s, id: id, reign: s.Reign(), pending: []keyOp{{garbageKey(id), []byte{}}}}, nil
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
	l.pending = append(l.pending, keyOp{asString(spaceKey(l.id, key)), val})
	if l.bytes += len(key) + len(val) + entryOverhead; l.bytes < loadBatchBytes {
		return nil
	}
	return l.Flush()
}

// Flush commits what is buffered. After an error the loader is closed.
func (l *Loader) Flush() error {
	if l.closed {
		return errEnded
	}
	if len(l.pending) == 0 {
		return l.store.mayWrite(l.reign) // another leader may have swept the space
	}
	cs := &ChangeSet{keys: l.pending}
	l.pending, l.bytes = nil, 0
	err := l.store.commitInternal(l.reign, cs)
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
		l.closed, l.pending = true, nil
		l.store.loading.Delete(l.id)
		l.store.wakeSweeper()
	}
}

// Adopt flushes a loader and takes its space over. The transaction sees all that was loaded, however
// old its snapshot is, and may write there. The space stays if and only if the transaction commits.
func (tx *Tx) Adopt(l *Loader) error {
	w, err := tx.writable()
	if err != nil {
		return err
	}
	if err := l.Flush(); err != nil {
		return err
	}
	if err := tx.Space(garbageSpace).Delete(appendOrdered(nil, uint64(l.id))); err != nil {
		return err
	}
	l.adopted = true
	w.adopted = append(w.adopted, adoption{l, tx.store.Newest()})
	return nil
}

func garbageKey(id SpaceID) string {
	return asString(spaceKey(garbageSpace, appendOrdered(nil, uint64(id))))
}

func (s *Store) wakeSweeper() {
	select {
	case s.sweepWanted <- struct{}{}:
	default:
	}
}

// sweep deletes the keys of the spaces that were dropped or never adopted.
func (s *Store) sweep(ctx context.Context) error {
	tx, err := s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if s.mayWrite(tx.reign) != nil {
		return nil // the leader sweeps
	}
	marks := tx.Space(garbageSpace).Range(nil, nil, false)
	for marks.Next() {
		d := decoder{data: marks.Key()}
		id := SpaceID(d.ordered())
		if _, busy := s.loading.Load(id); busy || d.failed {
			continue
		}
		if err := s.sweepSpace(ctx, id); err != nil {
			return err
		}
	}
	return marks.Err()
}

func (s *Store) sweepSpace(ctx context.Context, id SpaceID) error {
	// A loader is released after the commit that adopts it, so only a snapshot taken after the loader
	// was seen to be gone tells whether the space is garbage.
	tx, err := s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if _, version, err := s.disk.get([]byte(garbageKey(id)), tx.at); err != nil || version == 0 {
		return err
	}
	var ops []keyOp
	size := 0
	it := tx.Space(id).Range(nil, nil, false)
	for it.Next() {
		ops = append(ops, keyOp{key: asString(it.current.key)})
		if size += len(it.current.key) + entryOverhead; size < loadBatchBytes {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.commitInternal(tx.reign, &ChangeSet{keys: ops}); err != nil {
			return err
		}
		ops, size = nil, 0
	}
	if it.Err() != nil {
		return it.Err()
	}
	return s.commitInternal(tx.reign, &ChangeSet{keys: append(ops, keyOp{key: garbageKey(id)})})
}
