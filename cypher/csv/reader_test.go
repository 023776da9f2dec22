package csv_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	stdcsv "encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/internal/dataset"
)

var withHeader = csv.Options{Header: true}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func readAll(source io.Reader, options csv.Options) (header []string, rows []value.Value, err error) {
	r, err := csv.NewReader(source, options)
	if err != nil {
		return nil, nil, err
	}
	for {
		row, err := r.Read()
		if errors.Is(err, io.EOF) {
			return r.Header(), rows, nil
		} else if err != nil {
			return nil, nil, err
		}
		rows = append(rows, value.List(row...))
	}
}

// show prints the header and rows, or the error's message.
func show(t *testing.T, file string, options csv.Options) string {
	t.Helper()
	header, rows, err := readAll(iotest.OneByteReader(strings.NewReader(file)), options)
	if err != nil {
		if !status.Is(err, status.ExternalResourceFailed) {
			t.Errorf("%q: %v has the wrong code", file, err)
		}
		return status.Of(err).Message
	}
	return strings.Join(header, "/") + value.List(rows...).String()
}

func compressed[W io.WriteCloser](newWriter func(io.Writer) W, text string) string {
	var b bytes.Buffer
	w := newWriter(&b)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return b.String()
}

func zipped(text string, names ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, name := range names {
		must(io.WriteString(must(w.Create(name)), text))
	}
	must(0, w.Close())
	return b.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "id,name,city\n1,José’s,\"Köln\"\n2,Ann,\n"
	const want = "id/name/city[['1', 'José’s', 'Köln'], ['2', 'Ann', null]]"
	with := func(from, to string) string { return strings.ReplaceAll(clean, from, to) }
	for name, file := range map[string]string{
		"clean":            clean,
		"no final newline": strings.TrimSuffix(clean, "\n"),
		"BOM":              "\ufeff" + clean,
		"UTF-16LE":         must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)),
		"UTF-16BE, no BOM": must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)),
		"Windows-1252":     must(charmap.Windows1252.NewEncoder().String(clean)),
		"CRLF":             with("\n", "\r\n"),
		"CR":               with("\n", "\r"),
		"semicolons":       with(",", ";"),
		"tabs":             with(",", "\t"),
		"pipes":            with(",", "|"),
		"sep":              "sep=§\r\n" + with(",", "§"),
		"title":            "People\n" + clean,
		"padded title":     "People;;\n;;\n" + with(",", ";"),
		"title with comma": "People, March 2025\n\n" + clean,
		"blank rows":       "\n" + with("\n", "\n\n,,\n \n"),
		"padded header":    with("id,name,city", " id , \"name\" ,city\u00a0"),
		"empty columns":    with("\n", ",,\n"),
		"gzip":             compressed(gzip.NewWriter, clean),
		"zlib":             compressed(zlib.NewWriter, clean),
		"zip":              zipped(clean, "__MACOSX/._a.csv", "a.csv"),
	} {
		if got := show(t, file, withHeader); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestReading(t *testing.T) {
	for _, c := range []struct {
		file    string
		options csv.Options
		want    string // the rows, or the start of the error
	}{
		{"", withHeader, "[]"},
		{"a,b\n\"\",\n1\n", withHeader, "a/b[['', null], ['1', null]]"},
		{",a\n0, x \n", withHeader, "/a[['0', ' x ']]"},
		{"my tags\nred;green;blue\nx;y;z\n", withHeader, "my tags[['red;green;blue'], ['x;y;z']]"},
		{"a;b\nc;d\n", csv.Options{}, "[['a;b'], ['c;d']]"},
		{"a\tb\nc\td\n", csv.Options{}, "[['a', 'b'], ['c', 'd']]"},
		{"\"a\";b\nc;d\n", csv.Options{}, "[['a', 'b'], ['c', 'd']]"},
		{"a;b\n1,5;2,5\n", withHeader, "a/b[['1,5', '2,5']]"},
		{"sep=;\na;b\n", csv.Options{Delimiter: ','}, "[['a;b']]"},
		{`"C:\",x`, csv.Options{}, `[['C:\\', 'x']]`},
		{`"say \"hi\"",x` + "\n" + `"a\", b",5" disk`, csv.Options{}, `[['say "hi"', 'x'], ['a", b', '5" disk']]`},
		{"a;b|c\n1;2|3\n", withHeader, "line 1, column 1: the fields could be separated by ';' or by '|'"},
		{"a,b\n\"x\ny\",1\né,\"2\n", withHeader, "line 4, column 3: the quote that opens here is never closed"},
		{"a,b\n\"x\"y,1\n", withHeader, "line 2, column 4: text follows a closing quote"},
		{"a,b, a\n", withHeader, `line 1, column 5: two columns are named "a"`},
		{"a,b\r\n1,2,3\r\n", withHeader, "line 2, column 5: the row has 3 fields"},
		{"full name\nLee, Ann\nEk, Bo\n", withHeader, "line 2, column 5: the row has 2 fields"},
		{"a\n12345678901\n", csv.Options{MaxRecordBytes: 10}, "line 2, column 1: the record is longer than 10 bytes"},
		{"é\nab\xe9\n", csv.Options{}, "line 2, column 3: the file cannot be read: the text is not valid UTF-8"},
		{must(charmap.Windows1251.NewEncoder().String("Привет")), csv.Options{}, "line 1, column 1: the file cannot be read: the encoding"},
		{must(charmap.Macintosh.NewEncoder().String("José")), csv.Options{}, "line 1, column 4: the file cannot be read: the encoding"},
		{"\xff\xfea\x00b", csv.Options{}, "line 1, column 2: the file cannot be read: the text is not valid UTF-16"},
		{compressed(gzip.NewWriter, "a,b\n1,2\n")[:25], csv.Options{}, "line "},
		{zipped("a", "a.csv", "b.csv"), csv.Options{}, "line 1, column 1: the file cannot be read: the zip archive holds 2 files"},
		{"a", csv.Options{Delimiter: '"'}, `'"' cannot separate fields`},
	} {
		if got := show(t, c.file, c.options); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q:\n got %s\nwant %s", c.file, got, c.want)
		}
	}
}

