package storage

import (
	"time"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
)

// Timestamp orders commits. It counts microseconds since 1970 on a hybrid logical clock: it follows
// the wall clock, but always grows. Transactions that commit in one group share a timestamp.
type Timestamp = hlc.Timestamp

// TimestampOf returns the timestamp of t. It is never zero, which stands for none.
func TimestampOf(t time.Time) Timestamp { return hlc.FromTime(t) }

// ChangeSet is all that one commit changes. Applied in timestamp order, the same change sets make the same store.
type ChangeSet = changeset.ChangeSet

// DecodeChangeSet reads a change set from all its parts, in order.
func DecodeChangeSet(parts ...[]byte) (*ChangeSet, error) { return changeset.Decode(parts...) }

// AppendValue appends the stored form of v, which every later release can read. It refuses nodes,
// relationships and paths.
func AppendValue(b []byte, v value.Value) ([]byte, error) { return codec.AppendValue(b, v) }

// DecodeValue reads what [AppendValue] wrote. The value may share data, which must not change after.
func DecodeValue(data []byte) (value.Value, error) { return codec.DecodeValue(data) }
