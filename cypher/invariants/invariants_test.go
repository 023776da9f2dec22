package invariants

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestViolationEndsTheProcessEvenUnderRecover(t *testing.T) {
	if os.Getenv("SETT_TEST_VIOLATE") != "" {
		defer func() { _ = recover() }()
		Violated("list %d is not sorted", 7)
		return
	}
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), "SETT_TEST_VIOLATE=1")
	output, err := cmd.CombinedOutput()
	var exit *exec.ExitError
	if !errors.As(err, &exit) || exit.ExitCode() != exitStatus {
		t.Fatalf("the process ended with %v, want status %d", err, exitStatus)
	}
	if !strings.Contains(string(output), "invariant violated: list 7 is not sorted") {
		t.Errorf("the output does not name the violation:\n%s", output)
	}
}

func TestCaptureReturnsTheViolations(t *testing.T) {
	got := Capture(func() {
		Violated("first")
		Violated("second")
	})
	if !slices.Equal(got, []string{"first", "second"}) {
		t.Errorf("captured %q", got)
	}
}

func TestSeedsShrinkEachSizeOnItsOwn(t *testing.T) {
	seen := map[int]bool{}
	differ := false
	for s := range uint64(200) {
		restore := Shrink(s + 1)
		size := shrunk("a", 2, 1000)
		if again := shrunk("a", 2, 1000); again != size {
			t.Errorf("seed %d gave %d and then %d", s+1, size, again)
		}
		if narrow := shrunk("a", 2, 3); narrow < 2 || narrow > 3 {
			t.Errorf("seed %d gave %d for a size from 2 to 3", s+1, narrow)
		}
		differ = differ || shrunk("b", 2, 1000) != size
		seen[size] = true
		restore()
	}
	if !seen[2] || !seen[3] || !seen[1000] || !differ {
		t.Errorf("the sizes were %v; two names differed: %v", seen, differ)
	}
	if size := Size("a", 2, 1000); size != 1000 {
		t.Errorf("after the restore the size is %d", size)
	}
}
