package peer

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// Process is the id of a server's process.
type Process int

// Resident returns the bytes of the process that are in memory: all, and those that map no file.
func (p Process) Resident() (all, anonymous float64, err error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p))
	for line := range strings.Lines(string(text)) {
		_, _ = fmt.Sscanf(line, "VmRSS: %f kB", &all)
		_, _ = fmt.Sscanf(line, "RssAnon: %f kB", &anonymous)
	}
	if err == nil && anonymous == 0 {
		err = fmt.Errorf("the status of process %d does not say how much memory it has", p)
	}
	return all * 1024, anonymous * 1024, err
}

// start starts a process that does not outlive this one.
func start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd.Start()
}

// terminate asks a process to end, and waits for it.
func terminate(cmd *exec.Cmd) error {
	const patience = time.Minute
	timer := time.AfterFunc(patience, func() { _ = cmd.Process.Kill() })
	defer timer.Stop()
	return errors.Join(cmd.Process.Signal(syscall.SIGTERM), cmd.Wait())
}

// await calls try until it succeeds, for two minutes at most.
func await(try func() error) (err error) {
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if err = try(); err == nil {
			break
		}
	}
	return err
}

func run(dir, name string, args ...string) error {
	cmd := exec.Command(name, args...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s %v: %w\n%s", name, args, err, output)
	}
	return nil
}
