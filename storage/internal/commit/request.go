package commit

import (
	"sync"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/names"
)

// ErrDeposed is the error of a write outside the term in which it began.
var ErrDeposed error = status.Errorf(status.NoLeader, "nothing was written, because the cluster's leader has changed. Run the transaction again")

// Request asks for one commit. It is used once.
type Request struct {
	Changes   *changeset.ChangeSet
	Footprint *conflict.Footprint // nil if no transaction can have read what it writes
	Reads     *conflict.ReadSet   // sealed; nil if it is not validated
	Snapshot  hlc.Timestamp       // that Reads are of
	Term      uint64              // that it began in
	// Name, if not nil, is to get a token by this commit.
	Name *names.Name
	// OnValidated, if not nil, is called once only a failure to write can stop the commit. It must not block.
	OnValidated func()

	done      sync.WaitGroup
	timestamp hlc.Timestamp
	err       error
}

// queue holds the requests that wait for the next group.
type queue struct {
	mu      sync.Mutex
	waiting []*Request
	closed  bool          // nobody will take from it again
	wake    chan struct{} // holds a token if a request has come since the last take
}

func (q *queue) add(req *Request) error {
	q.mu.Lock()
	if q.closed {
		q.mu.Unlock()
		return kv.ErrClosed
	}
	q.waiting = append(q.waiting, req)
	q.mu.Unlock()
	select {
	case q.wake <- struct{}{}:
	default:
	}
	return nil
}

// take returns all that wait, and keeps the array of the previous group for those to come. With last, it refuses those.
func (q *queue) take(previous []*Request, last bool) []*Request {
	clear(previous)
	q.mu.Lock()
	defer q.mu.Unlock()
	group := q.waiting
	q.waiting = previous[:0]
	q.closed = last
	return group
}
