package trigger

import (
	"context"
	"fmt"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// Check verifies that every body parses, that every event and dead letter can be read and has a trigger, and
// that each cascade knows how many of its events wait. It describes the first few faults.
func Check(ctx context.Context, tx *ddl.Tx, maxNesting int) (problems []string, err error) {
	const most = 100
	note := func(format string, args ...any) {
		if len(problems) < most {
			problems = append(problems, fmt.Sprintf(format, args...))
		}
	}
	for _, t := range tx.Schema().Triggers {
		// The functions that it calls may be those of a program that embeds the database, so it is not checked further.
		if _, err := syntax.Parse(t.Body, maxNesting); err != nil {
			note("trigger `%s`: its body does not parse: %s", t.Name, status.Of(err).Message)
		}
	}
	waiting := map[eventID]int64{}
	for _, s := range []section{queued, dead} {
		for e, err := range s.decodeAll(queueSpace(tx).Prefix([]byte{byte(s)}, false)) {
			switch {
			case status.Is(err, status.StorageDamageDetected):
				note("%s", status.Of(err).Message)
			case err != nil:
				return problems, err
			case ctx.Err() != nil:
				return problems, ctx.Err()
			case tx.Schema().Trigger(e.trigger()) == nil:
				note("the event %s is of the trigger `%s`, which does not exist", e.id, e.trigger())
			case s == queued:
				waiting[e.root]++
			}
		}
	}
	it := queueSpace(tx).Prefix([]byte{byte(cascades)}, false)
	for it.Next() {
		var root eventID
		copy(root[:], it.Key()[1:])
		if record, err := storage.DecodeValue(it.Value()); err != nil || record.Get("waiting").Int() != waiting[root] {
			note("the cascade %s has %d events waiting, but its record says otherwise", root, waiting[root])
		}
		delete(waiting, root)
	}
	for root, n := range waiting {
		if n > 1 {
			note("the cascade %s has %d events waiting, but no record", root, n)
		}
	}
	return problems, it.Err()
}
