package peer

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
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

// Watch samples the memory of the process that maps no file, until stop returns the most that it saw, in bytes.
// The process may end first.
func (p Process) Watch() (stop func() float64) {
	const interval = 10 * time.Millisecond
	result := make(chan float64)
	go func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for peak := 0.0; ; {
			_, now, _ := p.Resident() // it gives 0 for a process that has ended
			peak = max(peak, now)
			select {
			case result <- peak:
				return
			case <-ticker.C:
			}
		}
	}()
	return sync.OnceValue(func() float64 { return <-result })
}

// AwaitIdle returns once the process has used under a twentieth of a processor for two seconds.
func (p Process) AwaitIdle() error {
	const window, mostTicks = 2 * time.Second, 10
	return await(func() error {
		before, err := p.ticks()
		time.Sleep(window)
		after, again := p.ticks()
		if err = errors.Join(err, again); err == nil && after-before > mostTicks {
			return fmt.Errorf("process %d does not come to rest", p)
		}
		return err
	})
}

// ticks returns the processor time that the process has used, in hundredths of a second.
func (p Process) ticks() (int, error) {
	const skipped = 11 // the fields between the name and utime
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p))
	if err != nil {
		return 0, err
	}
	var user, system int
	fields := strings.Fields(string(text[bytes.LastIndexByte(text, ')')+1:]))
	_, err = fmt.Sscan(strings.Join(fields[skipped:], " "), &user, &system)
	return user + system, err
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
