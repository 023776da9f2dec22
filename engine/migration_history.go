package engine

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// The keys of storage.MigrationSpace. They, and the JSON under them, are part of the format.
const (
	recordKeyPrefix = "history/" // and the id: a migrationRecord
	sequenceKey     = "sequence" // the last migrationRecord.Sequence
	leaseKey        = "lease"    // a lease
	expiryKey       = "expiry"   // when it runs out
)

type migrationRecord struct {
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
	return decodeMigrationEntry(data, into)
}

func decodeMigrationEntry(data []byte, into any) error {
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

// migrationProcedures returns the server's half of `sett migrate`.
func migrationProcedures() []*procedure.Procedure {
	holder, id := procedure.Columns(types.String, "holder"), procedure.Columns(types.String, "id")
	entry := slices.Concat(id, procedure.Columns(types.String, "file", "state", "checksum"), procedure.Columns(types.Int, "done"), procedure.Columns(types.Bool, "running"))
	changes := []*procedure.Procedure{{
		Name: "db.migrations.acquire", Description: "Takes the lease on migrations if it is free or has run out, and returns who has it.",
		Params: slices.Concat(holder, procedure.Columns(types.Int, "milliseconds")), Call: onMigrations(migrations.acquire),
		Outputs: slices.Concat(holder, procedure.Columns(types.DateTime, "expires_at")),
	}, {
		Name: "db.migrations.renew", Description: "Extends the lease on migrations, and fails if it is another's.", Params: holder, Call: onMigrations(migrations.renew),
	}, {
		Name: "db.migrations.release", Description: "Gives up the lease on migrations, unless it is another's.", Params: holder, Call: onMigrations(migrations.release),
	}, {
		Name: "db.migrations.record", Description: "Puts a migration in the history. It commits only if the holder still has the lease.",
		Params: slices.Concat(holder, entry), Call: onMigrations(migrations.record),
	}, {
		Name: "db.migrations.forget", Description: "Takes a migration out of the history. It commits only if the holder still has the lease.",
		Params: slices.Concat(holder, id), Call: onMigrations(migrations.forget),
	}, {
		Name: "db.migrations.excludeWriters", Call: excludeWriters,
		Description: "As the first statement of an explicit transaction, makes all other commits wait until it ends, so that it cannot conflict.",
	}}
	for _, p := range changes {
		p.Writes = true
	}
	return append(changes, &procedure.Procedure{
		Name: "db.migrations.history", Description: "Lists the migrations that have been applied, wholly or in part.", Call: onMigrations(migrations.history),
		Outputs: slices.Concat(entry, procedure.Columns(types.DateTime, "applied_at"), procedure.Columns(types.Int, "sequence")),
	})
}

func onMigrations(call func(migrations, []value.Value, procedure.Yield) error) func(procedure.Env, []value.Value, procedure.Yield) error {
	return func(env procedure.Env, args []value.Value, yield procedure.Yield) error {
		for i, arg := range args {
			if arg.IsNull() || arg.Kind() == value.KindString && arg.Text() == "" {
				return status.Errorf(status.ArgumentError, "argument %d cannot be null or empty", i+1)
			}
		}
		return call(migrations{executionOf(env.Context).tx.Space(storage.MigrationSpace), time.Now().UTC().Truncate(time.Microsecond)}, args, yield)
	}
}

func (m migrations) history(_ []value.Value, yield procedure.Yield) error {
	records := m.space.Prefix([]byte(recordKeyPrefix), false)
	for records.Next() {
		var r migrationRecord
		if err := decodeMigrationEntry(records.Value(), &r); err != nil {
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
	r := migrationRecord{File: args[2].Text(), State: args[3].Text(), Checksum: args[4].Text(), Done: args[5].Int(), Running: args[6].Bool(), AppliedAt: m.now}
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
