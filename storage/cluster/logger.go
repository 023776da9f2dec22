package cluster

import (
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
)

// throttledLogger says each thing at most twice a minute, since a peer that is down fails several times a second.
type throttledLogger struct {
	log  *slog.Logger
	said sync.Map // when each message was last logged
}

func (l *throttledLogger) warn(message string, args ...any) {
	if last, ok := l.said.Load(message); !ok || time.Since(last.(time.Time)) > 30*time.Second {
		l.said.Store(message, time.Now())
		l.log.Warn(message, args...)
	}
}

// routine holds the warnings that Raft gives whenever a node joins, catches up or stops.
var routine = []string{
	"failed to get previous log", "appendEntries rejected, sending older logs", "failed to accept connection", "failed to decode incoming command",
}

// Accept implements [hclog.SinkAdapter]. It passes on Raft's warnings and errors.
func (l *throttledLogger) Accept(_ string, level hclog.Level, message string, args ...any) {
	if level < hclog.Warn || slices.Contains(routine, message) {
		return
	}
	texts := make([]any, len(args))
	for i, arg := range args {
		texts[i] = fmt.Sprint(arg)
	}
	l.warn("raft: "+message, texts...)
}

func newRaftLogger(log *slog.Logger) hclog.Logger {
	logger := hclog.NewInterceptLogger(&hclog.LoggerOptions{Output: io.Discard, Level: hclog.Off})
	logger.RegisterSink(&throttledLogger{log: log})
	return logger
}
