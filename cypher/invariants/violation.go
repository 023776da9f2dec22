package invariants

import (
	"fmt"
	"os"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// exitStatus is that of a process that found an invariant broken.
const exitStatus = 70

// handler takes the violations while Capture runs.
var handler atomic.Pointer[func(string)]

// Violated reports a broken invariant, and ends the process. It does not panic, because the engine turns a panic
// into the error of one request, which a test that expects some error would accept.
func Violated(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if handle := handler.Load(); handle != nil {
		(*handle)(message)
		return
	}
	fmt.Fprintf(os.Stderr, "invariant violated: %s\n\n%s", message, debug.Stack())
	os.Exit(exitStatus)
}

// Capture runs f and returns the violations that were reported meanwhile, which then do not end the process. It is for
// the tests that show that an assertion can fail. They must not run in parallel with others.
func Capture(f func()) []string {
	var mu sync.Mutex
	var messages []string
	handle := func(message string) {
		mu.Lock()
		defer mu.Unlock()
		messages = append(messages, message)
	}
	handler.Store(&handle)
	defer handler.Store(nil)
	f()
	mu.Lock()
	defer mu.Unlock()
	return messages
}
