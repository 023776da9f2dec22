package cluster

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// machine applies the log to the store. Raft calls it from one goroutine.
type machine struct {
	node    *Node
	parts   [][]byte // of the change set that is arriving
	applied progress
	stalled atomic.Pointer[status.Error] // why it waits, or nil

	proposal atomic.Pointer[proposal]
	// entries and bytes count what was applied since the log was last compacted.
	entries, bytes atomic.Int64
}

var errHalted = errors.New("the node has stopped applying the log")

// Apply implements [raft.FSM]. It returns nil, or an error for an entry that had no effect.
func (m *machine) Apply(entry *raft.Log) any {
	if m.node.stopping.Err() != nil {
		return errHalted
	}
	if p := m.proposal.Load(); p != nil && entry.Term > p.changes.Term {
		p.resolve(storage.ErrDeposed) // it would have come before this
	}
	h, part, err := decodeEntry(entry.Data)
	void := h.Term != entry.Term
	if void || h.Part == 0 {
		m.parts = nil
	}
	if err == nil && !void && h.Kind == partEntry && h.Timestamp > m.node.store.Newest() {
		err = m.take(h, part)
	}
	if err != nil {
		m.node.fail(fmt.Errorf("entry %d of the cluster's log cannot be applied: %w", entry.Index, err))
		return errHalted
	}
	m.entries.Add(1)
	m.bytes.Add(int64(len(entry.Data)))
	m.applied.reach(entry.Index)
	if void {
		return storage.ErrDeposed
	}
	return nil
}

func (m *machine) take(h header, part []byte) (err error) {
	if newest := m.node.store.Newest(); h.Base != newest || int(h.Part) != len(m.parts) {
		return fmt.Errorf("it follows the commit of %s, but the data is that of %s. Empty the data directory, and the node joins again", h.Base, newest)
	}
	if m.parts = append(m.parts, part); len(m.parts) < int(h.Parts) {
		return nil
	}
	parts, own := m.parts, m.proposal.Load()
	m.parts = nil
	if own != nil && own.changes.Term == h.Term && own.changes.Timestamp == h.Timestamp {
		if err = m.write(own.changes); err == nil {
			own.resolve(nil)
		}
		return err
	}
	changes, err := storage.DecodeChangeSet(parts...)
	if err != nil {
		return err
	}
	return m.write(changes)
}

// write waits for room on the disk, since a change set that is committed cannot be refused.
func (m *machine) write(changes *storage.ChangeSet) error {
	defer m.stalled.Store(nil)
	for {
		err := m.node.store.Apply(changes)
		if !status.Is(err, status.OutOfDiskSpace) {
			return err
		}
		m.stalled.Store(status.Of(err))
		m.node.throttled.warn("this node falls behind until there is room on its disk", "error", err)
		if !m.node.pause(m.node.stopping, time.Second) {
			return err
		}
	}
}

// StoreConfiguration implements [raft.ConfigurationStore], so that a commit index always names an applied entry.
func (m *machine) StoreConfiguration(index uint64, _ raft.Configuration) {
	if m.node.stopping.Err() == nil {
		m.applied.reach(index)
	}
}

// progress is an index that only grows, and can be waited for.
type progress struct {
	index atomic.Uint64
	mu    sync.Mutex
	moved chan struct{}
}

func (p *progress) reach(index uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.index.Store(max(index, p.index.Load()))
	if p.moved != nil {
		close(p.moved)
		p.moved = nil
	}
}

// next returns a channel that closes when the index moves, or nil if it has reached index.
func (p *progress) next(index uint64) <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.index.Load() >= index {
		return nil
	}
	if p.moved == nil {
		p.moved = make(chan struct{})
	}
	return p.moved
}
