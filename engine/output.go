package engine

import (
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// output takes a statement's rows. It hands each to the receiver at once, or holds them: always if
// there is no receiver, and until the commit if the statement may yet be run again.
type output struct {
	receiver Receiver
	hold     bool
	limit    int64 // on the size of the result, or 0
	memory   *limit.Memory

	columns   []string
	rows      [][]value.Value
	room      []value.Value // for the next rows
	count     int64
	bytes     int64
	charged   int64
	announced bool
	failure   error // the receiver's
}

func (o *output) row(values []value.Value) error {
	const rowBytes = 24
	o.count++
	holds := o.hold || o.receiver == nil
	if holds || o.limit > 0 {
		size := limit.SizeOf(value.List(values...))
		o.bytes += size
		if o.limit > 0 && o.bytes > o.limit {
			return status.Errorf(status.LimitExceeded, "the result is larger than the %s that --max-reply allows in one reply. "+
				"Use ExecuteStream (POST /v1/query/stream), or return less", humanize.IBytes(uint64(o.limit)))
		}
		if holds {
			if err := o.memory.Grow(size + rowBytes); err != nil {
				return err
			}
			o.rows, o.charged = append(o.rows, o.keep(values)), o.charged+size+rowBytes
			return nil
		}
	}
	return o.send(values)
}

// keep copies a row. Rows share arrays, which double in size up to a few kilobytes.
func (o *output) keep(values []value.Value) []value.Value {
	if len(o.room) < len(values) {
		mostValues := invariants.Size("engine.rowValues", 1, 256)
		rows := max(min(len(o.rows), mostValues/len(values)), 1)
		o.room = make([]value.Value, rows*len(values))
	}
	row := o.room[:len(values):len(values)]
	o.room = o.room[copy(row, values):]
	return row
}

func (o *output) send(values []value.Value) error {
	o.announce()
	if o.failure == nil {
		o.failure = o.receiver.Row(values)
	}
	return o.failure
}

func (o *output) announce() {
	if !o.announced {
		o.announced, o.failure = true, o.receiver.Columns(slices.Clone(o.columns))
	}
}

// finish sends what was held.
func (o *output) finish() error {
	if o.receiver == nil {
		return nil
	}
	o.announce()
	for i := 0; o.failure == nil && i < len(o.rows); i++ {
		o.failure = o.receiver.Row(o.rows[i])
	}
	return o.failure
}

// restart drops the rows of an attempt that did not commit.
func (o *output) restart() {
	o.release()
	o.rows = nil
	o.count = 0
	o.bytes = 0
}

func (o *output) release() {
	o.memory.Shrink(o.charged)
	o.charged = 0
}

func (x *execution) result(summary Summary, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	return &Result{Columns: slices.Clone(x.output.columns), Rows: x.output.rows, Summary: summary}, nil
}
