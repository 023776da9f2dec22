// Package prompt reads the shell's lines: from a terminal with editing, history and completion, or from a pipe.
package prompt

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/peterh/liner"

	"github.com/settdb/sett/cmd/sett/internal/render"
)

// ErrAborted is Ctrl-C at the prompt.
var ErrAborted = liner.ErrPromptAborted

// Input is where the lines come from.
type Input struct {
	// Interactive says that a person is typing.
	Interactive bool

	editor  *liner.State // nil unless the output goes to a terminal too
	lines   *bufio.Reader
	remarks io.Writer
	history history
}

// Open takes over the terminal, if in is one, until Close. It keeps the history in a file, unless its name is empty.
func Open(in io.Reader, out, remarks io.Writer, historyFile string, vocabulary func() Vocabulary) *Input {
	_, notTerminal := liner.TerminalMode()
	input := &Input{Interactive: in == io.Reader(os.Stdin) && notTerminal == nil, lines: bufio.NewReader(in), remarks: remarks}
	if !input.Interactive {
		return input
	}
	input.history.load(historyFile)
	if render.IsTerminal(out) {
		input.editor = liner.NewLiner()
		input.editor.SetCtrlCAborts(true)
		input.editor.SetMultiLineMode(true)
		input.editor.SetTabCompletionStyle(liner.TabPrints)
		input.editor.SetWordCompleter(func(line string, at int) (head string, completions []string, tail string) {
			runes := []rune(line)
			head, completions = Complete(string(runes[:at]), vocabulary)
			return head, completions, string(runes[at:])
		})
		for _, entry := range input.history.entries {
			input.editor.AppendHistory(entry)
		}
	}
	return input
}

// Close gives the terminal back as it was.
func (in *Input) Close() {
	if in.editor != nil {
		_ = in.editor.Close() // it returns nil
	}
}

// Line returns the next line without its end, or io.EOF. Only a person sees the prompt.
func (in *Input) Line(prompt string) (string, error) {
	if in.editor != nil {
		if line, err := in.editor.Prompt(prompt); !errors.Is(err, liner.ErrNotTerminalOutput) {
			return line, err
		}
		in.Close()
		in.editor = nil
	}
	if in.Interactive {
		fmt.Fprint(in.remarks, prompt)
	}
	line, err := in.lines.ReadString('\n')
	if line != "" && errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\uFEFF"), err
}

// Remember adds what a person typed to the history.
func (in *Input) Remember(entry string) {
	if !in.Interactive || entry == "" {
		return
	}
	entry = render.Printable(entry)
	if in.editor != nil {
		in.editor.AppendHistory(entry)
	}
	if err := in.history.add(entry); err != nil {
		fmt.Fprintln(in.remarks, render.Printable("notice: the history is not saved: "+err.Error()))
	}
}

// History returns the entries, oldest first.
func (in *Input) History() []string { return in.history.entries }
