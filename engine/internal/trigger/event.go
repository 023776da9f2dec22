package trigger

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/storage"
)

// eventID is the snapshot of the transaction that raised an event, and a number that the process gives once.
//
// No two are equal, since every snapshot of a later process has that transaction's commit. They ascend in the
// order of events within a transaction, and from one transaction to any that has seen its commit, as the next
// writer of an entity has.
type eventID [16]byte

func (r *Runner) nextID(tx *ddl.Tx) (id eventID) {
	binary.BigEndian.PutUint64(id[:8], uint64(tx.Snapshot()))
	binary.BigEndian.PutUint64(id[8:], r.serial.Add(1))
	return id
}

func (id eventID) snapshot() storage.Timestamp {
	return storage.Timestamp(binary.BigEndian.Uint64(id[:8]))
}

func (id eventID) String() string { return hex.EncodeToString(id[:]) }

// event is one firing of one trigger that has yet to succeed.
type event struct {
	id eventID
	// root names its cascade: it is the id of the first event that the user's change raised.
	root eventID
	// chain is the triggers whose bodies led to it, and last its own.
	chain      []string
	parameters value.Value // a map
	// due is when it may run. For a new event that is its id's snapshot, and for a dead letter when it failed.
	due      storage.Timestamp
	attempts int
	// code and message are those of its last failure.
	code, message string

	pieces int // how many keys it is stored under
}

func (e *event) trigger() string { return e.chain[len(e.chain)-1] }

func parameterNames(target schema.Target) []string {
	if target.Edge {
		return []string{"event", "before", "after", "edge", "src", "tgt", "edge_type", "user"}
	}
	return []string{"event", "before", "after", "node", "user"}
}

func (e *event) arguments() map[string]value.Value {
	arguments := make(map[string]value.Value, e.parameters.Len())
	for i, name := range e.parameters.Keys() {
		arguments[name] = e.parameters.Values()[i]
	}
	return arguments
}

// subject says what happened, as in "CREATE of node 7".
func (e *event) subject() string {
	if id, isNode := e.parameters.Lookup("node"); isNode {
		return fmt.Sprintf("%s of node %d", e.parameters.Get("event").Text(), id.Int())
	}
	return fmt.Sprintf("%s of relationship %d", e.parameters.Get("event").Text(), e.parameters.Get("edge").Int())
}

// spellChain leaves out the middle of a long chain.
func spellChain(chain []string) string {
	const ends = 12
	if left := len(chain) - 2*ends; left > 1 {
		chain = slices.Concat(chain[:ends], []string{fmt.Sprintf("(%d more)", left)}, chain[ends+left:])
	}
	return strings.Join(chain, " -> ")
}
