package exec

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// run is the state of one execution.
type run struct {
	builtin.Env
	Outcome

	program    *Program
	graph      graph.Graph
	epoch      uint64 // changes with graph
	frozen     bool   // graph is read-only, so what is learnt of it holds for the epoch
	frame      []value.Value
	parameters []value.Value
	start      source
	subqueries []*subquery

	importDir   string
	importHosts []string
	transactor  Transactor
	emit        func([]value.Value) error
	snapshots   []func() // releases the snapshots that outlive their operator

	relType   [1]graph.Token // what tokensOf returns for a relationship
	arguments []value.Value  // a stack, for calls of functions
	work      int            // what is left until the next check for cancellation
	implied   []implication
	texts     map[textKey]*textHits
	profile   profiler

	labelSets   []labelSet
	memberships []membership
	memos       []memo // those that have been used in this run

	announcements []announcement // by variable
	windows       []readWindow
	announced     bool // if not, announcements and windows are empty

	foreachRows map[*plan.ForeachStart]*savedRows

	// reserved is the sum of all reservations, which is 0 between runs. It is kept only if invariants.Enabled.
	reserved int64
}

// memo is something that is kept from row to row, and has no operator to release it.
type memo interface {
	// forget is called at the end of the run.
	forget(r *run)
}

func (p *Program) newRun() *run {
	r := &run{program: p, frame: make([]value.Value, len(p.Plan.Vars)), parameters: make([]value.Value, len(p.parameters))}
	r.implied = make([]implication, p.impliedLabels)
	r.memberships = make([]membership, p.memberships)
	r.announcements = make([]announcement, len(p.Plan.Vars))
	r.windows = make([]readWindow, len(p.aheadReads))
	for i, read := range p.aheadReads {
		r.windows[i].aheadRead = read
	}
	if p.profiled {
		r.Profile = map[*plan.Node]*Profile{}
	}
	for _, f := range p.subqueries {
		r.subqueries = append(r.subqueries, newSubquery(r, f))
	}
	r.start = p.root(r, func(*batch) error { return nil })
	return r
}

func (r *run) execute() error {
	defer func() {
		for _, release := range r.snapshots {
			release()
		}
		r.snapshots = nil
		for _, m := range r.memos {
			m.forget(r)
		}
		r.memos = r.memos[:0]
		r.forgetAnnouncements()
	}()
	return r.start()
}

// use makes g the graph that operators and functions see.
func (r *run) use(g graph.Graph) {
	if _, counted := g.(*countingGraph); r.program.profiled && !counted {
		g = &countingGraph{g, &r.profile}
	}
	r.graph = g
	r.Graph = g
	r.texts = nil
	r.forgetAnnouncements()
	r.epoch, r.frozen = r.epoch+1, g != nil && g.ReadOnly()
}

func (r *run) reset() {
	clear(r.frame)
	clear(r.parameters)
	r.Env = builtin.Env{}
	r.Outcome = Outcome{}
	r.graph = nil
	r.transactor = nil
	r.emit = nil
	r.labelSets = r.labelSets[:0] // the caller owns the lists in its result
	r.texts = nil
}

// tick accounts for n rows or items of work, and fails once the statement is cancelled.
func (r *run) tick(n int) error {
	r.work -= n
	if r.work > 0 {
		return nil
	}
	return r.checkCancelled()
}

func (r *run) checkCancelled() error {
	r.work = workBetweenChecks()
	if r.Context.Err() == nil {
		return nil
	}
	return status.Of(context.Cause(r.Context))
}

func (r *run) notify(n status.Notification) {
	const most = 100
	if len(r.Notifications) < most && !slices.Contains(r.Notifications, n) {
		r.Notifications = append(r.Notifications, n)
	}
}
