package commit

import (
	"time"

	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/names"
)

// group is the requests that have been admitted to the next commit.
type group struct {
	room       datadir.Room // that is left beside them
	term       uint64
	names      []names.Name
	changes    []*changeset.ChangeSet
	footprints []*conflict.Footprint
}

// reset empties the group, and keeps its arrays for the next.
func (g *group) reset() {
	clear(g.changes)
	clear(g.footprints)
	*g = group{changes: g.changes[:0], footprints: g.footprints[:0]}
}

// commitGroup gives each request its timestamp or its error.
func (c *Committer) commitGroup(requests []*Request) {
	store := c.config.Store
	store.Lock()
	defer store.Unlock()
	room, err := store.Room()
	if err != nil {
		answer(requests, 0, err)
		return
	}
	g := &c.group
	g.room = room
	g.term = store.Term()
	g.names = c.config.Names.Unstored()
	defer g.reset()
	for _, req := range requests {
		req.err = c.admit(g, req)
	}
	if len(g.changes) == 0 {
		return
	}
	at, err := c.write(g)
	answer(requests, at, err)
	if err == nil {
		for _, f := range g.footprints {
			c.config.Validator.Add(f, at)
		}
	}
	if c.config.Validator.NeedsPrune() {
		c.config.Validator.Prune(store.OldestWriter())
	}
}

// admit adds a request to the group, or says why not.
func (c *Committer) admit(g *group, req *Request) error {
	if c.config.Replica && (g.term == 0 || req.Term != g.term) {
		return ErrDeposed
	}
	if req.Reads != nil {
		if err := c.config.Validator.Validate(req.Reads, req.Snapshot, g.footprints); err != nil {
			return err
		}
	}
	if err := g.room.Take(req.Changes.Size()); err != nil {
		return err
	}
	if req.Name != nil {
		g.names = c.config.Names.Propose(g.names, *req.Name)
	}
	if req.OnValidated != nil {
		req.OnValidated()
	}
	g.changes = append(g.changes, req.Changes)
	if req.Footprint != nil {
		g.footprints = append(g.footprints, req.Footprint)
	}
	return nil
}

func (c *Committer) write(g *group) (hlc.Timestamp, error) {
	cs := changeset.Join(g.changes)
	cs.Names = g.names
	cs.Base = c.config.Store.Newest()
	cs.Term = g.term

	started := time.Now()
	cs.Timestamp = c.config.Clock.Begin()
	err := c.config.Store.Write(cs)
	c.config.Clock.End(cs.Timestamp)
	c.published.broadcast()
	c.groups.Add(1)
	c.groupNanos.Add(int64(time.Since(started)))
	if err != nil {
		return 0, err
	}
	return cs.Timestamp, nil
}

// answer gives an outcome to the requests that have not been refused.
func answer(requests []*Request, at hlc.Timestamp, err error) {
	for _, req := range requests {
		if req.err == nil {
			req.timestamp = at
			req.err = err
		}
	}
}
