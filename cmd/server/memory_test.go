package main

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cmd/internal/cli"
)

func TestSizesFollowTheMemoryLimit(t *testing.T) {
	expect := func(args string, cache, query int64) {
		t.Helper()
		s, status, output := parse(t, strings.Fields(args)...)
		if db := s.database; status != 0 || db.CacheSize != cache || db.Limits.QueryMemory != query {
			t.Errorf("%q gave a cache of %d and %d for a query: %s", args, db.CacheSize, db.Limits.QueryMemory, output)
		}
	}
	expect("", 1<<30, 2<<30)
	expect("--memory-limit 2147483648", 512<<20, 256<<20)
	expect("--memory-limit 64GiB", 16<<30, 2<<30)
	expect("--memory-limit 2GiB --cache-size 1GiB", 1<<30, 256<<20)
	t.Setenv("SETT_QUERY_MEMORY", "1GiB")
	expect("--memory-limit 2GiB", 512<<20, 1<<30)

	for _, args := range []string{"--memory-limit 2048", "--memory-limit 2GiB --cache-size 2GiB"} {
		if _, status, output := parse(t, strings.Fields(args)...); status != cli.WrongUsage || !strings.Contains(output, "--memory-limit") {
			t.Errorf("%s gave %d: %s", args, status, output)
		}
	}
}
