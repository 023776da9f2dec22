package kv

import "github.com/settdb/sett/storage/internal/hlc"

// BulkWriter writes any number of keys at one timestamp, not atomically.
type BulkWriter struct {
	store       Store
	at          hlc.Timestamp
	beforeWrite func() error

	pending []Pair
	bytes   int
}

// NewBulkWriter returns a writer that calls beforeWrite before each write to the store, and gives up if that fails.
func NewBulkWriter(store Store, at hlc.Timestamp, beforeWrite func() error) *BulkWriter {
	return &BulkWriter{store: store, at: at, beforeWrite: beforeWrite}
}

// Add sets or deletes a key, at the latest by the next Flush. It keeps the pair's slices.
func (w *BulkWriter) Add(p Pair) error {
	if w.bytes+p.Size() > w.store.WriteLimit() {
		if err := w.Flush(); err != nil {
			return err
		}
	}
	w.pending = append(w.pending, p)
	w.bytes += p.Size()
	return nil
}

// Flush writes what is pending.
func (w *BulkWriter) Flush() error {
	part := w.pending
	w.pending = nil
	w.bytes = 0
	if len(part) == 0 {
		return nil
	}
	if err := w.beforeWrite(); err != nil {
		return err
	}
	return w.store.Write(w.at, part)
}
