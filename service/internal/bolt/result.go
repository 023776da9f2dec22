package bolt

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/internal/packstream"
)

// result is a statement from its RUN until the client has had its summary.
type result struct {
	*conn
	qid     int64
	started time.Time
	columns int
	rows    int64

	// asked is set while a PULL or DISCARD awaits its reply, and wanted is how many more rows that takes.
	asked, discarding bool
	wanted            int64

	// Once detached, the statement runs to its end without the client. Its rows are then kept in records,
	// each as a whole message, unless they are unwanted.
	detached, unwanted bool
	records            [][]byte
	summary            engine.Summary
}

// sliceBytes is what keeping a record costs beside its bytes.
const sliceBytes = 24

// errAbandoned stops a statement whose client has gone on to a RESET or ROLLBACK, or has gone.
var errAbandoned = errors.New("the client does not want the result")

func (c *conn) run(query string, parameters, extra value.Value) (err error) {
	request := engine.Request{Query: query, Session: c.id}
	if c.tx == nil {
		if err := c.agree(extra); err != nil {
			return err
		}
		request.ReadOnly = c.txSettings.ReadOnly
		request.After = c.txSettings.After
		request.Local = c.txSettings.Local
	}
	if request.Timeout, err = c.txSettings.timeLeft(); err != nil {
		return err
	}
	if keys := parameters.Keys(); len(keys) > 0 {
		request.Parameters = make(map[string]value.Value, len(keys))
		for i, key := range keys {
			request.Parameters[key] = parameters.Values()[i]
		}
	}
	c.lastQID++
	r := &result{conn: c, qid: c.lastQID, started: time.Now()}
	c.results = append(c.results, r)

	c.away()
	if c.tx == nil {
		r.summary, err = c.db.Stream(c.traced(), request, r)
	} else {
		r.summary, err = c.tx.Stream(c.traced(), request, r)
	}
	c.back()
	switch {
	case errors.Is(err, errAbandoned):
		return nil
	case err != nil && r.detached:
		c.unread = nil // the failure answers that request
	case err == nil && r.asked:
		r.deliver()
	}
	return err
}

// Columns answers the RUN.
func (r *result) Columns(names []string) error {
	r.columns = len(names)
	w := &r.out
	start := begin(w, successTag, 1)
	if r.tx == nil && r.version < v5_8 {
		w.Map(2)
	} else {
		w.Map(3)
	}
	w.String("fields")
	w.Strings(names)
	w.String("t_first")
	w.Int(time.Since(r.started).Milliseconds())
	if r.tx != nil {
		w.String("qid")
		w.Int(r.qid)
	} else if r.version >= v5_8 {
		w.String("db")
		w.String(r.txSettings.database)
	}
	end(w, start)
	r.started = time.Now()
	return nil
}

// Row waits until the client wants a row, and sends it.
func (r *result) Row(values []value.Value) error {
	r.rows++
	if r.wanted == 0 && !r.detached {
		if err := r.awaitDemand(); err != nil {
			return err
		}
	}
	if r.detached {
		return r.keep(values)
	}
	r.wanted--
	if r.discarding {
		return nil
	}
	record(&r.out, values)
	if len(r.out.Bytes) >= outputBatch || r.watchdog.overdue.Load() {
		r.watchdog.overdue.Store(false)
		if !r.flush() {
			return errAbandoned
		}
	}
	return nil
}

func record(w *packstream.Writer, values []value.Value) {
	start := begin(w, recordTag, 1)
	w.Value(value.List(values...))
	end(w, start)
}

// awaitDemand reads messages until one asks for rows of this result, or cannot be served while it runs.
func (r *result) awaitDemand() error {
	r.back()
	defer r.away()
	for r.pause(); !r.asked; {
		m, ok := r.next()
		if !ok || !r.allows(m) {
			return errAbandoned
		}
		if m.Tag != pullTag && m.Tag != discardTag {
			r.unread = new(m)
			r.detached, r.unwanted = m.Tag == runTag || m.Tag == commitTag, m.Tag == commitTag
			if !r.detached {
				return errAbandoned
			}
			return nil
		}
		switch other := r.demand(m); other {
		case nil:
			return errAbandoned
		case r:
		default:
			other.deliver()
		}
	}
	return nil
}

// pause answers the PULL or DISCARD, if there is one, that rows remain.
func (r *result) pause() {
	if r.asked {
		r.asked = false
		r.success(entry{"has_more", value.Bool(true)})
	}
}

func (r *result) keep(values []value.Value) error {
	if r.unwanted {
		return nil
	}
	w := packstream.Writer{Dialect: r.out.Dialect}
	record(&w, values)
	r.kept += int64(cap(w.Bytes)) + sliceBytes
	if r.kept > r.options.Limits.QueryMemory {
		return status.Errorf(status.LimitExceeded, "the unread rows of this transaction's earlier statements take more memory than "+
			"--query-memory allows. Read or consume a result before running the next statement")
	}
	r.records = append(r.records, w.Bytes)
	return nil
}

// demand notes what a PULL or DISCARD asks for, and returns its result. If there is none, the connection is broken.
func (c *conn) demand(m packstream.Message) *result {
	n, qid := m.Fields[0].Get("n").Int(), c.lastQID
	if given := m.Fields[0].Get("qid"); given.Kind() == value.KindInt && given.Int() != -1 {
		qid = given.Int()
	}
	i := slices.IndexFunc(c.results, func(r *result) bool { return r.qid == qid })
	switch {
	case n < 1 && n != -1:
		c.violation("%s needs an n that is positive, or -1 for all rows", requests[m.Tag].name)
		return nil
	case i < 0:
		c.violation("there is no open result with the qid %d", qid)
		return nil
	case n == -1:
		n = math.MaxInt64
	}
	r := c.results[i]
	r.asked = true
	r.wanted = n
	r.discarding = m.Tag == discardTag
	return r
}

// deliver answers the PULL or DISCARD of a statement that has ended.
func (r *result) deliver() {
	for ; r.wanted > 0 && len(r.records) > 0; r.wanted-- {
		if !r.discarding {
			r.out.Bytes = append(r.out.Bytes, r.records[0]...)
		}
		r.kept -= int64(cap(r.records[0])) + sliceBytes
		r.records[0], r.records = nil, r.records[1:]
		if len(r.out.Bytes) >= outputBatch && !r.flush() {
			return
		}
	}
	if len(r.records) > 0 {
		r.pause()
		return
	}
	r.results = slices.DeleteFunc(r.results, func(open *result) bool { return open == r })
	r.summarize()
}
