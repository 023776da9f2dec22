package importer

import (
	"math"
	"os"
	"runtime/metrics"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// freeMemory returns how many more bytes the process can use, by Linux's account of the machine and of its
// container. Where there is none, there is no bound.
func freeMemory() int64 {
	free := int64(math.MaxInt64 / 2)
	if kibibytes, known := readNumber("/proc/meminfo", "MemAvailable:"); known {
		free = kibibytes << 10
	}
	if most, known := readNumber("/sys/fs/cgroup/memory.max", ""); known {
		used, _ := readNumber("/sys/fs/cgroup/memory.stat", "anon ")
		free = min(free, max(most-used, 0))
	}
	held := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(held)
	return free + int64(held[0].Value.Uint64())
}

// readNumber returns the number after prefix, on the first line of a file that starts with it.
func readNumber(path, prefix string) (int64, bool) {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if rest, found := strings.CutPrefix(line, prefix); found {
			n, err := strconv.ParseInt(strings.Trim(rest, " kB\n"), 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}

// freeDisk returns the bytes that are free on the disk of dir. If it cannot tell, a write will.
func freeDisk(dir string) int64 {
	var fs unix.Statfs_t
	if unix.Statfs(dir, &fs) != nil {
		return math.MaxInt64
	}
	return int64(fs.Bavail) * int64(fs.Bsize) //nolint:unconvert // the types differ between systems
}
