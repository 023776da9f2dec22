package batch

import (
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Step names a step of a write.
type Step string

// The steps. Every commit ends with StepWrite and StepSync; a large one has the first two as well.
const (
	StepIntent Step = "intent" // before the intent of a large commit is written
	StepPart   Step = "part"   // before each part of a large commit, or of its repair
	StepWrite  Step = "write"  // before the write that decides a commit
	StepSync   Step = "sync"   // after that write, as if its sync had failed
)

// Hook is called at each step, which fails if it returns an error.
type Hook func(Step) error

// Batch writes one commit. It implements [kv.Writer]. One goroutine uses it, and ends it with Commit or Abort.
type Batch struct {
	store     kv.Store
	timestamp hlc.Timestamp
	hook      Hook
	limit     int

	pending []kv.Pair
	bytes   int        // the size of pending
	writing chan error // the result of the part that is being written meanwhile, if any
	err     error

	hasIntent bool // there may be an intent on disk, of this attempt or of an earlier one
	started   bool
	deciding  bool
}

// New starts the commit at a timestamp. Set retry if an earlier attempt has left its intent.
func New(store kv.Store, timestamp hlc.Timestamp, retry bool, hook Hook) *Batch {
	return &Batch{store: store, timestamp: timestamp, hook: hook, limit: store.WriteLimit(), hasIntent: retry}
}

// Started reports whether something may be on disk.
func (b *Batch) Started() bool { return b.started }

// Deciding reports whether the whole commit may be on disk.
func (b *Batch) Deciding() bool { return b.deciding }

// Err returns the failure of a part, if one is known yet. Commit reports it too.
func (b *Batch) Err() error { return b.err }

// Pending returns the size of what has been put since the last part.
func (b *Batch) Pending() int { return b.bytes }

// Fits reports whether a pair can be put without a part being written first.
func (b *Batch) Fits(p kv.Pair) bool { return b.bytes+p.Size() <= b.limit }

// Put sets a key, or deletes it if value is nil. It keeps both slices. Commit reports any error.
func (b *Batch) Put(key, value []byte) {
	p := kv.Pair{Key: key, Value: value}
	if !b.Fits(p) && len(b.pending) > 0 {
		b.writePart()
	}
	b.pending = append(b.pending, p)
	b.bytes += p.Size()
}

// writePart writes what is pending in the background, while the caller prepares the next part.
func (b *Batch) writePart() {
	part := b.pending
	b.pending = make([]kv.Pair, 0, len(part))
	b.bytes = 0
	b.awaitPart()
	if b.err == nil && !b.started {
		b.err = b.writeIntent()
	}
	if b.err == nil {
		b.err = b.hook(StepPart)
	}
	if b.err == nil {
		result := make(chan error, 1)
		b.writing = result
		go func() { result <- b.store.Write(b.timestamp-1, part) }()
	}
}

func (b *Batch) writeIntent() error {
	b.started = true
	b.hasIntent = true
	if err := b.hook(StepIntent); err != nil {
		return err
	}
	return b.store.Write(b.timestamp-1, []kv.Pair{{Key: keys.Intent, Value: []byte{}}})
}

func (b *Batch) awaitPart() {
	if b.writing != nil {
		b.err = <-b.writing
		b.writing = nil
	}
}

// Abort waits for a part that is being written. It undoes nothing.
func (b *Batch) Abort() { b.awaitPart() }

// Commit makes the write that decides, and returns when that is durable.
func (b *Batch) Commit(head Head) error {
	b.awaitPart()
	if b.err != nil {
		return b.err
	}
	last := append(b.pending, head.Pair())
	if b.hasIntent {
		last = append(last, kv.Pair{Key: keys.Intent})
	}
	b.started = true
	b.deciding = true
	if err := b.hook(StepWrite); err != nil {
		return err
	}
	if err := b.store.Write(b.timestamp, last); err != nil {
		return err
	}
	return b.hook(StepSync)
}
