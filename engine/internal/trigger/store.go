package trigger

import (
	"bytes"
	"encoding/binary"
	"iter"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// section is the first letter of a key in storage.QueueSpace. The keys, and the maps in storage's encoding under
// them, are part of the format.
type section byte

const (
	queued   section = 'e' // trigger, due, id, piece: an event
	dead     section = 'f' // trigger, id, piece: a dead letter
	cascades section = 'c' // root: the counts of a cascade
	healths  section = 's' // trigger: its run of failures
	floors   section = 'p' // trigger: a time that none of its events is due before
)

// pieceBytes bounds what one key holds of an event. A reader joins pieces of any size.
func pieceBytes() int { return invariants.Size("trigger.pieceBytes", 32, 256<<10) }

type fields = map[string]value.Value

func queueSpace(tx *ddl.Tx) storage.Space { return tx.Space(storage.QueueSpace) }

func (s section) prefix(trigger string) []byte {
	return append(binary.AppendUvarint([]byte{byte(s)}, uint64(len(trigger))), trigger...)
}

// position is a place in a trigger's section. Those in a queue sort by time, and "" is before them all.
type position string

// end is after all positions in a queue.
const end position = "\xff"

func (p position) due() storage.Timestamp {
	if p == "" {
		return 0
	}
	return storage.Timestamp(binary.BigEndian.Uint64([]byte(p)))
}

func (s section) positionOf(e *event) position {
	if s == dead {
		return position(e.id[:])
	}
	return position(append(binary.BigEndian.AppendUint64(nil, uint64(e.due)), e.id[:]...))
}

func (s section) key(e *event, piece int) []byte {
	return binary.BigEndian.AppendUint32(append(s.prefix(e.trigger()), s.positionOf(e)...), uint32(piece))
}

func (s section) put(tx *ddl.Tx, e *event) error {
	data, err := storage.AppendValue(nil, value.Map(fields{
		"id": value.Bytes(e.id[:]), "root": value.Bytes(e.root[:]), "chain": texts(e.chain), "parameters": e.parameters,
		"due": value.Int(int64(e.due)), "attempts": value.Int(int64(e.attempts)), "code": value.String(e.code), "message": value.String(e.message),
	}))
	for n := 0; err == nil && n*pieceBytes() < len(data); n++ {
		err = queueSpace(tx).Put(s.key(e, n), data[n*pieceBytes():min(len(data), (n+1)*pieceBytes())])
	}
	return err
}

// remove deletes an event that was listed.
func (s section) remove(tx *ddl.Tx, e *event) (err error) {
	for n := 0; err == nil && n < e.pieces; n++ {
		err = queueSpace(tx).Delete(s.key(e, n))
	}
	return err
}

// list lists a trigger's events from a position on. An error ends the list.
func list(tx *ddl.Tx, s section, trigger string, from position) iter.Seq2[*event, error] {
	prefix := s.prefix(trigger)
	return s.decodeAll(queueSpace(tx).Range(slices.Concat(prefix, []byte(from)), storage.PrefixEnd(prefix), false))
}

func (s section) decodeAll(it *storage.Iterator) iter.Seq2[*event, error] {
	return func(yield func(*event, error) bool) {
		stem := func(key []byte) []byte { return key[:max(len(key)-4, 0)] }
		for more := it.Next(); more; {
			first := it.Key()
			data := slices.Clip(it.Value())
			pieces := 1
			for more = it.Next(); more && bytes.Equal(stem(it.Key()), stem(first)); more = it.Next() {
				data, pieces = append(data, it.Value()...), pieces+1
			}
			if it.Err() != nil {
				break
			}
			e, ok := decodeEvent(data)
			if !ok || !bytes.Equal(s.key(e, 0), first) {
				yield(nil, status.Errorf(status.StorageDamageDetected, "the event of a trigger under the key %q cannot be read. Restore a backup", first))
				return
			}
			e.pieces = pieces
			if !yield(e, nil) {
				return
			}
		}
		if it.Err() != nil {
			yield(nil, it.Err())
		}
	}
}

func decodeEvent(data []byte) (_ *event, ok bool) {
	v, err := storage.DecodeValue(data)
	e := &event{
		parameters: v.Get("parameters"), due: storage.Timestamp(v.Get("due").Int()), attempts: int(v.Get("attempts").Int()),
		code: v.Get("code").Text(), message: v.Get("message").Text(),
	}
	copy(e.id[:], v.Get("id").Bytes())
	copy(e.root[:], v.Get("root").Bytes())
	for _, name := range v.Get("chain").List() {
		e.chain = append(e.chain, name.Text())
	}
	return e, err == nil && len(e.chain) > 0
}

func texts(items []string) value.Value {
	values := make([]value.Value, len(items))
	for i, item := range items {
		values[i] = value.String(item)
	}
	return value.List(values...)
}

// getRecord returns the map under a key, or null.
func getRecord(tx *ddl.Tx, key []byte) (value.Value, error) {
	data, found, err := queueSpace(tx).Get(key)
	if err != nil || !found {
		return value.Null(), err
	}
	return storage.DecodeValue(data)
}

func putRecord(tx *ddl.Tx, key []byte, f fields) error {
	data, err := storage.AppendValue(nil, value.Map(f))
	if err != nil {
		return err
	}
	return queueSpace(tx).Put(key, data)
}

// floorStep is how far a queue's floor moves before it is stored again.
const floorStep = storage.Timestamp(10 * time.Second / time.Microsecond)

// readFloor returns a position that no event of a trigger is before, now or later.
func readFloor(tx *ddl.Tx, trigger string) (position, error) {
	v, err := getRecord(tx, floors.prefix(trigger))
	return position(binary.BigEndian.AppendUint64(nil, uint64(v.Get("due").Int()))), err
}

func raiseFloor(tx *ddl.Tx, trigger string, to storage.Timestamp) error {
	if stored, err := readFloor(tx, trigger); err != nil || to < stored.due()+floorStep {
		return err
	}
	return putRecord(tx, floors.prefix(trigger), fields{"due": value.Int(int64(to))})
}

// health is how many events of a trigger in a row have ended as dead letters, and whether that has suspended it.
type health struct {
	failures  int
	suspended bool
}

func readHealth(tx *ddl.Tx, trigger string) (health, error) {
	v, err := getRecord(tx, healths.prefix(trigger))
	return health{int(v.Get("failures").Int()), v.Get("suspended").Bool()}, err
}

func writeHealth(tx *ddl.Tx, trigger string, h health) error {
	if h == (health{}) {
		return queueSpace(tx).Delete(healths.prefix(trigger))
	}
	return putRecord(tx, healths.prefix(trigger), fields{"failures": value.Int(int64(h.failures)), "suspended": value.Bool(h.suspended)})
}
