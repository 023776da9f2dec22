package storage

import "bytes"

// Iterator lists a range of a [Space], the transaction's own writes included. It holds no resource,
// so it may be dropped at any point. It may or may not list what is written while it is in use.
//
//	for it := space.Range(from, to, false); it.Next(); { use(it.Key(), it.Value()) }
//
// Check Err after the loop. Only the part that was listed counts as read.
type Iterator struct {
	tx      *Tx
	span    keyRange
	reverse bool
	prefix  int       // bytes of a full key that name the space
	read    *keyRange // what counts as read so far; nil if reads are not tracked

	stored     scanner
	storedHead pair
	own        *ownKeys
	ownHead    pair
	started    bool

	current pair
	err     error
}

// Range lists the keys from `from` up to, but without, `to`: ascending, or descending if reverse is
// set. A nil bound leaves that end open.
func (sp Space) Range(from, to []byte, reverse bool) *Iterator {
	it := &Iterator{tx: sp.tx, reverse: reverse, own: sp.own()}
	it.span.lo = spaceKey(sp.id, from)
	it.prefix = len(it.span.lo) - len(from)
	if to == nil {
		it.span.hi = PrefixEnd(it.span.lo[:it.prefix])
	} else {
		it.span.hi = spaceKey(sp.id, to)
	}
	it.stored = sp.tx.store.disk.scan(it.span, sp.readAt(), reverse)
	if r := sp.tx.reads; r != nil {
		it.read, it.err = r.newRange(it.span)
	}
	return it
}

// Prefix lists the keys that start with prefix.
func (sp Space) Prefix(prefix []byte, reverse bool) *Iterator {
	return sp.Range(prefix, PrefixEnd(prefix), reverse)
}

// PrefixEnd returns the least key above all that start with prefix, or nil if there is none.
func PrefixEnd(prefix []byte) []byte {
	for i := len(prefix) - 1; i >= 0; i-- {
		if prefix[i] != 0xff {
			end := bytes.Clone(prefix[:i+1])
			end[i]++
			return end
		}
	}
	return nil
}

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
		order := it.compareHeads()
		if it.current = it.storedHead; order >= 0 {
			it.current = it.ownHead
		}
		if it.current.key == nil {
			it.noteRead(nil)
			return false
		}
		if order <= 0 {
			it.advanceStored()
		}
		if order >= 0 {
			it.advanceOwn(it.current.key)
		}
		if it.current.val != nil && it.err == nil {
			it.noteRead(it.current.key)
			return true
		}
	}
	return false
}

// Key returns the current key. It stays valid, and must not be changed.
func (it *Iterator) Key() []byte { return it.current.key[it.prefix:] }

// Value returns the current value. It stays valid, and must not be changed.
func (it *Iterator) Value() []byte { return it.current.val }

// Err returns the error that ended the listing early, if any.
func (it *Iterator) Err() error { return it.err }

// compareHeads is negative if the stored key comes next, and positive if the transaction's own does.
func (it *Iterator) compareHeads() int {
	switch {
	case it.ownHead.key == nil:
		return -1
	case it.storedHead.key == nil:
		return 1
	case it.reverse:
		return bytes.Compare(it.ownHead.key, it.storedHead.key)
	default:
		return bytes.Compare(it.storedHead.key, it.ownHead.key)
	}
}

func (it *Iterator) advanceStored() { it.storedHead, it.err = it.stored.next() }

// advanceOwn finds the first own write beyond last. It searches afresh, since the tree may change.
func (it *Iterator) advanceOwn(last []byte) {
	it.ownHead = pair{}
	if it.own == nil {
		return
	}
	lo, hi, skip := asString(it.span.lo), asString(it.span.hi), asString(last)
	visit := func(key string, val []byte) bool {
		if key == skip || it.reverse && key == hi {
			return true
		}
		if lo <= key && key < hi {
			it.ownHead = pair{asBytes(key), val}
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
		*it.read = it.span
	case it.reverse:
		*it.read = keyRange{lo: key, hi: it.span.hi}
	default:
		*it.read = keyRange{lo: it.span.lo, hi: key, closed: true}
	}
}
