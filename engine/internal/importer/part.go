package importer

import (
	"cmp"
	"context"
	"errors"

	"github.com/dustin/go-humanize"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// part is the rows of an import that commit together.
//
// A large part is loaded directly, if the schema allows: see direct.go. Any other is written in a transaction. It is first written as one statement, and checked at its end. If that check fails, it is written again with a
// statement for each row, to find which are at fault.
type part struct {
	im         *importer
	rows       *stage
	checkpoint []byte
	last       bool

	rowByRow   bool
	mayRestore bool

	// The rest is of the latest attempt.
	tx       *storetx.Tx
	tokens   [][]graph.Token // by kind of row; nil until it is used
	keys     []graph.Token
	nodes    nodeRuns
	created  [2]int64 // by graph.Entity
	bad      []BadRow
	progress Progress
}

// errWriteAgain ends an attempt that has learnt how the next must differ.
var errWriteAgain = errors.New("the part must be written again")

// budget allows for the rows in full, so the limit is on what triggers do.
func (p *part) budget() int64 { return 4*p.rows.memory + p.im.db.QueryMemory }

// checkFits fails if a transaction of all the rows would not fit the machine.
func (p *part) checkFits() error {
	if !p.isLarge() {
		return nil
	}
	// The garbage collector lets the heap grow to twice what is alive.
	if free := freeMemory(); 2*p.rows.memory > free {
		return status.Errorf(status.LimitExceeded, "these %s rows have to be written in a transaction, which takes more than the %s of memory that the server has free. "+
			"Commit in parts, with a --batch below that", humanize.Comma(p.rows.rows), humanize.IBytes(uint64(free)))
	}
	return nil
}

// mayLoad is canLoad under the newest schema.
func (p *part) mayLoad() bool {
	tx, err := p.im.db.Transactions.Begin(p.im.ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return false // the part's own transaction will report it
	}
	defer tx.Rollback()
	return p.canLoad(tx)
}

// launchLoad starts to load the part directly, once the one before has committed.
func (p *part) launchLoad() error {
	im := p.im
	if err := cmp.Or(im.settle(), im.db.Authorize(im.ctx, Need)); err != nil {
		p.rows.discard()
		return err
	}
	im.startCommit(p.rows.nodes > 0, func() error {
		defer p.rows.discard()
		err := p.load()
		if errors.Is(err, ddl.ErrNeedsTransaction) {
			err = cmp.Or(p.checkFits(), errWriteAgain)
		}
		return p.finish(err)
	})
	return nil
}

// launch writes the part beside the commit of the one before, and then starts its own commit.
func (p *part) launch() error {
	im := p.im
	if p.isLarge() && p.mayLoad() {
		return p.launchLoad()
	}
	if err := p.checkFits(); err != nil {
		p.rows.discard()
		return err
	}
	if c := im.pending; c != nil && (c.hasNodes && p.rows.refers || im.contended.Load()) {
		_ = im.settle() // it sets failure
	}
	var tx *storetx.Tx
	err := cmp.Or(im.failure, im.db.Authorize(im.ctx, Need))
	if err == nil {
		tx, err = im.db.Transactions.Begin(im.ctx, storage.TxOptions{Memory: limit.NewMemory(p.budget())})
	}
	committing := false
	defer func() {
		if !committing {
			p.rows.discard()
			if tx != nil {
				tx.Rollback()
			}
		}
	}()
	if err != nil {
		return err
	}
	// What is refused without the part before in view may be sound with it.
	stale := im.pending != nil
	sound := p.write(tx) == nil && (!stale || len(p.bad) == 0)
	if err := im.settle(); err != nil {
		return err
	}
	committing = true
	im.startCommit(p.rows.nodes > 0, func() error { return p.commit(tx, sound) })
	return nil
}

// commit commits tx if the part is soundly written in it, and otherwise, or after a conflict, writes it again.
func (p *part) commit(tx *storetx.Tx, sound bool) error {
	im, err := p.im, errWriteAgain
	defer p.rows.discard()
	defer tx.Rollback()
	if sound {
		if err = p.recordIn(tx); err == nil {
			_, err = tx.Commit(im.ctx)
		}
	}
	tx.Rollback()
	storetx.AssertReleased(tx.Stored.Memory())
	if status.Is(err, status.Conflict) {
		im.contended.Store(true)
		err = errWriteAgain
	}
	return p.finish(err)
}

// finish takes the outcome of an attempt, writes the part again for as long as that is called for, and reports how it went.
func (p *part) finish(err error) error {
	im := p.im
	for errors.Is(err, errWriteAgain) {
		err = im.db.Transactions.TransactWithin(im.ctx, p.budget(), func(tx *storetx.Tx) error {
			if err := p.write(tx); err != nil {
				return err
			}
			return p.recordIn(tx)
		})
	}
	if refused, ok := errors.AsType[*rowRefusal](err); ok {
		return cmp.Or(im.updates.tell(Update{BadRows: []BadRow{refused.row}}), refused.cause)
	} else if err != nil {
		return err
	}
	im.progress = p.progress
	if len(p.nodes) > 0 {
		im.nodes = append(im.nodes, p.nodes...)
	}
	return im.updates.committed(p.progress, p.bad)
}

func (p *part) recordIn(tx *storetx.Tx) error {
	before := p.im.progress
	p.progress = Progress{
		Rows: before.Rows + p.rows.rows, Nodes: before.Nodes + p.created[graph.Node], Relationships: before.Relationships + p.created[graph.Relationship],
		Checkpoint: p.checkpoint, Finished: p.last,
	}
	if p.im.ctx.Err() != nil {
		return context.Cause(p.im.ctx)
	}
	return p.im.record.add(tx, p)
}
