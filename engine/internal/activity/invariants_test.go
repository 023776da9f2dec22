//go:build invariants

package activity

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
)

func TestMemoryThatIsStillChargedIsAViolation(t *testing.T) {
	a := &Activity{Memory: limit.NewMemory(100)}
	if err := a.Memory.Grow(7); err != nil {
		t.Fatal(err)
	}
	if got := invariants.Capture(a.AssertReleased); len(got) != 1 || !strings.Contains(got[0], "7 bytes") {
		t.Errorf("got %q", got)
	}
	a.WriteOff()
	if got := invariants.Capture(a.AssertReleased); got != nil {
		t.Errorf("after a panic got %q", got)
	}
}

func TestWhatIsRegisteredAtCloseIsAViolation(t *testing.T) {
	for want, leak := range map[string]func(*List) error{
		"1 statement slots": func(l *List) error { return l.TakeSlot(1) },
		"1 activities": func(l *List) error {
			defer l.Leave(&Activity{}, nil) // which is not the one that entered
			return l.Enter(&Activity{}, 0)
		},
	} {
		var l List
		if err := leak(&l); err != nil {
			t.Fatal(err)
		}
		if got := invariants.Capture(l.Close); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}
