package prompt

import (
	"errors"
	"os"
	"regexp"
	"strings"

	"github.com/peterh/liner"

	"github.com/settdb/sett/cmd/sett/internal/render"
)

// history is a file with an entry on each line. Each is appended at once, so shells can share it, and a shell
// that is killed loses nothing.
type history struct {
	file    string // empty if nothing is saved
	entries []string
}

// secret matches what must not reach the disk.
var secret = regexp.MustCompile(`(?i)passw|secret|^:params?\s.*(token|pwd)`)

func (h *history) load(file string) {
	h.file = file
	text, _ := os.ReadFile(file) // if it cannot be read, add will say so
	for line := range strings.Lines(string(text)) {
		h.entries = append(h.entries, render.Printable(strings.TrimRight(line, "\r\n")))
	}
	all := len(h.entries)
	h.entries = h.entries[max(all-liner.HistoryLimit, 0):]
	if all > 2*liner.HistoryLimit {
		_ = os.WriteFile(file, []byte(strings.Join(h.entries, "\n")+"\n"), 0o600)
	}
}

// add fails only once.
func (h *history) add(entry string) error {
	if n := len(h.entries); n > 0 && h.entries[n-1] == entry {
		return nil
	}
	h.entries = append(h.entries, entry)
	if h.file == "" || secret.MatchString(entry) {
		return nil
	}
	file, err := os.OpenFile(h.file, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err == nil {
		_, err = file.WriteString(entry + "\n")
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		h.file = ""
	}
	return err
}
