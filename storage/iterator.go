package storage

import (
	"bytes"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/packed"
	"github.com/settdb/sett/storage/internal/pending"
)

// Iterator lists a range of a [Space], the transaction's own writes included. It holds no resource,
// so it may be dropped at any point. It may or may not list what is written while it is in use.
//
//	for it := space.Range(from, to, false); it.Next(); { use(it.Key(), it.Value()) }
//
// Check Err after the loop. Only the part that was listed counts as read.
type Iterator struct {
	tx      *Tx
	span    kv.Range
	reverse bool
	prefix  int             // bytes of a full key that name the space
	read    *conflict.Range // what counts as read so far; nil if reads are not tracked

	stored     storedKeys
	storedHead kv.Pair
	own        *pending.Keys
	ownHead    kv.Pair
	started    bool

	current kv.Pair
	err     error
}

// Range lists the keys from `from` up to, but without, `to`: ascending, or descending if reverse is
// set. A nil bound leaves that end open.
func (sp Space) Range(from, to []byte, reverse bool) *Iterator {
	it := &Iterator{tx: sp.tx, reverse: reverse, own: sp.own()}
	it.span.Lo = keys.InSpace(sp.id, from)
	it.prefix = len(it.span.Lo) - len(from)
	if to == nil {
		it.span.Hi = PrefixEnd(it.span.Lo[:it.prefix])
	} else {
		it.span.Hi = keys.InSpace(sp.id, to)
	}
	it.stored = storedKeys{keys: sp.disk().Scan(it.span, reverse), reverse: reverse}
	runs, err := sp.runs()
	if err != nil {
		it.err = err
		return it
	}
	if len(runs) > 0 {
		span := packed.Span{From: it.span.Lo[it.prefix:], Reverse: reverse}
		if to != nil {
			span.To = it.span.Hi[it.prefix:]
		}
		it.stored.runs = sp.tx.store.runsAt(sp.disk()).Scan(runs, span, it.span.Lo[:it.prefix])
	}
	it.read, it.err = sp.tx.reads.NewRange(it.span)
	return it
}

// Prefix lists the keys that start with prefix.
func (sp Space) Prefix(prefix []byte, reverse bool) *Iterator {
	return sp.Range(prefix, PrefixEnd(prefix), reverse)
}

// PrefixEnd returns the least key above all that start with prefix, or nil if there is none.
func PrefixEnd(prefix []byte) []byte { return kv.PrefixEnd(prefix) }

// Next moves to the next key. It returns false at the end and on an error.
func (it *Iterator) Next() bool {
	if it.err == nil && it.tx.ended {
		it.err = errEnded
	}
	if it.err == nil && !it.started {
		it.started = true
		it.advanceStored()
		it.advanceOwn(nil)
	}
	for it.err == nil {
		order := compareHeads(it.storedHead, it.ownHead, it.reverse)
		it.current = it.storedHead
		if order >= 0 {
			it.current = it.ownHead
		}
		if it.current.Key == nil {
			it.noteRead(nil)
			return false
		}
		if order <= 0 {
			it.advanceStored()
		}
		if order >= 0 {
			it.advanceOwn(it.current.Key)
		}
		if it.current.Value != nil && it.err == nil {
			it.noteRead(it.current.Key)
			return true
		}
	}
	return false
}

// Key returns the current key. It stays valid, and must not be changed.
func (it *Iterator) Key() []byte { return it.current.Key[it.prefix:] }

// Value returns the current value. It stays valid, and must not be changed.
func (it *Iterator) Value() []byte { return it.current.Value }

// Err returns the error that ended the listing early, if any.
func (it *Iterator) Err() error { return it.err }

// compareHeads is negative if a comes next in a listing, and positive if b does. A nil key is the end of its sequence.
func compareHeads(a, b kv.Pair, reverse bool) int {
	switch {
	case b.Key == nil:
		return -1
	case a.Key == nil:
		return 1
	case reverse:
		return bytes.Compare(b.Key, a.Key)
	default:
		return bytes.Compare(a.Key, b.Key)
	}
}

// storedKeys lists what a snapshot has in a space: its ordinary keys, and under those the entries of its runs.
type storedKeys struct {
	keys    kv.Scanner
	runs    *packed.Scanner // nil if there are none
	reverse bool

	// These are the next of each, or have a nil key if that is still to be read.
	key, entry kv.Pair
}

func (s *storedKeys) Next() (next kv.Pair, err error) {
	if s.runs == nil {
		return s.keys.Next()
	}
	if s.key.Key == nil {
		s.key, err = s.keys.Next()
	}
	if s.entry.Key == nil && err == nil {
		s.entry, err = s.runs.Next()
	}
	order := compareHeads(s.key, s.entry, s.reverse)
	if order >= 0 {
		next, s.entry = s.entry, kv.Pair{}
	}
	if order <= 0 {
		next, s.key = s.key, kv.Pair{}
	}
	return next, err
}

func (it *Iterator) advanceStored() { it.storedHead, it.err = it.stored.Next() }

// advanceOwn finds the first own write beyond last. It searches afresh, since the tree may change.
func (it *Iterator) advanceOwn(last []byte) {
	it.ownHead = kv.Pair{}
	if it.own == nil {
		return
	}
	lo, hi := codec.AsString(it.span.Lo), codec.AsString(it.span.Hi)
	skip := codec.AsString(last)
	visit := func(key string, val []byte) bool {
		if key == skip || it.reverse && key == hi {
			return true
		}
		if lo <= key && key < hi {
			it.ownHead = kv.Pair{Key: codec.AsBytes(key), Value: val}
		}
		return false
	}
	switch {
	case it.reverse && last == nil:
		it.own.Descend(hi, visit)
	case it.reverse:
		it.own.Descend(skip, visit)
	case last == nil:
		it.own.Ascend(lo, visit)
	default:
		it.own.Ascend(skip, visit)
	}
}

// noteRead extends the range read up to key, or over the whole span if key is nil.
func (it *Iterator) noteRead(key []byte) {
	switch {
	case it.read == nil:
	case key == nil:
		*it.read = conflict.Range{Range: it.span}
	case it.reverse:
		*it.read = conflict.Range{Range: kv.Range{Lo: key, Hi: it.span.Hi}}
	default:
		*it.read = conflict.Range{Range: kv.Range{Lo: it.span.Lo, Hi: key}, Closed: true}
	}
}
