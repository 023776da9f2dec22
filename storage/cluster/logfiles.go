package cluster

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
	"go.etcd.io/bbolt"
)

// logFiles is what Raft keeps on disk.
type logFiles struct {
	entries *raftboltdb.BoltStore
	marks   *raft.FileSnapshotStore
}

// termKey is where Raft keeps its term.
var termKey = []byte("CurrentTerm")

// openLog opens the log, which is new unless the node is in a cluster.
func (n *Node) openLog(c *raft.Config) (err error) {
	dir := filepath.Join(n.dir, folder)
	path := filepath.Join(dir, "log")
	if n.identity().Cluster == "" {
		err = errors.Join(os.RemoveAll(dir), os.MkdirAll(dir, 0o700))
	} else if _, err = os.Stat(path); err != nil {
		err = fmt.Errorf("%w. Empty the data directory, and the node joins its cluster again", err)
	}
	if err != nil {
		return err
	}
	files := &logFiles{}
	if files.marks, err = raft.NewFileSnapshotStoreWithLogger(dir, 1, c.Logger); err != nil {
		return err
	}
	options := &bbolt.Options{NoFreelistSync: true, FreelistType: bbolt.FreelistMapType}
	if files.entries, err = raftboltdb.New(raftboltdb.Options{Path: path, BoltOptions: options}); err == nil {
		n.log = files
	}
	return err
}

// found starts a log whose first entry is already compacted, so that whoever joins is sent the mark of the data.
func (f *logFiles) found(founder raft.Server, k mark, t raft.Transport) error {
	sink, err := f.marks.Create(raft.SnapshotVersionMax, k.Index, 1, raft.Configuration{Servers: []raft.Server{founder}}, k.Index, t)
	if err != nil {
		return err
	}
	return errors.Join(k.Persist(sink), sink.Close(), f.entries.SetUint64(termKey, 1))
}

// restore brings the store up to the last mark. It is there already, unless a crash cut an install short.
func (n *Node) restore() error {
	marks, err := n.log.marks.List()
	if err != nil || len(marks) == 0 {
		return err
	}
	for _, s := range marks[0].Configuration.Servers {
		n.transport.heard.Store(string(s.ID), string(s.Address))
	}
	_, content, err := n.log.marks.Open(marks[0].ID)
	if err != nil {
		return err
	}
	return errors.Join(n.machine.Restore(content), content.Close())
}
