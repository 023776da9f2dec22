package trigger

import (
	"maps"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl"
)

// cascade is all that follows from one change of a user's statement, while a transaction takes it further.
//
// Between transactions it is a record, which goes with its last event. Most need none: without one, a cascade has
// one event waiting, and has fired just the triggers in that event's chain.
type cascade struct {
	root eventID
	// fired counts the events raised for each trigger. A retry is not another.
	fired map[string]int
	// waiting counts its events in the queues, and fresh holds those that save is to add.
	waiting int
	fresh   []*event
	stored  bool
}

func cascadeKey(root eventID) []byte { return append([]byte{byte(cascades)}, root[:]...) }

func countsOf(chain []string) map[string]int {
	counts := map[string]int{}
	for _, name := range chain {
		counts[name]++
	}
	return counts
}

// take removes an event from its queue and returns its cascade, which the caller must save. It returns nil if the
// event is no longer there. That read is validated, so no two transactions take the same event.
func take(tx *ddl.Tx, e *event) (*cascade, error) {
	if _, found, err := queueSpace(tx).Get(queued.key(e, 0)); err != nil || !found {
		return nil, err
	}
	record, err := getRecord(tx, cascadeKey(e.root))
	if err != nil {
		return nil, err
	}
	c := &cascade{root: e.root, fired: countsOf(e.chain), stored: !record.IsNull()}
	if c.stored {
		fired := record.Get("fired")
		c.waiting = int(record.Get("waiting").Int()) - 1
		for i, name := range fired.Keys() {
			c.fired[name] = int(fired.Values()[i].Int())
		}
	}
	return c, queued.remove(tx, e)
}

// save queues the fresh events, and stores what the next transaction must know.
func (c *cascade) save(tx *ddl.Tx, r *Runner) error {
	for _, e := range c.fresh {
		r.additionsOf(tx).note(e.trigger(), queued.positionOf(e))
		if err := queued.put(tx, e); err != nil {
			return err
		}
	}
	if c.waiting == 0 && (len(c.fresh) == 0 || len(c.fresh) == 1 && maps.Equal(c.fired, countsOf(c.fresh[0].chain))) {
		if !c.stored {
			return nil
		}
		return queueSpace(tx).Delete(cascadeKey(c.root))
	}
	fired := fields{}
	for name, n := range c.fired {
		fired[name] = value.Int(int64(n))
	}
	return putRecord(tx, cascadeKey(c.root), fields{"fired": value.Map(fired), "waiting": value.Int(int64(c.waiting + len(c.fresh)))})
}

// admit counts a new event, and fails if that takes the cascade beyond the limits of its trigger.
func (c *cascade) admit(t *schema.Trigger, e *event) error {
	c.fired[t.Name]++
	switch {
	case len(e.chain) > t.CascadeLimit:
		return status.Errorf(status.CascadeLimitExceeded,
			"the trigger `%s` would fire on %s at depth %d of a cascade, but its CASCADE_LIMIT is %d. The chain is %s. Break the cycle, or raise the limit",
			t.Name, e.subject(), len(e.chain), t.CascadeLimit, spellChain(e.chain))
	case c.fired[t.Name] > t.CascadeFanout:
		return status.Errorf(status.CascadeLimitExceeded,
			"the trigger `%s` would fire on %s, but one change has fired it %d times already, which is its CASCADE_FANOUT. The chain is %s. "+
				"Make the triggers change less, or raise the limit", t.Name, e.subject(), t.CascadeFanout, spellChain(e.chain))
	default:
		return nil
	}
}
