// Package render prints results and errors for people and for programs. Stored text stays text in all of it:
// it cannot steer a terminal, nor run as a formula in a spreadsheet.
package render

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// Printer prints results in one format, one after another. Use it through [Print].
type Printer interface {
	begin(columns []string)
	row(m *settv1.Row, values []value.Value)
	end(summary *settv1.Summary)
	flush() error
}

// New returns the printer of a format. It writes results to out, and remarks for people to remarks.
func New(format string, out, remarks io.Writer) (Printer, error) {
	o := output{bufio.NewWriter(out), remarks}
	switch format {
	case "table":
		return &table{output: o}, nil
	case "json":
		return &jsonPrinter{output: o}, nil
	case "csv":
		return &csvPrinter{output: o, terminal: IsTerminal(out)}, nil
	}
	return nil, fmt.Errorf("--format takes table, json or csv, not %q", format)
}

// Print prints one part of a streamed result.
func Print(p Printer, part *settv1.ExecuteStreamResponse, first bool) error {
	if first {
		p.begin(part.GetColumns())
	}
	var values []value.Value
	for _, row := range part.GetRows() {
		values = values[:0]
		for _, m := range row.GetValues() {
			v, err := wire.Decode(m)
			if err != nil {
				return err
			}
			values = append(values, v)
		}
		p.row(row, values)
	}
	if part.GetSummary() != nil {
		p.end(part.GetSummary())
	}
	return p.flush()
}

// output keeps the first error of a write for flush to return.
type output struct {
	out     *bufio.Writer
	remarks io.Writer
}

func (o output) flush() error { return o.out.Flush() }

// remark comes after the results that were printed before it.
func (o output) remark(text string) {
	if text != "" && o.flush() == nil {
		fmt.Fprintln(o.remarks, text)
	}
}

// IsTerminal reports whether w is a terminal, or another device that is no file or pipe.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}
