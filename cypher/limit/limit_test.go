package limit_test

import (
	"math"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

func TestMemory(t *testing.T) {
	m := limit.NewMemory(100)
	if err := m.Grow(60); err != nil {
		t.Fatal(err)
	}
	for _, n := range []int64{41, -1, math.MaxInt64} {
		if err := m.Grow(n); !status.Is(err, status.LimitExceeded) || m.Used() != 60 {
			t.Errorf("Grow(%d) = %v, with %d used", n, err, m.Used())
		}
	}
	m.Shrink(60)
	if m.Fits(100) != nil {
		t.Error("Shrink gave nothing back")
	}
	if err := (*limit.Memory)(nil).Grow(math.MaxInt64); err != nil {
		t.Errorf("a nil meter has a limit: %v", err)
	}
}

func TestGivingBackTooMuchIsAViolation(t *testing.T) {
	m := limit.NewMemory(100)
	if err := m.Grow(60); err != nil {
		t.Fatal(err)
	}
	violations := invariants.Capture(func() { m.Shrink(61) })
	if violated := len(violations) > 0; violated != invariants.Enabled {
		t.Errorf("the violations are %q", violations)
	}
}

func TestSizeOf(t *testing.T) {
	v := value.List(value.String("abc"), value.Vector(make([]float32, 10)))
	if got, want := limit.SizeOf(v), int64(3*limit.ValueBytes+3+40); got != want {
		t.Errorf("got %d, want %d", got, want)
	}
}

func TestNesting(t *testing.T) {
	v := value.List(value.Map(map[string]value.Value{"a": value.List()}))
	if err := limit.Nesting(v, 3); err != nil {
		t.Error(err)
	}
	if err := limit.Nesting(v, 2); !status.Is(err, status.LimitExceeded) {
		t.Errorf("three levels within two: %v", err)
	}
}
