package exec

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// Transactor gives CALL { } IN TRANSACTIONS its transactions.
type Transactor interface {
	// Transact runs body in a new transaction and commits it. If that conflicts it runs body again.
	// Unless the commit is awaited, it may return sooner, and a later call reports a failure to write.
	Transact(body func(graph.Graph) error, awaited bool) error
	// Snapshot returns the graph with every commit so far, and the function that releases it.
	Snapshot() (graph.Graph, func(), error)
}

// defaultBatchRows is the size of a batch without OF ... ROWS.
const defaultBatchRows = 1000

// batcher is the state of a Batches operator. It gathers input rows, runs the subquery for all of them
// in one transaction, and passes the results on only once that has committed.
type batcher struct {
	r   *run
	out sink
	op  *plan.Batches

	input, output *savedRows
	results       []plan.Var // what the subquery binds
	body          source

	size, started int
	awaited       bool // something depends on the outcome of each batch
	broken        bool // a batch has failed under ON ERROR BREAK
}

func (c *compiler) batches(n *plan.Node, op *plan.Batches) factory {
	awaited := c.Root.Input != n || len(c.program.Columns) > 0 || op.OnError != syntax.Fail || !c.shortcuts()
	results, passed := c.live(op.Plan), c.live(n.Input)
	if op.Kind == plan.UnitApply {
		results = nil
	}
	body, size := c.apply(&op.Apply), c.rowCount(op.Rows, "OF ... ROWS", 1)
	incoming, input := c.live(n.Input), c.operator(n.Input)
	return func(r *run, out sink) source {
		b := &batcher{r: r, out: out, op: op, awaited: awaited, results: results, input: newSavedRows(incoming), output: newSavedRows(slices.Concat(passed, results))}
		each := body(r, r.eachRow(func() error { return b.output.save(r) }))
		b.body = func() error { return b.input.replay(r, each) }
		src := input(r, r.eachRow(b.take))
		return func() (err error) {
			defer b.input.clear(r)
			b.size, err = size(r)
			if op.Rows == nil {
				b.size = defaultBatchRows
			}
			b.started, b.broken = 0, false
			if err == nil {
				err = src()
			}
			if err == nil {
				err = b.flush()
			}
			if err != nil {
				return err
			}
			// Whatever waited for the last row reads the graph as the batches left it.
			latest, release, err := r.transactor.Snapshot()
			if err == nil {
				r.snapshots = append(r.snapshots, release)
				r.use(latest)
			}
			return err
		}
	}
}

func (b *batcher) take() error {
	if err := b.input.save(b.r); err != nil || b.input.n < b.size {
		return err
	}
	return b.flush()
}

// flush runs one batch. It leaves the graph and the frame as the operators beneath had them.
func (b *batcher) flush() error {
	if b.input.n == 0 {
		return nil
	}
	r, beneath := b.r, b.r.graph
	defer func() {
		b.input.restore(r, b.input.n-1)
		b.input.clear(r)
		b.output.clear(r)
		r.use(beneath)
	}()
	ran, failure := !b.broken, error(nil)
	if ran {
		failure = b.commit()
	}
	if failure != nil && (b.op.OnError == syntax.Fail || r.Context.Err() != nil || status.Is(failure, status.CommitOutcomeUnknown)) {
		return failure
	}
	if !b.awaited {
		return b.output.replay(r, b.out)
	}
	b.broken = b.broken || failure != nil && b.op.OnError == syntax.Break
	b.report(ran, failure)

	latest, release, err := r.transactor.Snapshot()
	if err != nil {
		return err
	}
	defer release()
	r.use(latest)
	if ran && failure == nil {
		return b.output.replay(r, b.out)
	}
	r.nullify(b.results)
	return b.input.replay(r, b.out)
}

func (b *batcher) commit() error {
	r, before := b.r, b.r.Counters
	b.started++
	err := r.transactor.Transact(func(g graph.Graph) error {
		r.use(g)
		r.Counters = before
		b.output.clear(r)
		return b.body()
	}, b.awaited)
	if err != nil {
		r.Counters = before
	}
	return err
}

func (b *batcher) report(ran bool, failure error) {
	if b.op.Status == nil {
		return
	}
	report := map[string]value.Value{
		"started": value.Bool(ran), "committed": value.Bool(ran && failure == nil), "transactionId": null, "errorMessage": null,
	}
	if ran {
		report["transactionId"] = value.String(fmt.Sprintf("batch-%d", b.started))
	}
	if failure != nil {
		report["errorMessage"] = value.String(status.Of(failure).Message)
	}
	b.r.frame[b.op.Status.ID] = value.Map(report)
}
