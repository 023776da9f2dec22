package derived

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes/host/internal/binding"
	"github.com/settdb/sett/storage"
)

// Set runs the derived indexes of one store. It is safe for concurrent use.
type Set struct {
	store  *storage.Store
	dir    string
	logger *slog.Logger
	manual bool

	memory atomic.Int64 // the bytes that the open indexes hold, as far as they tell

	// mu guards followers. It also orders stop after every start of background work, so that Close waits for all of it.
	mu        sync.RWMutex
	followers map[uint64]*follower // by id; one that is retired stays until its files are gone

	stopping   context.Context
	stop       context.CancelFunc
	background sync.WaitGroup
}

// NewSet returns a set without indexes, whose files are in the folder indexes of the store's directory. If manual is
// set, its indexes do not catch up in the background.
func NewSet(store *storage.Store, logger *slog.Logger, manual bool) *Set {
	s := &Set{store: store, dir: filepath.Join(store.Dir(), "indexes"), logger: logger, manual: manual, followers: map[uint64]*follower{}}
	s.stopping, s.stop = context.WithCancel(context.Background())
	return s
}

// Start opens an index of a committed schema and has it follow the graph, unless it does so already. If its files are
// lost or damaged, it is built again in the background.
func (s *Set) Start(b *Index) error {
	if s.Has(b.ID) {
		return nil
	}
	f, err := s.follow(b)
	if err != nil {
		return err
	}
	f.load()
	f.publish()
	return nil
}

// Has reports whether the index with an id is in the set.
func (s *Set) Has(id uint64) bool { return s.follower(id) != nil }

// Drop removes the index with an id for good, if it is in the set.
func (s *Set) Drop(id uint64) {
	if f := s.follower(id); f != nil {
		f.retire()
	}
}

// DropAllBut removes the indexes that a committed schema has had, and that are not among kept. It leaves builds alone.
func (s *Set) DropAllBut(kept []*schema.Index) {
	for _, f := range s.allFollowers() {
		if f.published.Load() && f.stopping.Err() == nil && !slices.ContainsFunc(kept, func(ix *schema.Index) bool { return ix.ID == f.ID }) {
			f.retire()
		}
	}
}

// RemoveOrphans deletes the folders and the consumers of the change log that belong to no index in the set. Call it
// before any index is built: the online build of a B-tree has such a consumer too.
func (s *Set) RemoveOrphans() error {
	orphan := func(name string) bool {
		id, err := strconv.ParseUint(name, 10, 64)
		return err != nil || !s.Has(id)
	}
	for _, name := range s.store.Consumers() {
		if id, ours := strings.CutPrefix(name, binding.ConsumerPrefix); ours && orphan(id) {
			c, err := s.store.Follow(name)
			if err != nil {
				return err
			}
			if err := c.Drop(); err != nil {
				return err
			}
		}
	}
	folders, err := os.ReadDir(s.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, folder := range folders {
		if orphan(folder.Name()) {
			err = errors.Join(err, os.RemoveAll(filepath.Join(s.dir, folder.Name())))
		}
	}
	return err
}

// Await returns once every derived index holds all that was committed before the call. Searches are
// right without it; they are only slower while an index is behind.
func (s *Set) Await(ctx context.Context) error {
	for _, f := range s.allFollowers() {
		if !f.published.Load() {
			continue
		}
		if err := f.advance(ctx); err != nil && f.stopping.Err() == nil {
			return err
		}
	}
	return nil
}

// Close saves and closes the derived indexes, once the searches that are under way have finished.
func (s *Set) Close() error {
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	s.background.Wait()
	var err error
	for _, f := range s.allFollowers() {
		err = errors.Join(err, f.close())
	}
	return err
}

// inBackground runs work on a goroutine that Close waits for, unless Close has begun.
func (s *Set) inBackground(work func()) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.stopping.Err() == nil {
		s.background.Go(work)
	}
}

func (s *Set) follower(id uint64) *follower {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.followers[id]
}

func (s *Set) allFollowers() []*follower {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Collect(maps.Values(s.followers))
}
