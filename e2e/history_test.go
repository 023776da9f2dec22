package e2e

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
)

// bank is the model of one round: the balances of four accounts, and how often each of some keys has been merged.
type bank struct {
	balances [4]int64
	merges   [16]int64
}

// deal is a transaction on $a, $b and $key. The one value of its last statement is its output.
type deal struct {
	statements []string
	writes     bool
	model      func(s *bank, in *attempt) (output any)
}

// receipt ends each deal that writes. So the data tells whether one took effect, and with what output.
const receipt = " CREATE (:Receipt {id: $id, output: output}) RETURN output"

func transfer(s *bank, in *attempt) any {
	s.balances[in.a]--
	s.balances[in.b]++
	return []int64{s.balances[in.a], s.balances[in.b]}
}

var deals = []deal{
	{[]string{"MATCH (a:Account {round: $round}) WITH a ORDER BY a.i RETURN collect(a.v)"}, false, func(s *bank, _ *attempt) any { return s.balances }},
	{[]string{"MATCH (a:Account {round: $round, i: $a}), (b:Account {round: $round, i: $b}) SET a.v = a.v - 1, b.v = b.v + 1 WITH [a.v, b.v] AS output" + receipt}, true, transfer},
	{[]string{
		"MATCH (a:Account {round: $round, i: $a}) SET a.v = a.v - 1",
		"MATCH (a:Account {round: $round, i: $a}), (b:Account {round: $round, i: $b}) SET b.v = b.v + 1 WITH [a.v, b.v] AS output" + receipt,
	}, true, transfer},
	{[]string{"MERGE (m:Merged {round: $round, key: $key}) ON CREATE SET m.n = 1 ON MATCH SET m.n = m.n + 1 WITH m.n AS output" + receipt}, true, func(s *bank, in *attempt) any {
		s.merges[in.key]++
		return s.merges[in.key]
	}},
	{[]string{"OPTIONAL MATCH (m:Merged {round: $round, key: $key}) WITH m, coalesce(m.n, 0) AS output DELETE m" + receipt}, true, func(s *bank, in *attempt) any {
		n := s.merges[in.key]
		s.merges[in.key] = 0
		return n
	}},
}

// attempt is a deal that a client has sent.
type attempt struct {
	deal
	round, a, b, key int
	id, returned     int64 // on the history's clock; the id is the time of the call
	output           string
	err              error
	unknown          bool // whether err leaves it open that it has committed
}

// history is what all clients have seen.
type history struct {
	clock  atomic.Int64
	mu     sync.Mutex
	all    []*attempt
	latest time.Time // of all timestamps in replies
}

// excusable reports whether a fault of a node can explain an error.
func excusable(err error) bool {
	e, answered := errors.AsType[*status.Error](err)
	return !answered || e.Code.Transient() || e.Code == status.CommitOutcomeUnknown
}

// try sends one deal, without a bookmark, and reports whether it was acknowledged.
func (h *history) try(t *testing.T, door harness.Door, round int, random *rand.Rand) bool {
	order := random.Perm(len(bank{}.balances))
	in := &attempt{deal: deals[random.IntN(len(deals))], round: round, a: order[0], b: order[1], key: random.IntN(len(bank{}.merges))}
	h.mu.Lock()
	h.all = append(h.all, in)
	seen := h.latest
	h.mu.Unlock()

	in.id = h.clock.Add(1)
	at := in.send(door)
	in.returned = h.clock.Add(1)
	if in.err != nil {
		if !excusable(in.err) {
			t.Errorf("%s: %v", in.statements, in.err)
		}
		return false
	}
	if at.Before(seen) {
		t.Errorf("%s has the timestamp %s, and began after a reply with %s", in.statements, at, seen)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if at.After(h.latest) {
		h.latest = at
	}
	return true
}

func (in *attempt) send(door harness.Door) time.Time {
	reply := new(harness.Reply)
	id := ""
	deciding := len(in.statements) == 1
	if !deciding {
		if reply, in.err = door.Begin(harness.Request{}); in.err != nil {
			return time.Time{}
		}
		id = reply.TransactionID
	}
	for i := 0; in.err == nil && i < len(in.statements); i++ {
		request := harness.Query(in.statements[i], "round", in.round, "id", in.id, "a", in.a, "b", in.b, "key", in.key)
		request.TransactionID = id
		if reply, in.err = door.Execute(request); in.err == nil {
			in.output = fmt.Sprint(reply.Rows)
		}
	}
	if in.err == nil && !deciding {
		reply, in.err = door.Commit(id)
		deciding = true
	}
	if in.err == nil {
		return reply.Timestamp
	}
	e, answered := errors.AsType[*status.Error](in.err)
	in.unknown = in.writes && deciding && (!answered || e.Code == status.CommitOutcomeUnknown)
	return time.Time{}
}

// check wants one receipt for each write that was acknowledged, and none for one that was refused. Then it wants
// an order of each round's deals that keeps to real time and gives each its output: strict serializability.
func (h *history) check(t *testing.T, door harness.Door) {
	receipts := map[int64]string{}
	rows, err := door.Stream(harness.Query("MATCH (r:Receipt) RETURN r.id, r.output"))
	check(t, err)
	for _, row := range rows.Rows {
		if _, twice := receipts[row[0].(int64)]; twice {
			t.Errorf("the deal %d took effect twice", row[0])
		}
		receipts[row[0].(int64)] = fmt.Sprint([][]any{row[1:]})
	}
	rounds := map[int][]porcupine.Operation{}
	var acknowledged, unknown, stood int
	for _, in := range h.all {
		output, found := receipts[in.id]
		switch {
		case in.err == nil && in.writes && output != in.output:
			t.Errorf("the deal %d was acknowledged with %s, and its receipt is %q", in.id, in.output, output)
		case in.err == nil:
			acknowledged++
			rounds[in.round] = append(rounds[in.round], porcupine.Operation{Input: in, Call: in.id, Output: in.output, Return: in.returned})
		case in.unknown && found:
			stood++
			rounds[in.round] = append(rounds[in.round], porcupine.Operation{Input: in, Call: in.id, Output: output, Return: math.MaxInt64})
		case found:
			t.Errorf("the deal %d took effect, and its client was told %v", in.id, in.err)
		}
		if status.Is(in.err, status.CommitOutcomeUnknown) {
			unknown++
		}
	}
	model := porcupine.Model{
		Init: func() any { return bank{} },
		Step: func(state, input, output any) (bool, any) {
			s, in := state.(bank), input.(*attempt)
			got := fmt.Sprint([][]any{{in.model(&s, in)}})
			return got == output, s
		},
	}
	for round, operations := range rounds {
		if verdict := porcupine.CheckOperationsTimeout(model, operations, time.Minute); verdict != porcupine.Ok {
			t.Errorf("the search for a serial order of the %d deals of round %d ended with: %s", len(operations), round, verdict)
		}
	}
	t.Logf("%d transactions acknowledged; %d reported as unknown by a node; %d stood without an acknowledgement", acknowledged, unknown, stood)
}
