package sett

import (
	"errors"
	"io"
	"iter"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// Rows is a result that is still coming. Range over [Rows.All], or else call [Rows.Close]. It is not safe for
// concurrent use.
type Rows struct {
	scope  scope
	effect effect
	from   replies[settv1.ExecuteStreamResponse]

	columns []string
	pending []Row
	summary *Summary
	ended   bool
	err     error
}

// Columns returns the names of the columns.
func (r *Rows) Columns() []string { return r.columns }

// Summary returns what the statement did, or nil until its last row has come.
func (r *Rows) Summary() *Summary { return r.summary }

// All yields each row, and then the error if the result is not whole. Leaving the loop closes r.
func (r *Rows) All() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for len(r.pending) > 0 || !r.ended {
			if len(r.pending) == 0 {
				r.receive()
				continue
			}
			row := r.pending[0]
			r.pending = r.pending[1:]
			if !yield(row, nil) {
				_ = r.Close() // a transaction reports it at its next call
				return
			}
		}
		if r.err != nil {
			yield(Row{}, r.err)
		}
	}
}

// Close drops the rows that have not been read. It cancels a statement that runs by itself, which has committed
// already if it writes. In a transaction it waits for the statement, so that the transaction can go on.
func (r *Rows) Close() error {
	for r.pending = nil; r.scope.id != "" && !r.ended; r.pending = nil {
		r.receive()
	}
	r.end(nil)
	return r.err
}

// receive takes in one message.
func (r *Rows) receive() {
	m, err := r.from.next()
	if errors.Is(err, io.EOF) {
		err = brokenOff(communicationError, "the result ended before its summary", r.effect)
	}
	if r.columns == nil {
		r.columns = m.GetColumns()
	}
	var rows []Row
	if err == nil {
		rows, err = decodeRows(r.columns, m.GetRows())
	}
	r.pending = append(r.pending, rows...)
	if err != nil {
		r.end(err)
	} else if m.GetSummary() != nil {
		r.summary = new(decodeSummary(m.GetSummary()))
		r.scope.client.observe(m.GetSummary().GetTimestamp())
		_, _ = r.from.next() // lets the call end by itself, which costs the server less than a cancellation
		r.end(nil)
	}
}

func (r *Rows) end(err error) {
	if !r.ended {
		r.ended, r.err = true, err
		r.from.cancel()
	}
}
