package ddl

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage"
)

// storage.VersionSpace has two kinds of key for a node with past versions. They are part of the format:
//
//	'n', version          -> node      for each past version, and for the node itself
//	'v', node, valid_from -> version   for each past version
const (
	linkPrefix    = 'n'
	historyPrefix = 'v'
)

func appendID(b []byte, id graph.ID) []byte { return binary.BigEndian.AppendUint64(b, uint64(id)) }

func parseID(b []byte) graph.ID { return graph.ID(binary.BigEndian.Uint64(b)) }

func linkKey(version graph.ID) []byte { return appendID([]byte{linkPrefix}, version) }

func historyOf(node graph.ID) []byte { return appendID([]byte{historyPrefix}, node) }

func historyKey(node graph.ID, from time.Time) []byte {
	key := binary.BigEndian.AppendUint64(historyOf(node), uint64(from.Unix())^1<<63)
	return binary.BigEndian.AppendUint32(key, uint32(from.Nanosecond()))
}

func (tx *Tx) addLink(node, past graph.ID, from time.Time) error {
	space, id := tx.Space(storage.VersionSpace), appendID(nil, node)
	return errors.Join(space.Put(linkKey(node), id), space.Put(linkKey(past), id), space.Put(historyKey(node, from), appendID(nil, past)))
}

// link returns the node that a version is of, if that has past versions.
func (tx *Tx) link(version graph.ID) (node graph.ID, linked bool, err error) {
	id, linked, err := tx.Space(storage.VersionSpace).Get(linkKey(version))
	if !linked {
		return version, false, err
	}
	return parseID(id), true, nil
}

// NodeOf implements [graph.Versions].
func (tx *Tx) NodeOf(version graph.ID) (graph.ID, error) {
	if !tx.version.time.any(graph.Node) {
		return version, nil
	}
	if to, err := tx.Property(graph.Node, version, tx.version.time.to); err != nil || to.IsNull() {
		return version, err
	}
	node, _, err := tx.link(version)
	return node, err
}

// PastVersions implements [graph.Versions].
func (tx *Tx) PastVersions(buf []graph.ID, node graph.ID) ([]graph.ID, error) {
	if !tx.version.time.any(graph.Node) {
		return buf, nil
	}
	if stamp, err := tx.Property(graph.Node, node, tx.version.time.ingested); err != nil || stamp.IsNull() {
		return buf, err
	}
	it := tx.Space(storage.VersionSpace).Prefix(historyOf(node), false)
	for it.Next() {
		buf = append(buf, parseID(it.Value()))
	}
	return buf, it.Err()
}

// IsPastVersion reports whether a node is a version that another has followed.
func (tx *Tx) IsPastVersion(id graph.ID) (bool, error) {
	node, err := tx.NodeOf(id)
	return node != id, err
}

// pastVersionAt returns the last of a node's past versions that began at or before t.
func (tx *Tx) pastVersionAt(node graph.ID, t time.Time) (version graph.ID, found bool, err error) {
	it := tx.Space(storage.VersionSpace).Range(historyOf(node), append(historyKey(node, t), 0), true)
	if !it.Next() {
		return 0, false, it.Err()
	}
	return parseID(it.Value()), true, nil
}

// history is a node with its past versions, oldest first, and their keys.
type history struct {
	node graph.ID
	past []graph.ID
	keys [][]byte
}

func (tx *Tx) eachHistory(ctx context.Context, visit func(history) error) error {
	var h history
	var pace pacer
	it := tx.Space(storage.VersionSpace).Prefix([]byte{historyPrefix}, false)
	for it.Next() {
		if err := pace.check(ctx); err != nil {
			return err
		}
		node := parseID(it.Key()[1:])
		if node != h.node && h.past != nil {
			if err := visit(h); err != nil {
				return err
			}
			h = history{}
		}
		h.node, h.past, h.keys = node, append(h.past, parseID(it.Value())), append(h.keys, slices.Clone(it.Key()))
	}
	if it.Err() != nil || h.past == nil {
		return it.Err()
	}
	return visit(h)
}

// releaseVersions makes ordinary nodes of the versions of each node that no temporal type covers any more.
func (tx *Tx) releaseVersions(ctx context.Context) error {
	space := tx.Space(storage.VersionSpace)
	return tx.eachHistory(ctx, func(h history) error {
		for _, version := range append(h.past, h.node) {
			if labels, err := tx.Labels(version); err != nil || tx.version.time.covers(graph.Node, labels...) {
				return err
			}
			h.keys = append(h.keys, linkKey(version))
		}
		for _, key := range h.keys {
			if err := space.Delete(key); err != nil {
				return err
			}
		}
		return nil
	})
}

// checkHistories describes the first few nodes whose versions do not follow each other.
func (tx *Tx) checkHistories(ctx context.Context) ([]string, error) {
	var found offenders
	err := tx.eachHistory(ctx, func(h history) error {
		flaw, err := tx.judgeHistory(h)
		if flaw != "" {
			return found.add(storage.Change{Entity: graph.Node, ID: h.node}, flaw)
		}
		return err
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return found, err
}

func (tx *Tx) judgeHistory(h history) (flaw string, err error) {
	if !tx.version.time.any(graph.Node) {
		return "has past versions, but no label is temporal", nil
	}
	var last interval
	for n, version := range append(h.past, h.node) {
		s, err := tx.State(graph.Node, version)
		if err != nil {
			return "", err
		}
		i, err := tx.version.time.intervalOf(s)
		if err != nil {
			return "", err
		}
		switch node, linked, err := tx.link(version); {
		case err != nil:
			return "", err
		case !s.Exists():
			return fmt.Sprintf("has lost its version %d", version), nil
		case !linked || node != h.node || n < len(h.keys) && !slices.Equal(h.keys[n], historyKey(h.node, i.from.Time())):
			return fmt.Sprintf("and its version %d do not refer to each other", version), nil
		case n > 0 && !last.endedBy(i.from.Time()):
			return fmt.Sprintf("has a version, %d, that begins before the one before it ends", version), nil
		}
		last = i
	}
	return "", nil
}
