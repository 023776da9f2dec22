// Package parallel spreads a loop over the processors.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// itemsPerWorker keeps short loops on the caller's goroutine.
const itemsPerWorker = 32

// Each calls do for every i from 0 up to n, in about ascending order. A panic in do is raised again
// on the caller's goroutine, where it can be recovered.
func Each(n int, do func(i int)) {
	var next atomic.Int64
	var panicked atomic.Pointer[any]
	work := func() {
		defer func() {
			if r := recover(); r != nil {
				panicked.Store(&r)
			}
		}()
		for i := next.Add(1) - 1; i < int64(n) && panicked.Load() == nil; i = next.Add(1) - 1 {
			do(int(i))
		}
	}
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), n/itemsPerWorker) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if r := panicked.Load(); r != nil {
		panic(*r)
	}
}