func TestReadGoesOnAfterABadRow(t *testing.T) {
	r := must(csv.NewReader(strings.NewReader("a,b\n1,2,3\n\"x\"y,1\r\n\n\"4\n\",5\n6,7"), withHeader))
	for _, want := range []struct {
		line int
		bad  bool
	}{{2, true}, {3, true}, {5, false}, {7, false}} {
		if _, err := r.Read(); (err != nil) != want.bad || r.Line() != want.line {
			t.Errorf("at line %d with %v, want %+v", r.Line(), err, want)
		}
	}
}

// TestWellFormedFilesReadBack crosses many buffer boundaries, and has records longer than the buffer.
func TestWellFormedFilesReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", "😀", `"`, `\`, ",", ";", "|", " ", "\n", "\r\n", "1"}
	var want [][]string
	for i := range 20_000 {
		row := []string{"x", "", ""}
		for range random.IntN(12) {
			row[random.IntN(3)] += pieces[random.IntN(len(pieces))]
		}
		if i%7000 == 100 {
			row[1] = strings.Repeat("é\"\n", 50_000)
		}
		want = append(want, row)
	}
	var file bytes.Buffer
	must(0, stdcsv.NewWriter(&file).WriteAll(want))
	_, rows, err := readAll(&file, csv.Options{})
	if err != nil || len(rows) != len(want) {
		t.Fatalf("read %d of %d rows: %v", len(rows), len(want), err)
	}
	for i, row := range rows {
		if got := []string{row.At(0).Text(), row.At(1).Text(), row.At(2).Text()}; !reflect.DeepEqual(got, want[i]) {
			t.Fatalf("row %d is %.50q, want %.50q", i, got, want[i])
		}
	}
}

func TestSpectrum(t *testing.T) {
	dir := dataset.Path(t, "csv-spectrum")
	paths := must(filepath.Glob(filepath.Join(dir, "csvs", "*.csv")))
	if len(paths) == 0 {
		t.Fatalf("no files in %s", dir)
	}
	for _, path := range paths {
		var got, want []map[string]string
		must(0, json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "json", strings.TrimSuffix(filepath.Base(path), "csv")+"json"))), &want))
		header, rows, err := readAll(bytes.NewReader(must(os.ReadFile(path))), withHeader)
		for i, row := range rows {
			got = append(got, map[string]string{})
			for j, name := range header {
				got[i][name] = row.At(j).Text()
			}
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %q, %v; want %q", path, got, err, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add("Title\n\na;b\n\"1\\\"\";2\r\n", true)
	f.Add("\xff\xfea\x00", false)
	f.Fuzz(func(t *testing.T, file string, header bool) { show(t, file, csv.Options{Header: header}) })
}

func BenchmarkRead(b *testing.B) {
	file := "id,name,note\n" + strings.Repeat("12345,Ann Lee,\"one, two\"\n", 100_000)
	b.SetBytes(int64(len(file)))
	b.ReportAllocs()
	for b.Loop() {
		r := must(csv.NewReader(strings.NewReader(file), withHeader))
		for _, err := r.Read(); err == nil; {
			_, err = r.Read()
		}
	}
}
