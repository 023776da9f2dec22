package compat

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// step is one paragraph of a script: a heading, a body, and after a line "----" the answer that a release gave.
// Lines that start with # before the heading are comments. The headings are:
//
//	query        Runs the body. The answer is its rows, or the code of its error.
//	transaction  Runs each line of the body, all in one transaction.
//	upload       Stores the body as a blob.
//	download     Reads the blob whose id is the body.
//	file         Writes the body to the file path=.
//	sett         Runs the client with the body's words. The answer is its exit status.
//	restart      Stops the server, runs settd check, and starts it again.
//	include      Stands for the steps of the script that the body names.
//
// Options follow the heading:
//
//	as=USER:PASSWORD  Logs in as someone other than the admin.
//	parameters=JSON   Gives a query its parameters.
//	using=OPERATOR    Requires that operator in the query's plan, so that the answer comes from an index.
//	times=N, type=T   Repeat the body of a blob, and give its content type.
//	save=NAME         Makes ${NAME} stand for a query's first cell, or for a blob's id, in later steps.
//	stamp=NAME        Makes ${NAME} stand for a query's timestamp.
//	history           Leaves the step out for a backup, which has none.
//	fails             Expects an error. Recording stops at any other, so that a typing mistake is not kept as an answer.
type step struct {
	comment, heading, body, answer string
}

func readScript(t *testing.T, path string) (steps []step) {
	t.Helper()
	for paragraph := range strings.SplitSeq(strings.TrimSpace(readFile(t, path)), "\n\n") {
		var s step
		for strings.HasPrefix(paragraph, "#") {
			line, rest, _ := strings.Cut(paragraph, "\n")
			s.comment += line + "\n"
			paragraph = rest
		}
		question, answer, _ := strings.Cut(paragraph, "\n----\n")
		s.heading, s.body, _ = strings.Cut(question, "\n")
		s.answer = answer
		if s.heading == "include" {
			steps = append(steps, readScript(t, filepath.Join(filepath.Dir(path), s.body))...)
		} else if s.heading != "" {
			steps = append(steps, s)
		}
	}
	return steps
}

func (s step) String() string {
	return s.comment + strings.TrimSpace(s.heading+"\n"+s.body) + "\n----\n" + s.answer + "\n\n"
}

func (s step) option(name string) (value string, given bool) {
	for _, field := range strings.Fields(s.heading)[1:] {
		if key, value, _ := strings.Cut(field, "="); key == name {
			return value, true
		}
	}
	return "", false
}

func (s step) has(option string) bool {
	_, given := s.option(option)
	return given
}

// player runs steps against a server, which a restart replaces.
type player struct {
	*server
	// environment is what a restart gives the server.
	environment []string
	// saved has the names and values of save= and stamp=, as arguments for strings.NewReplacer.
	saved []string
}

func (p *player) save(s step, option, value string) {
	if name, given := s.option(option); given {
		p.saved = append(p.saved, "${"+name+"}", value)
	}
}

// play runs a step, and returns it with the answer that it got.
func (p *player) play(t *testing.T, s step) step {
	t.Helper()
	s.body = strings.NewReplacer(p.saved...).Replace(s.body)
	s.answer = "done"
	switch command := strings.Fields(s.heading)[0]; command {
	case "query":
		s.answer = p.query(t, s)
	case "transaction":
		p.transaction(t, lines(s.body))
	case "upload":
		p.upload(t, s)
	case "download":
		status, content := p.request(t, admin, http.MethodGet, "/v1/blobs/"+s.body, "")
		s.answer = fmt.Sprintf("error %d", status)
		if status == http.StatusOK {
			s.answer = fmt.Sprintf("%d bytes, sha256 %x", len(content), sha256.Sum256(content))
		}
	case "file":
		path, _ := s.option("path")
		writeFile(t, filepath.Join(p.dir, path), s.body+"\n")
	case "sett":
		if outcome := p.client(t, strings.Fields(s.body)...); outcome.Status != 0 {
			t.Logf("sett %s: %s", s.body, outcome.Stderr)
			s.answer = fmt.Sprintf("error %d", outcome.Status)
		}
	case "restart":
		p.stop(t)
		p.wantSound(t, p.dir)
		p.server = p.serve(t, p.dir, p.environment...)
	default:
		t.Fatalf("there is no step %q", command)
	}
	return s
}

func (p *player) query(t *testing.T, s step) string {
	t.Helper()
	as := admin
	if credentials, given := s.option("as"); given {
		as.user, as.password, _ = strings.Cut(credentials, ":")
	}
	var parameters map[string]any
	if text, given := s.option("parameters"); given {
		parameters = decode[map[string]any](t, []byte(text))
	}
	if operator, given := s.option("using"); given {
		if plan := p.execute(t, as, "EXPLAIN "+s.body, parameters).Plan.Operators(); !slices.Contains(plan, operator) {
			return fmt.Sprintf("error: the plan is %s", plan)
		}
	}
	r := p.execute(t, as, s.body, parameters)
	if r.Code != "" {
		if !s.has("fails") {
			t.Log(r.Message)
		}
		return "error " + r.Code
	}
	p.save(s, "stamp", r.Timestamp)
	if s.has("save") && len(r.Rows) > 0 {
		p.save(s, "save", fmt.Sprint(decode[[]any](t, r.Rows[0])[0]))
	}
	return formatRows(t, r.Rows)
}

// formatRows gives a line for each row, with the keys of maps sorted. A digest stands for what is too long to read.
func formatRows(t *testing.T, rows []json.RawMessage) string {
	const mostRows, mostBytes = 100, 2000
	var formatted []string
	for _, row := range rows {
		line, err := json.Marshal(decode[any](t, row))
		check(t, err)
		if len(line) > mostBytes {
			line = fmt.Appendf(nil, "%.80s... %d bytes, sha256 %x", line, len(line), sha256.Sum256(line))
		}
		formatted = append(formatted, string(line))
	}
	text := strings.Join(formatted, "\n")
	switch {
	case len(rows) == 0:
		return "no rows"
	case len(rows) > mostRows:
		return fmt.Sprintf("%s\n... %d rows, sha256 %x", strings.Join(formatted[:3], "\n"), len(rows), sha256.Sum256([]byte(text)))
	}
	return text
}

func (p *player) transaction(t *testing.T, queries []string) {
	t.Helper()
	var statements []map[string]string
	for _, query := range queries {
		statements = append(statements, map[string]string{"statement": query})
	}
	body, err := json.Marshal(map[string]any{"statements": statements})
	check(t, err)
	status, reply := p.request(t, admin, http.MethodPost, "/db/neo4j/tx/commit", string(body))
	if status != http.StatusOK || errorCode.Match(reply) {
		t.Fatalf("%q: %d %s", queries, status, reply)
	}
}

func (p *player) upload(t *testing.T, s step) {
	t.Helper()
	content := s.body
	if times, given := s.option("times"); given {
		content = strings.Repeat(content, decode[int](t, []byte(times)))
	}
	contentType, _ := s.option("type")
	status, reply := p.request(t, admin, http.MethodPost, "/v1/blobs", content, "Content-Type", contentType)
	if status != http.StatusOK {
		t.Fatalf("uploading a blob: %d %s", status, reply)
	}
	p.save(s, "save", decode[struct{ ID string }](t, reply).ID)
}
