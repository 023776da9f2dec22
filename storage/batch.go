package storage

import "bytes"

// entryOverhead is more than Badger spends on an entry beyond its key and value, so that a bound on
// bytes is one on the number of entries too.
const entryOverhead = 128

// batch writes one commit, whole or not at all.
//
// A commit that fits in one Badger transaction is one synced write at its timestamp T. A larger one is:
//
//  1. the intent, at T-1;
//  2. the parts, at T-1, which no snapshot reads: the newest is below it, and one AS OF T-1 finds the
//     intent and steps back;
//  3. the last part, with the head and the deletion of the intent, at T. This write decides.
//
// An intent that is there at Open belongs to a commit that was never acknowledged. repair undoes it.
// No key is written twice at one version with different values, whose order Badger does not keep.
type batch struct {
	store     *Store
	timestamp Timestamp

	pending []pair
	bytes   int
	writing chan error // the result of the part that is being written meanwhile, if any
	err     error

	started  bool // something may be on disk
	deciding bool // the commit may be on disk
}

// put sets a key, or deletes it if val is nil. It keeps both slices. commit reports any error.
func (b *batch) put(key, val []byte) {
	size := entryOverhead + len(key) + len(val)
	if b.bytes+size > b.store.disk.partBytes && len(b.pending) > 0 {
		b.writePart()
	}
	b.pending, b.bytes = append(b.pending, pair{key, val}), b.bytes+size
}

func (b *batch) delete(key []byte) { b.put(key, nil) }

func (b *batch) writePart() {
	part := b.pending
	b.pending, b.bytes = make([]pair, 0, len(part)), 0
	disk, fault := b.store.disk, b.store.opts.Fault
	if b.awaitPart(); b.err == nil && !b.started {
		b.started = true
		if b.err = fault(FaultIntent); b.err == nil {
			b.err = disk.write(b.timestamp-1, []pair{{intentKey, []byte{}}})
		}
	}
	if b.err == nil {
		b.err = fault(FaultPart)
	}
	if b.err == nil {
		result := make(chan error, 1)
		b.writing = result
		go func() { result <- disk.write(b.timestamp-1, part) }()
	}
}

func (b *batch) awaitPart() {
	if b.writing != nil {
		b.err, b.writing = <-b.writing, nil
	}
}

func (b *batch) commit(head pair) error {
	if b.awaitPart(); b.err != nil {
		return b.err
	}
	last := append(b.pending, head)
	if b.started || b.store.unfinished != 0 {
		last = append(last, pair{key: intentKey})
	}
	b.started, b.deciding = true, true
	if err := b.store.opts.Fault(FaultWrite); err != nil {
		return err
	}
	if err := b.store.disk.write(b.timestamp, last); err != nil {
		return err
	}
	return b.store.opts.Fault(FaultSync)
}

// repair undoes a large commit that has an intent. At the commit's timestamp it gives each key that
// the parts wrote the value that it had before, and then drops the intent. It may be cut short and
// run again.
func (s *Store) repair() error {
	_, parts, err := s.disk.get(intentKey, latest)
	if err != nil || parts == 0 {
		return err
	}
	if err := s.loadHead(); err != nil {
		return err
	}
	before, after := s.head.timestamp, parts+1 // a former replica can have the parts of several attempts
	s.opts.Logger.Warn("undoing a commit that was cut short; it was never acknowledged", "timestamp", after)
	undo := bulkWriter{disk: s.disk, at: after, beforeWrite: func() error { return s.opts.Fault(FaultPart) }}
	err = s.disk.writtenBetween(nil, before, parts, func(key []byte) error {
		if !allKeys.contains(key) || bytes.Equal(key, intentKey) || key[0] == prefixLog && isTrimmed(key, before) {
			return nil
		}
		val, _, err := s.disk.get(key, before)
		if err != nil {
			return err
		}
		return undo.put(bytes.Clone(key), val)
	})
	if err == nil {
		err = undo.flush()
	}
	if err != nil {
		return err
	}
	s.head.timestamp = after
	return s.disk.write(after, []pair{{headKey, s.head.encode()}, {key: intentKey}})
}

// isTrimmed reports whether a key of the change log, written after the commit head, is the deletion of an old entry.
func isTrimmed(key []byte, head Timestamp) bool {
	return Timestamp((&decoder{data: key[1:]}).ordered()) <= head
}

// bulkWriter writes any number of keys at one version, not atomically.
type bulkWriter struct {
	disk        *disk
	at          Timestamp
	beforeWrite func() error
	pending     []pair
	bytes       int
}

func (w *bulkWriter) put(key, val []byte) error {
	size := entryOverhead + len(key) + len(val)
	if w.bytes+size > w.disk.partBytes {
		if err := w.flush(); err != nil {
			return err
		}
	}
	w.pending, w.bytes = append(w.pending, pair{key, val}), w.bytes+size
	return nil
}

func (w *bulkWriter) flush() error {
	part := w.pending
	if w.pending, w.bytes = nil, 0; len(part) == 0 {
		return nil
	}
	if err := w.beforeWrite(); err != nil {
		return err
	}
	return w.disk.write(w.at, part)
}
