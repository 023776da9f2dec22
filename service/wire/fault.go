package wire

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/settdb/sett/cypher/status"
)

// Fault is something wrong inside a message. It gathers its path, such as .rows[2].born, while the
// recursion that found it returns, so that a sound message pays nothing for paths.
type Fault struct {
	code    status.Code
	message string
	steps   []string // from the inside out
}

// Faultf returns a fault with a formatted message.
func Faultf(format string, args ...any) *Fault {
	return &Fault{code: status.RequestInvalidFormat, message: fmt.Sprintf(format, args...)}
}

// Index records that the fault is in item i of a list.
func (f *Fault) Index(i int) *Fault {
	f.steps = append(f.steps, fmt.Sprintf("[%d]", i))
	return f
}

// Key records that the fault is under a key of a map, or in a field.
func (f *Fault) Key(key string) *Fault {
	const longest = 40
	step := "." + key
	if key == "" || len(key) > longest || strings.ContainsFunc(key, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		step = fmt.Sprintf("[%.*q]", longest, key)
	}
	f.steps = append(f.steps, step)
	return f
}

// In returns the error for the fault, whose path starts at root. A long path loses its middle.
func (f *Fault) In(root string) error {
	const kept = 6
	steps := slices.Clone(f.steps)
	slices.Reverse(steps)
	if len(steps) > 2*kept {
		steps = slices.Replace(steps, kept, len(steps)-kept, "...")
	}
	path := strings.TrimPrefix(root+strings.Join(steps, ""), ".")
	if path == "" {
		return status.Errorf(f.code, "%s", f.message)
	}
	return status.Errorf(f.code, "at %s: %s", path, f.message)
}
