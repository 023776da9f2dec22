// Package reload keeps what is made from files, such as a certificate, up to date with them.
package reload

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
)

// Files holds what was last made from some files. It is safe for concurrent use.
type Files[T any] struct {
	paths  []string
	load   func() (T, error)
	logger *slog.Logger

	mu      sync.Mutex
	stamp   string
	current T
}

// New calls load, which reads the files at paths. An empty path stands for no file.
func New[T any](logger *slog.Logger, load func() (T, error), paths ...string) (*Files[T], error) {
	f := &Files[T]{paths: paths, load: load, logger: logger}
	f.stamp = f.stat()
	var err error
	f.current, err = load()
	return f, err
}

func (f *Files[T]) stat() string {
	var b strings.Builder
	for _, path := range f.paths {
		if info, err := os.Stat(path); err == nil {
			fmt.Fprint(&b, info.ModTime().UnixNano(), info.Size())
		}
		b.WriteByte(';')
	}
	return b.String()
}

// Get loads the files again if any has changed. If that fails, as it does when only one of a pair has been
// replaced so far, the last good result stays in use.
func (f *Files[T]) Get() T {
	f.mu.Lock()
	defer f.mu.Unlock()
	if stamp := f.stat(); stamp != f.stamp {
		f.stamp = stamp
		if loaded, err := f.load(); err != nil {
			f.logger.Warn("keeping what was loaded before", "error", err)
		} else {
			f.current = loaded
			f.logger.Info("reloaded", "file", f.paths[0])
		}
	}
	return f.current
}
