package migration

import (
	"encoding/json"
	"time"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// The keys of storage.MigrationSpace. They, and the JSON under them, are part of the format.
const (
	recordKeyPrefix = "history/" // and the id: a historyEntry
	sequenceKey     = "sequence" // the last historyEntry.Sequence
	leaseKey        = "lease"    // a lease
	expiryKey       = "expiry"   // when it runs out
)

type historyEntry struct {
	File      string    `json:"file"`
	State     string    `json:"state"`
	Checksum  string    `json:"checksum"`
	Done      int64     `json:"done,omitempty"`
	Running   bool      `json:"running,omitempty"`
	AppliedAt time.Time `json:"applied_at"`
	Sequence  int64     `json:"sequence"`
}

// migrations is the history and the lease, as one statement sees them.
type migrations struct {
	space storage.Space
	now   time.Time
}

// get leaves into alone if the key is not there.
func (m migrations) get(key string, into any) error {
	data, found, err := m.space.Get([]byte(key))
	if err != nil || !found {
		return err
	}
	return decode(data, into)
}

func decode(data []byte, into any) error {
	if err := json.Unmarshal(data, into); err != nil {
		return status.Errorf(status.StorageDamageDetected, "the history of migrations is damaged: %w", err)
	}
	return nil
}

func (m migrations) put(key string, entry any) error {
	data, err := json.Marshal(entry)
	if err != nil {
		return err
	}
	return m.space.Put([]byte(key), data)
}

func (m migrations) history(_ []value.Value, yield procedure.Yield) error {
	records := m.space.Prefix([]byte(recordKeyPrefix), false)
	for records.Next() {
		var r historyEntry
		if err := decode(records.Value(), &r); err != nil {
			return err
		}
		err := yield(value.String(string(records.Key()[len(recordKeyPrefix):])), value.String(r.File), value.String(r.State), value.String(r.Checksum),
			value.Int(r.Done), value.Bool(r.Running), value.DateTime(r.AppliedAt), value.Int(r.Sequence))
		if err != nil {
			return err
		}
	}
	return records.Err()
}

func (m migrations) record(args []value.Value, _ procedure.Yield) error {
	r := historyEntry{File: args[2].Text(), State: args[3].Text(), Checksum: args[4].Text(), Done: args[5].Int(), Running: args[6].Bool(), AppliedAt: m.now}
	if r.Done < 0 {
		return status.Errorf(status.ArgumentError, "`done` counts statements, so it cannot be %d", r.Done)
	}
	if err := m.renew(args, nil); err != nil {
		return err
	}
	if err := m.get(sequenceKey, &r.Sequence); err != nil {
		return err
	}
	r.Sequence++
	if err := m.put(sequenceKey, r.Sequence); err != nil {
		return err
	}
	return m.put(recordKeyPrefix+args[1].Text(), r)
}

func (m migrations) forget(args []value.Value, _ procedure.Yield) error {
	if err := m.renew(args, nil); err != nil {
		return err
	}
	return m.space.Delete([]byte(recordKeyPrefix + args[1].Text()))
}
