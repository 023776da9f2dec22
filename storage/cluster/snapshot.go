package cluster

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/hashicorp/raft"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/cluster/peer"
)

// mark is all that a Raft snapshot holds: a store that has Commit needs no entry up to Index.
type mark struct {
	Index  uint64            `json:"index"`
	Commit storage.Timestamp `json:"commit"`
}

func (k mark) Persist(sink raft.SnapshotSink) error { return json.NewEncoder(sink).Encode(k) }

func (mark) Release() {}

// Snapshot implements [raft.FSM].
func (m *machine) Snapshot() (raft.FSMSnapshot, error) {
	if m.node.stopping.Err() != nil || m.parts != nil {
		return nil, raft.ErrNothingNewToSnapshot // it is halted, or within a change set
	}
	return mark{m.applied.index.Load(), m.node.store.Newest()}, nil
}

// Restore implements [raft.FSM]. It gives up only when the node stops, since no entry can be applied before it ends.
func (m *machine) Restore(snapshot io.ReadCloser) error {
	n := m.node
	var k mark
	if err := json.NewDecoder(snapshot).Decode(&k); err != nil {
		err = fmt.Errorf("a snapshot of the cluster's log is damaged: %w", err)
		n.fail(err)
		return err
	}
	if p := m.proposal.Load(); p != nil {
		p.resolve(errOutcomeUnknown)
	}
	defer m.stalled.Store(nil)
	for m.parts = nil; n.store.Newest() < k.Commit; {
		m.stalled.Store(errBehind)
		if err := n.installFromAny(k.Commit); err != nil {
			n.throttled.warn("cannot fetch the data from a peer; it will be tried again", "error", err)
			if !n.pause(n.stopping, n.config.Timeout/2) {
				return errHalted
			}
		}
	}
	m.applied.reach(k.Index)
	return nil
}

// installFromAny tries the leader last, which has the most to do.
func (n *Node) installFromAny(from storage.Timestamp) error {
	from = max(from, n.store.InstallFrom())
	others, leader := n.others(), n.Leader()
	if i := slices.Index(others, leader); i >= 0 {
		others = append(slices.Delete(others, i, i+1), leader)
	}
	failures := []error{errors.New("no peer has sent it")}
	for _, id := range others {
		err := n.install(id, from)
		if err == nil {
			n.config.Logger.Info("installed a snapshot", "from", id, "timestamp", n.store.Newest())
			return nil
		}
		failures = append(failures, fmt.Errorf("%s: %w", id, err))
	}
	return errors.Join(failures...)
}

func (n *Node) install(id string, from storage.Timestamp) error {
	if _, err := n.hello(n.stopping, id); err != nil { // a silent peer is given up sooner this way
		return err
	}
	return n.control.Call(n.stopping, id, func(c *peer.Conn[message]) error {
		if err := c.Send(&message{Op: opBackup, Cluster: n.identity().Cluster, Timestamp: from}); err != nil {
			return err
		}
		defer c.Close()
		return n.store.Install(&backupReader{conn: c, silence: 2 * n.config.leaderTimeout()})
	})
}

// backupReader reads the chunks of a backup, up to the reply that ends them.
type backupReader struct {
	conn    *peer.Conn[message]
	silence time.Duration
	rest    []byte
	err     error
}

func (r *backupReader) Read(p []byte) (int, error) {
	for len(r.rest) == 0 && r.err == nil {
		watch := time.AfterFunc(r.silence, r.conn.Close)
		m, err := r.conn.Receive()
		watch.Stop()
		switch {
		case err != nil:
			r.err = err
		case m.Failure != nil:
			r.err = m.Failure
		case m.OK:
			r.err = io.EOF
		default:
			r.rest = m.Chunk
		}
	}
	if len(r.rest) == 0 {
		return 0, r.err
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

type backupWriter struct{ conn *peer.Conn[message] }

func (w backupWriter) Write(p []byte) (int, error) {
	if err := w.conn.Send(&message{Chunk: p}); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (n *Node) sendBackup(c *peer.Conn[message], from storage.Timestamp) error {
	if n.store.Newest() < from {
		return status.Errorf(status.DatabaseUnavailable, "it is behind too")
	}
	w := bufio.NewWriterSize(backupWriter{c}, partBytes/4)
	if _, err := n.store.Backup(c.Context(), w); err != nil {
		return err
	}
	return w.Flush()
}

// compactBytes is how much is applied, at most, between two compactions of the log.
const compactBytes = 128 << 20

// compact marks the log whenever enough has been applied, and drops what came before the mark before. So a
// follower that is a little behind needs no backup.
func (n *Node) compact() {
	r, m := n.consensus.Load(), &n.machine
	for previous := m.applied.index.Load(); n.pause(n.stopping, n.config.Timeout/4); {
		if m.entries.Load() < int64(n.config.LogEntries) && m.bytes.Load() < compactBytes {
			continue
		}
		settings, index := r.ReloadableConfig(), m.applied.index.Load()
		settings.TrailingLogs = max(r.LastIndex(), previous) - previous
		if r.ReloadConfig(settings) == nil && n.await(r.Snapshot()) == nil { // Raft logs a failure
			previous = index
			m.entries.Store(0)
			m.bytes.Store(0)
		}
	}
}
