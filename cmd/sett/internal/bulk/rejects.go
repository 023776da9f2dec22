package bulk

import (
	"bufio"
	"errors"
	"fmt"
	"os"

	"github.com/settdb/sett/cmd/sett/internal/render"
)

// rejects is the file of bad rows. It is opened before anything is sent, so that no row is skipped without a
// place for it, and is removed if it stays empty.
type rejects struct {
	file  *os.File
	out   *bufio.Writer
	count int64
	first *RowError
}

const rejectsHeader = "file,line,column,name,reason,row\n"

func openRejects(path string, inputs []Input) (*rejects, error) {
	if info, err := os.Stat(path); err == nil {
		for _, in := range inputs {
			for _, input := range in.Paths {
				if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
					return nil, fmt.Errorf("the rejects would replace %s, which is being imported. Name another file with --rejects", input)
				}
			}
		}
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, fmt.Errorf("cannot write the rejects to %s: %w. Name another file with --rejects", path, errors.Unwrap(err))
	}
	return &rejects{file: file, out: bufio.NewWriter(file)}, nil
}

// add keeps its error for flush.
func (r *rejects) add(rec *record) {
	r.count++
	if r.first == nil {
		r.first = rec.flaw
		_, _ = r.out.WriteString(rejectsHeader)
	}
	cell := func(s string) string { return render.Quoted(render.Guarded(s)) }
	e := rec.flaw
	fmt.Fprintf(r.out, "%s,%d,%d,%s,%s,%s\n", cell(e.Path), e.Line, e.Column, cell(e.Name), cell(e.Reason), cell(rec.raw))
}

func (r *rejects) flush() error {
	if err := r.out.Flush(); err != nil {
		return fmt.Errorf("cannot write the rejects: %w", err)
	}
	return nil
}

func (r *rejects) close() {
	info, err := os.Lstat(r.file.Name())
	_ = r.file.Close()
	if r.count == 0 && err == nil && info.Mode().IsRegular() {
		_ = os.Remove(r.file.Name())
	}
}
