package validtime

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/ddl/internal/scan"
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
	space, id := tx.stored.Space(storage.VersionSpace), appendID(nil, node)
	return errors.Join(space.Put(linkKey(node), id), space.Put(linkKey(past), id), space.Put(historyKey(node, from), appendID(nil, past)))
}

// link returns the node that a version is of, if that has past versions.
func (tx *Tx) link(version graph.ID) (node graph.ID, linked bool, err error) {
	id, linked, err := tx.stored.Space(storage.VersionSpace).Get(linkKey(version))
	if !linked {
		return version, false, err
	}
	return parseID(id), true, nil
}

// NodeOf is that of [graph.Versions].
func (tx *Tx) NodeOf(version graph.ID) (graph.ID, error) {
	if !tx.rules.any(graph.Node) {
		return version, nil
	}
	if to, err := tx.stored.Property(graph.Node, version, tx.rules.to); err != nil || to.IsNull() {
		return version, err
	}
	node, _, err := tx.link(version)
	return node, err
}

// PastVersions is that of [graph.Versions].
func (tx *Tx) PastVersions(buf []graph.ID, node graph.ID) ([]graph.ID, error) {
	if !tx.rules.any(graph.Node) {
		return buf, nil
	}
	if stamp, err := tx.stored.Property(graph.Node, node, tx.rules.ingested); err != nil || stamp.IsNull() {
		return buf, err
	}
	it := tx.stored.Space(storage.VersionSpace).Prefix(historyOf(node), false)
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
	it := tx.stored.Space(storage.VersionSpace).Range(historyOf(node), append(historyKey(node, t), 0), true)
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
	var canceller scan.Canceller
	it := tx.stored.Space(storage.VersionSpace).Prefix([]byte{historyPrefix}, false)
	for it.Next() {
		if err := canceller.Check(ctx); err != nil {
			return err
		}
		node := parseID(it.Key()[1:])
		if node != h.node && h.past != nil {
			if err := visit(h); err != nil {
				return err
			}
			h = history{}
		}
		h.node = node
		h.past = append(h.past, parseID(it.Value()))
		h.keys = append(h.keys, slices.Clone(it.Key()))
	}
	if it.Err() != nil || h.past == nil {
		return it.Err()
	}
	return visit(h)
}

// ReleaseVersions makes ordinary nodes of the versions of each node that no temporal type covers any more.
func (tx *Tx) ReleaseVersions(ctx context.Context) error {
	space := tx.stored.Space(storage.VersionSpace)
	return tx.eachHistory(ctx, func(h history) error {
		for _, version := range append(h.past, h.node) {
			if labels, err := tx.stored.Labels(version); err != nil || tx.rules.covers(graph.Node, labels...) {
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
