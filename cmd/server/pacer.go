package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go's collector lets the heap grow to twice what is alive, because tracing that is what a collection costs. But most of a database's heap is the
// cache, whose bytes hold no pointers and cost nothing to trace. So the server lets the heap grow by what was traced, within these bounds.
const (
	leastGrowth      = 64 << 20
	leastGrowthShare = 8 // of what is alive, as a divisor
	mostPercent      = 400
)

// paceCollector sets the collector's goal anew after each collection, unless GOGC has set it.
func paceCollector() {
	if os.Getenv("GOGC") == "" {
		pace()
	}
}

func pace() {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	debug.SetGCPercent(growthPercent(heap[0].Value.Uint64(), heap[1].Value.Uint64()))
	// The next collection finds this object dead. Its pointer keeps it from sharing an allocation with another.
	runtime.AddCleanup(new(struct{ _ *byte }), func(struct{}) { pace() }, struct{}{})
}

// growthPercent returns by how much the heap may grow beyond what is alive.
func growthPercent(live, traced uint64) int {
	growth := max(min(traced, live), live/leastGrowthShare, leastGrowth)
	return int(min(100*growth/max(live, 1), mostPercent))
}
