package importer

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// importRecord is what lets an import resume. It is kept in [storage.ImportSpace] as JSON, under a hash of the
// principal and the import's name, followed by a letter.
//
// Invariants:
//
//  1. Each part reads who the owner is, and a takeover changes that. So a former owner cannot commit afterwards.
//  2. A takeover reads the progress, and each part writes it. So a part that commits during a takeover makes it
//     start again. Parts do not read the progress, and so do not conflict with each other.
type importRecord struct {
	prefix []byte // nil if nothing is recorded
	owner  string
}

// The letters are part of the format. The last two are followed by a number.
const (
	importOwnerKey    = 'o'
	importProgressKey = 'p'
	importNodesKey    = 'n'
	importBadRowKey   = 'b'
)

type recordedProgress struct {
	Progress
	NodeRows int64 `json:"node_rows"`
}

// nodeRun says that Count nodes of an import, from the number First on, have the ids from ID on.
type nodeRun struct {
	First int64    `json:"first"`
	Count int64    `json:"count"`
	ID    graph.ID `json:"id"`
}

// nodeRuns ascend. There are few, since only a bad row or another writer leaves a gap.
type nodeRuns []nodeRun

func (runs *nodeRuns) add(number int64, id graph.ID) {
	if n := len(*runs); n > 0 {
		if r := &(*runs)[n-1]; r.First+r.Count == number && r.ID+graph.ID(r.Count) == id {
			r.Count++
			return
		}
	}
	*runs = append(*runs, nodeRun{number, 1, id})
}

func (runs nodeRuns) find(number int64) (graph.ID, bool) {
	for len(runs) > 1 {
		if half := len(runs) / 2; number < runs[half].First {
			runs = runs[:half]
		} else {
			runs = runs[half:]
		}
	}
	if len(runs) == 0 || number < runs[0].First || number >= runs[0].First+runs[0].Count {
		return 0, false
	}
	return runs[0].ID + graph.ID(number-runs[0].First), true
}

func (r importRecord) key(letter byte, number ...int64) []byte {
	key := append(slices.Clone(r.prefix), letter)
	for _, n := range number {
		key = binary.BigEndian.AppendUint64(key, uint64(n))
	}
	return key
}

func putRecorded(tx *storetx.Tx, key []byte, v any) error {
	text, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return tx.Space(storage.ImportSpace).Put(key, text)
}

// allRecorded returns what is kept under the keys with a prefix, in their order.
func allRecorded[T any](tx *storetx.Tx, prefix []byte) (all []T, err error) {
	it := tx.Space(storage.ImportSpace).Prefix(prefix, false)
	for it.Next() {
		var v T
		if err := json.Unmarshal(it.Value(), &v); err != nil {
			return nil, status.Errorf(status.StorageDamageDetected, "the record of the import is damaged: %w. Start it again with --restart", err)
		}
		all = append(all, v)
	}
	return all, it.Err()
}

func (r importRecord) forget(tx *storetx.Tx) error {
	space := tx.Space(storage.ImportSpace)
	it := space.Prefix(r.prefix, false)
	for it.Next() {
		if err := space.Delete(it.Key()); err != nil {
			return err
		}
	}
	return it.Err()
}

// takeOver makes the import the owner of its name, and reports what is recorded.
func (im *importer) takeOver() error {
	if im.options.Name == "" {
		return im.updates.committed(im.progress, nil)
	}
	hash := sha256.Sum256(fmt.Appendf(nil, "%q%q", access.Of(im.ctx).NameOrEmpty(), im.options.Name))
	im.record = importRecord{hash[:16], rand.Text()}
	var bad []BadRow
	_, err := im.db.Transactions.Transact(im.ctx, storage.TxOptions{}, func(tx *storetx.Tx) (err error) {
		if bad, err = im.recall(tx); err != nil {
			return err
		}
		return tx.Space(storage.ImportSpace).Put(im.record.key(importOwnerKey), []byte(im.record.owner))
	})
	if err != nil {
		return err
	}
	im.nextRow, im.ended = im.progress.Rows, im.progress.Finished
	return im.updates.committed(im.progress, bad)
}

func (im *importer) recall(tx *storetx.Tx) ([]BadRow, error) {
	im.progress = Progress{}
	im.nextNode = 0
	im.nodes = nil
	if im.options.Restart {
		return nil, im.record.forget(tx)
	}
	recorded, err := allRecorded[recordedProgress](tx, im.record.key(importProgressKey))
	if err != nil || len(recorded) == 0 {
		return nil, err
	}
	if recorded[0].Acknowledged && !im.options.Resume {
		return nil, im.record.forget(tx)
	}
	runs, err := allRecorded[nodeRuns](tx, im.record.key(importNodesKey))
	if err != nil {
		return nil, err
	}
	im.progress = recorded[0].Progress
	im.nextNode = recorded[0].NodeRows
	im.nodes = slices.Concat(runs...)
	if n := len(im.nodes); n > 0 && !anyExists(tx, im.nodes[0].ID, im.nodes[n-1].ID+graph.ID(im.nodes[n-1].Count-1)) {
		return nil, status.Errorf(status.RequestInvalid, "an earlier run of this import committed %d rows, but its nodes have been deleted since, "+
			"so it cannot go on. Start it again with --restart", im.progress.Rows)
	}
	return allRecorded[BadRow](tx, im.record.key(importBadRowKey))
}

func anyExists(tx *storetx.Tx, nodes ...graph.ID) bool {
	return slices.ContainsFunc(nodes, func(id graph.ID) bool {
		exists, err := tx.Exists(graph.Node, id)
		return exists || err != nil // the first write will report it
	})
}

func (r importRecord) checkOwner(tx *storetx.Tx) error {
	owner, _, err := tx.Space(storage.ImportSpace).Get(r.key(importOwnerKey))
	if err == nil && string(owner) != r.owner {
		return status.Errorf(status.TransactionTerminated, "another run of this import has taken over. Let that one finish")
	}
	return err
}

// add records a part in its own transaction.
func (r importRecord) add(tx *storetx.Tx, p *part) error {
	if r.prefix == nil {
		return nil
	}
	if err := r.checkOwner(tx); err != nil {
		return err
	}
	for runs := range slices.Chunk(p.nodes, invariants.Size("importer.runsInKey", 1, 4096)) {
		if err := putRecorded(tx, r.key(importNodesKey, runs[0].First), runs); err != nil {
			return err
		}
	}
	for _, bad := range p.bad {
		if err := putRecorded(tx, r.key(importBadRowKey, bad.Row), bad); err != nil {
			return err
		}
	}
	return putRecorded(tx, r.key(importProgressKey), recordedProgress{p.progress, p.rows.firstNode + p.rows.nodes})
}

// acknowledge keeps only the progress.
func (r importRecord) acknowledge(ctx context.Context, transactions *storetx.Manager, progress Progress) error {
	if r.prefix == nil {
		return nil
	}
	_, err := transactions.Transact(ctx, storage.TxOptions{}, func(tx *storetx.Tx) error {
		if err := r.checkOwner(tx); err != nil {
			return err
		}
		if err := r.forget(tx); err != nil {
			return err
		}
		return putRecorded(tx, r.key(importProgressKey), recordedProgress{Progress: progress})
	})
	return err
}
