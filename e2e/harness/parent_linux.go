package harness

import (
	"os/exec"
	"syscall"
)

// endWithParent keeps a server from outliving a test binary that timed out, and so ran no cleanup.
func endWithParent(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
