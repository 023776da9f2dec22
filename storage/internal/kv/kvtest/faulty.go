package kvtest

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// ErrInjected is the error of a call that a [Faulty] store has failed.
var ErrInjected = errors.New("kvtest: an injected fault")

// Op names a method of kv.Store.
type Op string

// The methods that can fail.
const (
	OpGet                Op = "Get"
	OpScan               Op = "Scan"
	OpSkim               Op = "Skim"
	OpWrittenBetween     Op = "WrittenBetween"
	OpWrite              Op = "Write"
	OpWriteLocal         Op = "WriteLocal"
	OpCompact            Op = "Compact"
	OpCollectLargeValues Op = "CollectLargeValues"
	OpVerify             Op = "Verify"
)

// Writes reports whether the method changes what a reader can see.
func (op Op) Writes() bool { return op == OpWrite || op == OpWriteLocal }

// Fault is what happens to a call.
type Fault uint8

const (
	// NoFault lets the call through.
	NoFault Fault = iota
	// FailBefore returns an error instead of making the call.
	FailBefore
	// FailAfter makes the call and then returns an error, as a write does whose sync fails.
	FailAfter
)

// Faults decides the fate of each call to the stores that it wraps. The zero Faults lets all through. It is safe
// for concurrent use, and can outlast a store, so that a test can fail the calls of a restart too.
type Faults struct {
	decide atomic.Pointer[func(Op) Fault]
}

// Inject has decide called before each call from now on, possibly by several goroutines. It may also block, to hold a call up.
func (f *Faults) Inject(decide func(Op) Fault) { f.decide.Store(&decide) }

// Heal lets all calls through again.
func (f *Faults) Heal() { f.decide.Store(nil) }

// FailFrom lets n of the calls that match through, and gives the next one the fault. The rest fail without effect, as on a disk
// that has gone. The result reports whether any call has failed.
func (f *Faults) FailFrom(n int, match func(Op) bool, fault Fault) (struck func() bool) {
	var calls atomic.Int64
	f.Inject(func(op Op) Fault {
		if !match(op) {
			return NoFault
		}
		switch before := calls.Add(1) - 1; {
		case before < int64(n):
			return NoFault
		case before == int64(n):
			return fault
		default:
			return FailBefore
		}
	})
	return func() bool { return calls.Load() > int64(n) }
}

// Wrap returns a store that passes the calls to another, subject to the faults.
func (f *Faults) Wrap(store kv.Store) kv.Store { return &Faulty{Store: store, faults: f} }

func (f *Faults) run(op Op, call func() error) error {
	fault := NoFault
	if decide := f.decide.Load(); decide != nil {
		fault = (*decide)(op)
	}
	if fault == FailBefore {
		return fmt.Errorf("%w in %s", ErrInjected, op)
	}
	err := call()
	if err == nil && fault == FailAfter {
		return fmt.Errorf("%w after %s", ErrInjected, op)
	}
	return err
}

// Faulty is a kv.Store that injects faults. [Faults.Wrap] makes one.
type Faulty struct {
	kv.Store
	faults *Faults
}

// Get implements kv.Store.
func (s *Faulty) Get(key []byte, at hlc.Timestamp) (val []byte, version hlc.Timestamp, err error) {
	err = s.faults.run(OpGet, func() (err error) {
		val, version, err = s.Store.Get(key, at)
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	return val, version, nil
}

// Scan implements kv.Store.
func (s *Faulty) Scan(buf []kv.Pair, r kv.Range, at hlc.Timestamp, reverse bool, most int) (pairs []kv.Pair, rest kv.Range, err error) {
	err = s.faults.run(OpScan, func() (err error) {
		pairs, rest, err = s.Store.Scan(buf, r, at, reverse, most)
		return err
	})
	if err != nil {
		return nil, kv.Range{}, err
	}
	return pairs, rest, nil
}

// Skim implements kv.Store.
func (s *Faulty) Skim(r kv.Range, at hlc.Timestamp, versions int, visit func(kv.Pair, hlc.Timestamp) bool) error {
	return s.faults.run(OpSkim, func() error { return s.Store.Skim(r, at, versions, visit) })
}

// WrittenBetween implements kv.Store.
func (s *Faulty) WrittenBetween(prefix []byte, after, until hlc.Timestamp, visit func(key []byte) error) error {
	return s.faults.run(OpWrittenBetween, func() error { return s.Store.WrittenBetween(prefix, after, until, visit) })
}

// Write implements kv.Store.
func (s *Faulty) Write(at hlc.Timestamp, pairs []kv.Pair) error {
	return s.faults.run(OpWrite, func() error { return s.Store.Write(at, pairs) })
}

// WriteLocal implements kv.Store.
func (s *Faulty) WriteLocal(p kv.Pair) error {
	return s.faults.run(OpWriteLocal, func() error { return s.Store.WriteLocal(p) })
}

// Compact implements kv.Store.
func (s *Faulty) Compact() error { return s.faults.run(OpCompact, s.Store.Compact) }

// CollectLargeValues implements kv.Store.
func (s *Faulty) CollectLargeValues() (collected bool, err error) {
	err = s.faults.run(OpCollectLargeValues, func() (err error) {
		collected, err = s.Store.CollectLargeValues()
		return err
	})
	return collected && err == nil, err
}

// Verify implements kv.Store.
func (s *Faulty) Verify() error { return s.faults.run(OpVerify, s.Store.Verify) }
