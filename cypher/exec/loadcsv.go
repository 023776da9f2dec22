package exec

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

func (c *compiler) loadCSV(op *plan.LoadCSV) stage {
	url := c.expr(op.URL)
	return func(r *run, out sink) sink {
		return r.eachRow(func() error {
			v, err := url(r)
			switch {
			case err != nil:
				return err
			case v.Kind() != value.KindString:
				return typeError("LOAD CSV FROM", "a STRING", v).At(op.URL.Pos())
			case r.importDir == "" && !csv.IsWeb(v.Text()):
				return status.Errorf(status.ExternalResourceFailed, "LOAD CSV is off, because there is no import directory. Set one with --import-dir").At(op.At)
			}
			file, err := r.openCSV(v.Text())
			if err != nil {
				return located(err, op.URL)
			}
			defer file.Close() //nolint:errcheck // it was only read
			r.frame[op.File] = v
			return r.readCSV(op, file, out)
		})
	}
}

func (r *run) openCSV(url string) (io.ReadCloser, error) {
	if csv.IsWeb(url) {
		return csv.Fetch(r.Context, r.importHosts, url)
	}
	return csv.Open(r.importDir, url)
}

func (r *run) readCSV(op *plan.LoadCSV, file io.Reader, out sink) error {
	url := value.String(csv.Shown(r.frame[op.File].Text()))
	unreadable := func(err error) error {
		if r.Context.Err() != nil {
			return r.Context.Err()
		}
		return status.Errorf(status.ExternalResourceFailed, "in %s: %s", url, status.Of(err).Message).At(op.At)
	}
	reader, err := csv.NewReader(file, csv.Options{Delimiter: op.Delimiter, Header: op.Headers})
	if err != nil {
		return unreadable(err)
	}
	shape := func(fields []value.Value) value.Value { return value.List(fields...) }
	if op.Headers {
		shape = byHeader(reader.Header())
	}
	for {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return unreadable(err)
		}
		r.frame[op.Var.ID], r.frame[op.Line] = shape(fields), value.Int(int64(reader.Line()))
		if err = r.tick(1); err == nil {
			err = out(oneRow)
		}
		if err != nil {
			return err
		}
	}
}

// byHeader returns the function that makes a map of a row. All its maps share their keys.
func byHeader(header []string) func([]value.Value) value.Value {
	order := make([]int, len(header))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return strings.Compare(header[i], header[j]) })
	order = slices.CompactFunc(order, func(i, j int) bool { return header[i] == header[j] })
	keys := make([]string, len(order))
	for i, column := range order {
		keys[i] = header[column]
	}
	return func(fields []value.Value) value.Value {
		values := make([]value.Value, len(order))
		for i, column := range order {
			values[i] = fields[column]
		}
		return value.SortedMap(keys, values)
	}
}
