package commit

import (
	"errors"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/account"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/conflict"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/names"
)

// fakeStore keeps the change sets that it is given.
type fakeStore struct {
	sync.Mutex
	free    int64
	term    uint64
	failure error
	written []*changeset.ChangeSet
}

func (s *fakeStore) Room() (datadir.Room, error) { return datadir.Room{Free: s.free}, nil }
func (s *fakeStore) Newest() hlc.Timestamp       { return 1 }
func (s *fakeStore) Term() uint64                { return s.term }
func (s *fakeStore) OldestWriter() hlc.Timestamp { return 1 }

func (s *fakeStore) Write(cs *changeset.ChangeSet) error {
	if s.failure == nil {
		s.written = append(s.written, cs)
	}
	return s.failure
}

func newCommitter(store *fakeStore) *Committer {
	table := new(names.Table)
	return New(Config{
		Store: store, Clock: hlc.NewClock(time.Now, 1), Names: table, Replica: store.term != 0,
		Validator: conflict.NewValidator(table, func(keys.SpaceID) string { return "a space" }),
	})
}

// request writes so many bytes under a key, and has read some other keys at the first snapshot.
func request(t *testing.T, key string, size int, read ...string) *Request {
	full := string(keys.InSpace(1, []byte(key)))
	req := &Request{
		Changes:   &changeset.ChangeSet{Keys: []changeset.Key{{Key: full, Value: make([]byte, size)}}},
		Footprint: &conflict.Footprint{Keys: []string{full}},
		Reads:     conflict.NewReadSet(new(account.Account)),
		Snapshot:  1,
	}
	for _, key := range read {
		if err := req.Reads.Key(1, []byte(key)); err != nil {
			t.Fatal(err)
		}
	}
	req.Reads.Seal()
	return req
}

func wantOutcomes(t *testing.T, requests []*Request, want ...status.Code) {
	t.Helper()
	for i, req := range requests {
		committed := req.err == nil && req.timestamp != 0
		if want[i] == "" && !committed || want[i] != "" && (!status.Is(req.err, want[i]) || req.timestamp != 0) {
			t.Errorf("request %d has the timestamp %d and the error %v, want %q", i, req.timestamp, req.err, want[i])
		}
	}
}

func TestARefusedRequestLeavesItsGroupAlone(t *testing.T) {
	store := &fakeStore{free: 10_000}
	group := []*Request{
		request(t, "a", 1),
		request(t, "b", 1, "a"),
		request(t, "c", 10_000),
		request(t, "d", 1, "b", "c"), // neither is written
	}
	newCommitter(store).commitGroup(group)
	wantOutcomes(t, group, "", status.Conflict, status.OutOfDiskSpace, "")
	if len(store.written) != 1 || len(store.written[0].Keys) != 2 || store.written[0].Timestamp != group[3].timestamp {
		t.Errorf("the store was given %+v", store.written)
	}
}

func TestOnlyWhatWasWrittenCausesConflicts(t *testing.T) {
	store := &fakeStore{free: 10_000, failure: ErrDeposed}
	c := newCommitter(store)
	commit := func(req *Request, want status.Code) {
		t.Helper()
		c.commitGroup([]*Request{req})
		wantOutcomes(t, []*Request{req}, want)
	}
	commit(request(t, "a", 1), status.NoLeader)
	store.failure = nil
	commit(request(t, "b", 1, "a"), "")
	commit(request(t, "c", 1, "b"), status.Conflict)
	c.Observe(store.written[0].Timestamp + hlc.Gap)
	commit(request(t, "d", 1), status.Conflict)
}

func TestAReplicaCommitsOnlyWithinOneTerm(t *testing.T) {
	group := []*Request{request(t, "a", 1), request(t, "b", 1)}
	group[0].Term = 6
	group[1].Term = 7
	newCommitter(&fakeStore{free: 10_000, term: 7}).commitGroup(group)
	wantOutcomes(t, group, status.NoLeader, "")
}

func TestStoppingAnswersThoseThatWaitAndRefusesTheRest(t *testing.T) {
	c := newCommitter(&fakeStore{free: 10_000})
	waiting := request(t, "a", 1)
	answered := make(chan error)
	go func() {
		_, err := c.Commit(waiting)
		answered <- err
	}()
	for c.Stats().Waiting == 0 {
		runtime.Gosched()
	}
	stop := make(chan struct{})
	close(stop)
	c.Run(stop)
	if err := <-answered; err != nil {
		t.Errorf("the request that waited got %v", err)
	}
	if _, err := c.Commit(request(t, "b", 1)); !errors.Is(err, kv.ErrClosed) {
		t.Errorf("a later request got %v", err)
	}
}
