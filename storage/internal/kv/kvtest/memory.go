package kvtest

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/tidwall/btree"

	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// Memory is a kv.Store that keeps every version in memory.
type Memory struct {
	*contents
	closed atomic.Bool
}

// contents outlasts a Close, as files do.
type contents struct {
	mu         sync.Mutex
	versions   btree.Map[string, []version] // oldest first
	maxVersion hlc.Timestamp
}

type version struct {
	at    hlc.Timestamp
	value []byte // nil for a deletion
}

// NewMemory returns an empty store.
func NewMemory() *Memory { return &Memory{contents: new(contents)} }

// Reopen returns an open store with the contents of m.
func (m *Memory) Reopen() *Memory { return &Memory{contents: m.contents} }

// visible returns the version that a snapshot sees, which is the zero version if the key is absent.
func visible(versions []version, at hlc.Timestamp) version {
	n := sort.Search(len(versions), func(i int) bool { return versions[i].at > at })
	if n == 0 || versions[n-1].value == nil {
		return version{}
	}
	return version{versions[n-1].at, bytes.Clone(versions[n-1].value)}
}

// history is a key with all its versions.
type history struct {
	key      []byte
	versions []version
}

// list returns the first keys of a range, or the last, so that the caller can visit them without the lock.
func (m *Memory) list(r kv.Range, reverse bool, most int) (listed []history, _ error) {
	if m.closed.Load() {
		return nil, kv.ErrClosed
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	add := func(key string, versions []version) bool {
		if reverse && key == string(r.Hi) {
			return true
		}
		if len(listed) == most || !r.Contains([]byte(key)) {
			return false
		}
		listed = append(listed, history{[]byte(key), versions})
		return true
	}
	if reverse {
		m.versions.Descend(string(r.Hi), add)
	} else {
		m.versions.Ascend(string(r.Lo), add)
	}
	return listed, nil
}

// Get implements kv.Store.
func (m *Memory) Get(key []byte, at hlc.Timestamp) ([]byte, hlc.Timestamp, error) {
	if m.closed.Load() {
		return nil, 0, kv.ErrClosed
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	versions, _ := m.versions.Get(string(key))
	seen := visible(versions, at)
	return seen.value, seen.at, nil
}

// Scan implements kv.Store.
func (m *Memory) Scan(buf []kv.Pair, r kv.Range, at hlc.Timestamp, reverse bool, most int) ([]kv.Pair, kv.Range, error) {
	listed, err := m.list(r, reverse, most)
	if err != nil {
		return nil, kv.Range{}, err
	}
	for _, h := range listed {
		if seen := visible(h.versions, at); seen.at != 0 {
			buf = append(buf, kv.Pair{Key: h.key, Value: seen.value})
		}
	}
	switch {
	case len(listed) < most:
		return buf, kv.Range{}, nil
	case reverse:
		return buf, kv.Range{Lo: r.Lo, Hi: listed[most-1].key}, nil
	default:
		return buf, kv.Range{Lo: kv.Successor(listed[most-1].key), Hi: r.Hi}, nil
	}
}

// Skim implements kv.Store.
func (m *Memory) Skim(r kv.Range, at hlc.Timestamp, versions int, visit func(kv.Pair, hlc.Timestamp) bool) error {
	listed, err := m.list(r, false, versions)
	for _, h := range listed {
		if seen := visible(h.versions, at); seen.at != 0 && !visit(kv.Pair{Key: h.key, Value: seen.value}, seen.at) {
			break
		}
	}
	return err
}

// WrittenBetween implements kv.Store.
func (m *Memory) WrittenBetween(prefix []byte, after, until hlc.Timestamp, visit func(key []byte) error) error {
	span := kv.PrefixRange(prefix)
	if len(prefix) == 0 {
		span = allKeys
	}
	listed, err := m.list(span, false, math.MaxInt)
	if err != nil {
		return err
	}
	between := func(v version) bool { return after < v.at && v.at <= until }
	for _, h := range listed {
		if !slices.ContainsFunc(h.versions, between) {
			continue
		}
		if err := visit(h.key); err != nil {
			return err
		}
	}
	return nil
}

// allKeys is every key that a store can have.
var allKeys = kv.Range{Lo: []byte{'A'}, Hi: []byte{'z' + 1}}

// Write implements kv.Store.
func (m *Memory) Write(at hlc.Timestamp, pairs []kv.Pair) error {
	if m.closed.Load() {
		return kv.ErrClosed
	}
	var size, largest int
	for _, p := range pairs {
		size += p.Size()
		largest = max(largest, p.Size())
	}
	if size > max(m.WriteLimit(), largest)+kv.WriteSlack {
		return fmt.Errorf("kvtest: a write of %d bytes is over the limit of %d", size, m.WriteLimit())
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, p := range pairs {
		m.put(at, p)
	}
	return nil
}

// put makes a new list of versions, since a reader may hold the old one.
func (c *contents) put(at hlc.Timestamp, p kv.Pair) {
	old, _ := c.versions.Get(string(p.Key))
	before, found := slices.BinarySearchFunc(old, at, func(v version, at hlc.Timestamp) int { return cmp.Compare(v.at, at) })
	after := before
	if found {
		after++
	}
	added := []version{{at, bytes.Clone(p.Value)}}
	c.versions.Set(string(p.Key), slices.Concat(old[:before], added, old[after:]))
	c.maxVersion = max(c.maxVersion, at)
}

// WriteLimit implements kv.Store. It is small, so that commits of modest size are written in parts.
func (m *Memory) WriteLimit() int { return 32 << 10 }

// WriteLocal implements kv.Store.
func (m *Memory) WriteLocal(p kv.Pair) error {
	if m.closed.Load() {
		return kv.ErrClosed
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.put(m.maxVersion+1, p)
	return nil
}

// MaxVersion implements kv.Store.
func (m *Memory) MaxVersion() hlc.Timestamp {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.maxVersion
}

// Release implements kv.Store. The store is allowed to drop versions, but need not.
func (m *Memory) Release(hlc.Timestamp) {}

// Compact implements kv.Store.
func (m *Memory) Compact() error { return m.Verify() }

// CollectLargeValues implements kv.Store.
func (m *Memory) CollectLargeValues() (bool, error) { return false, m.Verify() }

// Verify implements kv.Store.
func (m *Memory) Verify() error {
	if m.closed.Load() {
		return kv.ErrClosed
	}
	return nil
}

// Close implements kv.Store.
func (m *Memory) Close() error {
	if m.closed.Swap(true) {
		return kv.ErrClosed
	}
	return nil
}
