package cluster

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// folder is where a node keeps its log and its identity, within the data directory.
const folder = "cluster"

// identity ties a data directory to a cluster. Until it is written, nothing else in the folder counts.
type identity struct {
	Cluster string `json:"cluster"`
	Node    string `json:"node"`
	// WantsVote is set from joining until the node has been made a voter.
	WantsVote bool `json:"wants_vote,omitempty"`
	// Quorum is how many voters a founder still waits for before it takes writes, itself included.
	Quorum int `json:"quorum,omitempty"`
}

func identityPath(dir string) string { return filepath.Join(dir, folder, "NODE") }

// MemberOf returns the id under which a data directory is a node of a cluster, or "".
func MemberOf(dir string) (string, error) {
	id, err := readIdentity(dir)
	return id.Node, err
}

func readIdentity(dir string) (id identity, err error) {
	content, err := os.ReadFile(identityPath(dir))
	if errors.Is(err, os.ErrNotExist) {
		return id, nil
	}
	if err == nil && (json.Unmarshal(content, &id) != nil || id.Cluster == "" || id.Node == "") {
		err = fmt.Errorf("%s is damaged. Empty the data directory, and the node joins its cluster again", identityPath(dir))
	}
	return id, err
}

func (n *Node) identity() identity { return *n.self.Load() }

// amend changes the identity durably.
func (n *Node) amend(change func(*identity)) error {
	n.amending.Lock()
	defer n.amending.Unlock()
	id, path := n.identity(), identityPath(n.dir)
	change(&id)
	f, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(json.NewEncoder(f).Encode(id), f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := errors.Join(os.Rename(f.Name(), path), syncFolder(filepath.Dir(path)), syncFolder(n.dir)); err != nil {
		return err
	}
	n.self.Store(&id)
	return nil
}

func syncFolder(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
