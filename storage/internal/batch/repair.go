package batch

import (
	"bytes"

	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Unfinished returns the timestamp of the large commit whose intent a snapshot has, or zero if it has none.
func Unfinished(disk kv.Snapshot) (hlc.Timestamp, error) {
	_, parts, err := disk.Get(keys.Intent)
	if err != nil || parts == 0 {
		return 0, err
	}
	return parts + 1, nil
}

// Repair undoes the unfinished commit at a timestamp. At that timestamp it gives each key that the parts wrote the value
// that it had before, and then drops the intent. It may be cut short and run again.
func Repair(store kv.Store, unfinished hlc.Timestamp, hook Hook) error {
	head, _, err := ReadHead(store)
	if err != nil {
		return err
	}
	before := head.Timestamp
	undo := kv.NewBulkWriter(store, unfinished, func() error { return hook(StepPart) })
	// A former replica can have the parts of several attempts, so all that is later than the head is undone.
	err = store.WrittenBetween(nil, before, unfinished-1, func(key []byte) error {
		if !isPart(key, before) {
			return nil
		}
		value, _, err := store.Get(key, before)
		if err != nil {
			return err
		}
		return undo.Add(kv.Pair{Key: bytes.Clone(key), Value: value})
	})
	if err != nil {
		return err
	}
	if err := undo.Flush(); err != nil {
		return err
	}
	head.Timestamp = unfinished
	return store.Write(unfinished, []kv.Pair{head.Pair(), {Key: keys.Intent}})
}

// isPart reports whether a key that was written after the commit head belongs to the parts of a later one. The
// deletion of an old entry of the change log does not.
func isPart(key []byte, head hlc.Timestamp) bool {
	if key[0] == keys.LogPrefix {
		return hlc.Timestamp(keys.FirstNumber(key)) > head
	}
	return keys.Committed.Contains(key) && !bytes.Equal(key, keys.Intent)
}
