package commit

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/names"
)

// Store is where commits go. The committer holds its lock around all other calls for a group.
type Store interface {
	sync.Locker
	// Room returns the disk space that commits may take, or an error if nothing can be written at all.
	Room() (datadir.Room, error)
	// Newest returns the timestamp of the last commit.
	Newest() hlc.Timestamp
	// Term returns the present term. It is 0 unless the store is a replica that leads.
	Term() uint64
	// OldestWriter returns the oldest snapshot that a request can still come with.
	OldestWriter() hlc.Timestamp
	// Write makes a change set durable and then visible. It may release the lock meanwhile.
	Write(*changeset.ChangeSet) error
}

// Config is what a committer works with.
type Config struct {
	Store Store
	Clock *hlc.Clock
	Names *names.Table
	// Validator is guarded by the store's lock.
	Validator *conflict.Validator
	// Replica says that a request commits only within the term that it began in.
	Replica bool
}

// Committer is safe for concurrent use.
type Committer struct {
	config    Config
	queue     queue
	published signal
	group     group // belongs to Run; empty between commits

	groups, groupNanos atomic.Int64
}

// New returns a committer, which answers no request until it runs.
func New(config Config) *Committer {
	return &Committer{config: config, queue: queue{wake: make(chan struct{}, 1)}}
}

// Commit waits for the request's turn, and returns the timestamp of its commit.
func (c *Committer) Commit(req *Request) (hlc.Timestamp, error) {
	req.done.Add(1)
	if err := c.queue.add(req); err != nil {
		return 0, err
	}
	req.done.Wait()
	return req.timestamp, req.err
}

// Run commits requests until stop is closed. It answers those that wait by then, and later ones are refused.
func (c *Committer) Run(stop <-chan struct{}) {
	var group []*Request
	for stopped := false; !stopped; {
		select {
		case <-c.queue.wake:
		case <-stop:
			stopped = true
		}
		if len(group) > 1 {
			runtime.Gosched() // those just answered may be about to join, and a sync costs more than a turn
		}
		group = c.queue.take(group, stopped)
		if len(group) > 0 {
			c.commitGroup(group)
		}
		for _, req := range group {
			req.done.Done()
		}
	}
}

// Observe notes a commit that the store has published without this committer, and whose writes are therefore unknown.
// Open writers conflict. The caller holds the store's lock.
func (c *Committer) Observe(at hlc.Timestamp) {
	c.config.Validator.Forget(at)
	c.config.Clock.End(at)
	c.published.broadcast()
}

// Next returns a channel that is closed once the next commit has been published, or has failed.
func (c *Committer) Next() <-chan struct{} { return c.published.wait() }

// Stats is what a committer has done, and what it has to do.
type Stats struct {
	Groups    int64
	GroupTime time.Duration // how long they took to become durable
	Waiting   int           // requests for the next group
}

// Stats does not wait for a commit.
func (c *Committer) Stats() Stats {
	c.queue.mu.Lock()
	defer c.queue.mu.Unlock()
	return Stats{Groups: c.groups.Load(), GroupTime: time.Duration(c.groupNanos.Load()), Waiting: len(c.queue.waiting)}
}
