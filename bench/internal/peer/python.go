package peer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/settdb/sett/bench/internal/table"
	"github.com/settdb/sett/internal/dataset"
)

// install returns a virtual environment that has a package from PyPI. PYTHON names the interpreter.
func install(requirement string) (venv string, err error) {
	venv = Cached(strings.Replace(requirement, "==", "-", 1))
	done := filepath.Join(venv, "go.mod") // which also keeps ./... out
	if _, err := os.Stat(done); err == nil {
		return venv, nil
	}
	if err := run("", cmp.Or(os.Getenv("PYTHON"), "python3"), "-m", "venv", "--clear", venv); err != nil {
		return "", err
	}
	if err := run("", filepath.Join(venv, "bin", "pip"), "install", "--quiet", "--only-binary", ":all:", requirement); err != nil {
		return "", err
	}
	return venv, os.WriteFile(done, []byte("module installed\n"), 0o644)
}

// python is a database embedded in a Python process, which keeps the time itself. See peers/embedded.py.
// A request that outlasts its context ends the process, and the next one opens the database again.
type python struct {
	requirement, venv, dir string

	worker   *exec.Cmd
	requests *json.Encoder
	replies  *json.Decoder
}

type request struct {
	Query      string       `json:"query"`
	Parameters []Parameters `json:"parameters"`
	// Budget, in seconds, asks for the time and not the rows.
	Budget float64 `json:"budget"`
	// File asks for the query to be run on batches of its $rows, whose columns have Types.
	File  string       `json:"file"`
	Types []table.Type `json:"types"`
}

type reply struct {
	Rows    [][]any
	Seconds float64
	Error   string
}

func openPython(requirement string, place Place) (*python, error) {
	venv, err := install(requirement)
	return &python{requirement: requirement, venv: venv, dir: place.Data}, err
}

func (p *python) launch() error {
	name, _, _ := strings.Cut(p.requirement, "==")
	cmd := exec.Command(filepath.Join(p.venv, "bin", "python"), filepath.Join(dataset.Root(), "bench", "peers", "embedded.py"),
		name, filepath.Join(p.dir, "db"), fmt.Sprint(Memory))
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := start(cmd); err != nil {
		return err
	}
	p.worker = cmd
	p.requests = json.NewEncoder(in)
	p.replies = json.NewDecoder(out)
	p.replies.UseNumber()
	return nil
}

func (p *python) ask(ctx context.Context, r request) (answer reply, err error) {
	if p.worker == nil {
		if err := p.launch(); err != nil {
			return answer, err
		}
	}
	process := p.worker.Process
	defer context.AfterFunc(ctx, func() { _ = process.Kill() })()
	if err = p.requests.Encode(r); err == nil {
		err = p.replies.Decode(&answer)
	}
	switch {
	case err != nil:
		_ = p.Close()
		return answer, cmp.Or(ctx.Err(), fmt.Errorf("the process ended: %w", err))
	case answer.Error != "":
		return answer, errors.New(answer.Error)
	default:
		return answer, nil
	}
}

func (p *python) Version() string {
	_, version, _ := strings.Cut(p.requirement, "==")
	return version
}

func (p *python) Execute(ctx context.Context, query string, given Parameters) ([][]any, error) {
	answer, err := p.ask(ctx, request{Query: query, Parameters: []Parameters{given}})
	return answer.Rows, err
}

func (p *python) Time(ctx context.Context, query string, all []Parameters, budget time.Duration) (time.Duration, error) {
	answer, err := p.ask(ctx, request{Query: query, Parameters: all, Budget: budget.Seconds()})
	return time.Duration(answer.Seconds * float64(time.Second)), err
}

func (p *python) Close() error {
	if p.worker != nil {
		_, _ = p.worker.Process.Kill(), p.worker.Wait() // both report only that it has ended
		p.worker = nil
	}
	return nil
}
