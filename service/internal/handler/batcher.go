package handler

import (
	"time"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// A batch goes out when it is this large, far below the 4 MiB that gRPC clients accept by default, or when
// a row comes this long after the last batch.
const (
	batchBytes = 64 << 10
	batchDelay = 50 * time.Millisecond
)

// batcher gathers a statement's rows into messages. The columns wait for the first batch, so a small result
// is one message, and a statement that fails early fails before anything is sent: REST can then still
// choose its HTTP status.
type batcher struct {
	send    func(*settv1.ExecuteStreamResponse) error
	columns []string      // until they are sent
	cells   []value.Value // row after row
	rows    int
	bytes   int64
	sent    time.Time
}

func (b *batcher) Columns(names []string) error {
	b.columns, b.sent = names, time.Now()
	return nil
}

func (b *batcher) Row(values []value.Value) error {
	b.cells, b.rows = append(b.cells, values...), b.rows+1
	b.bytes += limit.SizeOf(value.List(values...))
	if b.bytes < batchBytes && time.Since(b.sent) < batchDelay {
		return nil
	}
	return b.flush(nil)
}

// flush sends what has been gathered. The last message has the summary.
func (b *batcher) flush(summary *settv1.Summary) error {
	err := b.send(&settv1.ExecuteStreamResponse{Columns: b.columns, Rows: encodeRows(b.cells, b.rows), Summary: summary})
	*b = batcher{send: b.send, cells: b.cells[:0], sent: time.Now()}
	return err
}

// encodeRows cuts cells into so many rows. All share a few blocks of memory, which spares each its own.
func encodeRows(cells []value.Value, count int) []*settv1.Row {
	encoded := wire.EncodeAll(cells)
	block := make([]settv1.Row, count)
	rows := make([]*settv1.Row, count)
	for i := range rows {
		width := len(cells) / count
		block[i].Values, rows[i] = encoded[i*width:(i+1)*width], &block[i]
	}
	return rows
}
