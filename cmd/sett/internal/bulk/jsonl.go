package bulk

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/value"
)

var malformedJSON = regexp.MustCompile(`^malformed JSON at line \d+, column (\d+): `)

// jsonLines reads an object from each line. Its keys are a header for that row alone.
func (t *table) jsonLines(f *file, text csv.Text) source {
	const headersKept = 1024
	lines := bufio.NewScanner(text)
	line := 0
	headers := map[string]*header{}
	lines.Buffer(nil, maxRecordBytes)
	lines.Split(anyLineEnd)
	return func(rec *record) error {
		raw := ""
		for strings.TrimSpace(raw) == "" {
			// Before an error, the scanner hands over what it has of a line.
			line++
			if !lines.Scan() || lines.Err() != nil {
				return endOfLines(f, line, lines.Err())
			}
			raw = lines.Text()
		}
		*rec = record{file: f, line: line, raw: raw}
		object, err := parseJSON(raw)
		if err == nil && object.Kind() != value.KindMap {
			err = errors.New("the line is not a JSON object. Put one on each line")
		}
		if err != nil {
			rec.flaw = rec.errorAt(0, err.Error())
			if m := malformedJSON.FindStringSubmatch(err.Error()); m != nil {
				rec.flaw.Column, _ = strconv.Atoi(m[1])
				rec.flaw.Reason = "malformed JSON: " + err.Error()[len(m[0]):]
			}
			return nil
		}
		keys, cells := t.flatten(object)
		name := fmt.Sprintf("%q", keys)
		if headers[name] == nil {
			if len(headers) == headersKept {
				clear(headers)
			}
			h, fault := t.headerOf(f, keys)
			if fault != nil {
				rec.flaw = rec.errorAt(0, fault.err.Error())
				return nil
			}
			headers[name] = h
		}
		rec.header, rec.cells = headers[name], cells
		return nil
	}
}

// anyLineEnd is [bufio.ScanLines] that also ends a line at a lone \r.
func anyLineEnd(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if end := bytes.IndexAny(data, "\r\n"); end >= 0 && end+1 < len(data) && data[end] == '\r' && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

func endOfLines(f *file, line int, err error) error {
	if err == nil {
		return io.EOF
	}
	e := located(f, fmt.Errorf("the file cannot be read: %w", err))
	e.Line = line
	return e
}

// The keys of a node and of a relationship, as the REST API and APOC write them, and the headings that they stand for.
var (
	nodeKeys = map[string]string{"id": ":ID", "labels": ":LABEL", "properties": ":PROPERTIES", "type": ":IGNORE"}
	edgeKeys = map[string]string{"id": ":ID", "start": ":START_ID", "end": ":END_ID", "type": ":TYPE", "label": ":TYPE", "properties": ":PROPERTIES"}
)

// flatten returns the header and the cells of an object.
func (t *table) flatten(object value.Value) ([]string, []value.Value) {
	keys, headings := object.Keys(), nodeKeys
	if t.Edges {
		headings = edgeKeys
	}
	_, typed := object.Lookup("type")
	byAPOC := object.Get("type").Text() == "node" && !t.Edges || object.Get("type").Text() == "relationship" && object.Get("start").Kind() == value.KindMap
	entity := byAPOC || object.Get("properties").Kind() == value.KindMap && (t.Edges || !typed)
	if !entity || slices.ContainsFunc(keys, func(key string) bool { return headings[key] == "" }) {
		return keys, object.Values()
	}
	renamed := make([]string, len(keys))
	for i, key := range keys {
		renamed[i] = headings[key]
		if key == "type" && byAPOC {
			renamed[i] = ":IGNORE"
		}
	}
	return renamed, object.Values()
}
