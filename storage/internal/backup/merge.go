package backup

import (
	"bytes"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/batch"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
)

// Merge puts in out the difference between a store and the backup. Pass the store at the timestamp of the batch's parts,
// so that what a commit that was cut short has left is replaced too. checkRoom is called before each part, with its size.
func (r *Reader) Merge(out *batch.Batch, stored kv.Snapshot, checkRoom func(size int64) error) error {
	m := merger{out: out, disk: stored, checkRoom: checkRoom, ranges: keys.BackedUp}
	if err := m.advance(); err != nil {
		return err
	}
	if err := r.each(m.merge); err != nil {
		return err
	}
	return m.deleteBefore(nil)
}

// merger walks a backup and a store side by side. It writes only behind what it has read.
type merger struct {
	out       *batch.Batch
	disk      kv.Snapshot
	checkRoom func(size int64) error

	scanner kv.Scanner
	ranges  []kv.Range // that are to be scanned after the scanner's
	stored  kv.Pair    // the first that has not been passed; its key is nil at the end
}

func (m *merger) advance() (err error) {
	for {
		m.stored, err = m.scanner.Next()
		if err != nil || m.stored.Key != nil || len(m.ranges) == 0 {
			return err
		}
		m.scanner = m.disk.Scan(m.ranges[0], false)
		m.ranges = m.ranges[1:]
	}
}

// deleteBefore deletes the stored keys before key, or all that are left if key is nil.
func (m *merger) deleteBefore(key []byte) error {
	for m.stored.Key != nil && (key == nil || bytes.Compare(m.stored.Key, key) < 0) {
		m.out.Put(bytes.Clone(m.stored.Key), nil)
		if err := m.advance(); err != nil {
			return err
		}
	}
	return nil
}

func (m *merger) merge(p kv.Pair) error {
	if err := m.deleteBefore(p.Key); err != nil {
		return err
	}
	found := bytes.Equal(m.stored.Key, p.Key)
	if !found || !bytes.Equal(m.stored.Value, p.Value) || hasLargeValues(p) {
		if !m.out.Fits(p) {
			if err := m.checkRoom(int64(m.out.Pending())); err != nil {
				return err
			}
		}
		m.out.Put(p.Key, p.Value)
	}
	if found {
		return m.advance()
	}
	return m.out.Err()
}

// hasLargeValues reports whether p is a record of format 1 whose bytes can stay the same while a property changes. Indexes
// go by the version of the record, so it is written again.
func hasLargeValues(p kv.Pair) bool {
	for _, e := range [...]graph.Entity{graph.Node, graph.Relationship} {
		if p.Key[0] == keys.RecordPrefix(e) {
			r, err := record.Decode(e, 0, p.Value)
			return err != nil || r.HasLarge
		}
	}
	return false
}
