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

func TestTheHeapGrowsByWhatIsTraced(t *testing.T) {
	const mebibyte = 1 << 20
	for _, test := range []struct {
		live, traced uint64
		want         int
	}{
		{0, 0, mostPercent},
		{32, 32, 200},
		{1024, 16, 12},
		{1024, 512, 50},
		{1024, 2048, 100},
	} {
		if got := growthPercent(test.live*mebibyte, test.traced*mebibyte); got != test.want {
			t.Errorf("with %d MiB alive and %d traced, the heap grows by %d%%, want %d", test.live, test.traced, got, test.want)
		}
	}
}
