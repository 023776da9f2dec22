package main

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/settdb/sett/cmd/internal/cli"
)

// leastMemory leaves the store room for its write buffers.
const leastMemory = 256 << 20

// heapLimit is the part of --memory-limit that Go may use. The rest is for the files that the store maps, and for
// the heap's overshoot, since Go's limit is soft and a container's is not.
func (s *settings) heapLimit() int64 { return s.memoryLimit / 4 * 3 }

// fitMemory fits the sizes that no flag or variable gives to --memory-limit.
func (s *settings) fitMemory(flags *pflag.FlagSet) error {
	if s.memoryLimit == 0 {
		return nil
	}
	if s.memoryLimit < leastMemory {
		return fmt.Errorf("--memory-limit must be at least %s, or 0 for none", humanize.IBytes(leastMemory))
	}
	fit := func(flag string, size *int64, share int64) {
		if !flags.Changed(flag) && os.Getenv(cli.Variable(flag)) == "" {
			*size = share
		}
	}
	db := &s.database
	fit("cache-size", &db.CacheSize, s.memoryLimit/4)
	fit("query-memory", &db.Limits.QueryMemory, min(db.Limits.QueryMemory, s.memoryLimit/8))
	if db.CacheSize >= s.heapLimit() {
		return fmt.Errorf("a --cache-size of %s does not fit in the %s that --memory-limit leaves for the heap. Lower it, or leave it out",
			humanize.IBytes(uint64(db.CacheSize)), humanize.IBytes(uint64(s.heapLimit())))
	}
	return nil
}

// limitHeap sets Go's memory limit, unless GOMEMLIMIT has.
func (s *settings) limitHeap() {
	if s.memoryLimit != 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(s.heapLimit())
	}
}
