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
	send  func(*settv1.ExecuteStreamResponse) error
	next  *settv1.ExecuteStreamResponse
	bytes int64
	sent  time.Time
}

func newBatcher(send func(*settv1.ExecuteStreamResponse) error) *batcher {
	return &batcher{send: send, next: new(settv1.ExecuteStreamResponse)}
}

func (b *batcher) Columns(names []string) error {
	b.next.Columns, b.sent = names, time.Now()
	return nil
}

func (b *batcher) Row(values []value.Value) error {
	b.next.Rows = append(b.next.Rows, &settv1.Row{Values: wire.EncodeAll(values)})
	b.bytes += limit.SizeOf(value.List(values...))
	if b.bytes < batchBytes && time.Since(b.sent) < batchDelay {
		return nil
	}
	return b.flush()
}

func (b *batcher) flush() error {
	err := b.send(b.next)
	b.next, b.bytes, b.sent = new(settv1.ExecuteStreamResponse), 0, time.Now()
	return err
}
