package bulk

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/settdb/sett/cypher/csv"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// reader turns the files of an import into requests.
type reader struct {
	ctx                  context.Context
	options              *Options
	nodeTypes, edgeTypes declarations
	// earlier is what other runs have committed.
	earlier  *settv1.ImportProgress
	requests chan<- *settv1.ImportRequest
	journal  *journal
	progress *Progress

	groups      groups
	rows, nodes int64 // that have their numbers
	inPart      int64
	row         row
	batch       batch
	digest      *xxhash.Digest
	digested    *header
	noticed     map[string]bool
}

// ErrChanged says that the rows which an earlier run committed are no longer those in the files.
var ErrChanged = errors.New("the rows that an earlier run of this import committed are not those that the files now start with")

// The first rows of a file are looked at twice, so that a later one can show how an earlier one is spelt.
const (
	previewRows  = 1000
	previewBytes = 4 << 20
)

func (r *reader) notice(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !r.noticed[text] {
		r.noticed[text] = true
		r.options.Notice(text)
	}
}

// run reads all the inputs, and asks for the last commit.
func (r *reader) run() error {
	r.groups = groups{byName: map[string]*idMap{}, stored: map[string]*idMap{}}
	r.digest = xxhash.New()
	r.noticed = map[string]bool{}
	for _, in := range r.options.Inputs {
		t := &table{Input: in, reader: r, notations: map[string]*csv.Notation{}}
		for _, path := range in.Paths {
			if err := t.read(path); err != nil {
				return err
			}
		}
		if err := r.flush(); err != nil {
			return err
		}
	}
	r.progress.allRead.Store(true)
	if r.rows < r.earlier.GetRows() {
		return ErrChanged
	}
	if r.earlier.GetFinished() {
		return nil
	}
	return r.commit(true)
}

func (t *table) read(path string) error {
	next, done, err := t.open(path)
	defer done()
	if err != nil {
		return err
	}
	var preview []record
	for size := 0; err == nil && len(preview) < previewRows && size < previewBytes; {
		var rec record
		if err = next(&rec); err == nil {
			preview, size = append(preview, rec), size+len(rec.raw)
			if rec.flaw == nil {
				_ = t.convert(&rec, &t.row) // the fault comes again below
			}
		}
	}
	t.rewind()
	for i := range preview {
		if err := t.take(&preview[i]); err != nil {
			return err
		}
	}
	for rec := new(record); err == nil; {
		if err = next(rec); err == nil {
			err = t.take(rec)
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if totals.MatchString(t.lastTaken) {
		t.notice("%s: the last row looks like the totals of a spreadsheet, but is imported as any other", path)
	}
	return nil
}

var totals = regexp.MustCompile(`(?i)^[,;|\t]*"?(grand total|totals?|sum):?"?[,;|\t]`)

// take sends a record, or deals with it as a bad row.
func (t *table) take(rec *record) error {
	flaw := rec.flaw
	if flaw == nil {
		if err := t.findGroups(rec); err != nil {
			return err
		}
		// The row is linked last, so that the id of a bad row stays unknown.
		fault := t.convert(rec, &t.row)
		if fault == nil {
			fault = t.link(rec)
		}
		if fault == nil {
			return t.accept(rec)
		}
		flaw = rec.errorAt(fault.column, fault.err.Error())
	}
	if !t.options.SkipBadRows {
		return flaw
	}
	t.journal.note(rec, flaw)
	return t.ctx.Err()
}

// findGroups settles where the ends of a relationship are looked up. A failure is not just that row's.
func (t *table) findGroups(rec *record) (err error) {
	h := rec.header
	if !t.Edges || h.ends != nil {
		return nil
	}
	column := h.start
	if h.starts, err = t.searchedBy(cmp.Or(h.columns[column].group, t.From)); err == nil {
		column = h.end
		h.ends, err = t.searchedBy(cmp.Or(h.columns[column].group, t.To))
	}
	if err != nil {
		e := rec.errorAt(column, err.Error())
		e.Skippable = false
		return e
	}
	return nil
}

// link looks up the ends of a relationship, or enters the id of a node.
func (t *table) link(rec *record) *cellFault {
	h := rec.header
	var err error
	t.row.past = false
	if h.versionOf >= 0 {
		_, t.row.past = idOf(rec.cells[h.versionOf])
	}
	if t.row.past {
		if t.row.start, err = endOf(rec.cells[h.versionOf], []*idMap{h.ids}); err != nil {
			return &cellFault{h.versionOf, err}
		}
	}
	if t.Edges {
		if t.row.start, err = endOf(rec.cells[h.start], h.starts); err != nil {
			return &cellFault{h.start, err}
		}
		if t.row.end, err = endOf(rec.cells[h.end], h.ends); err != nil {
			return &cellFault{h.end, err}
		}
		return nil
	}
	if h.id < 0 {
		return nil
	}
	id, ok := idOf(rec.cells[h.id])
	if !ok && h.columns[h.id].plain { // it is a property like any other, and nothing can refer to the node
		return nil
	} else if !ok {
		return faultf(h.id, "the node has no id. Give it a text or a whole number")
	}
	if _, taken := h.ids.get(id); taken {
		return faultf(h.id, "an earlier node has the id %.80s too. Remove the duplicate, or put the files in groups of their own, as with id:ID(Person)", rec.cells[h.id])
	}
	h.ids.put(id, t.nodes)
	return nil
}

// accept numbers a row, and sends it unless an earlier run has.
func (t *table) accept(rec *record) error {
	t.rows++
	if !t.Edges {
		t.nodes++
	}
	t.lastTaken = rec.raw
	t.journal.note(rec, nil)
	if t.options.Batch > 0 {
		if t.digested == nil || t.digested.signature != rec.header.signature {
			_, _ = t.digest.WriteString(rec.header.signature)
		}
		t.digested = rec.header
		_, _ = t.digest.WriteString(rec.raw)
		_, _ = t.digest.WriteString("\n")
	}
	switch committed := t.earlier.GetRows(); {
	case t.rows == committed && !bytes.Equal(t.digest.Sum(nil), t.earlier.GetCheckpoint()), t.rows > committed && t.earlier.GetFinished():
		return ErrChanged
	case t.rows <= committed:
		return t.ctx.Err()
	}
	if !t.batch.takes(&t.row) {
		if err := t.flush(); err != nil {
			return err
		}
	}
	const rowBytes = 8
	t.batch.add(&t.row, t.Edges, rowBytes+len(rec.raw))
	t.inPart++
	if t.inPart == t.options.Batch {
		return t.commit(false)
	}
	if t.batch.bytes >= batchBytes {
		return t.flush()
	}
	return nil
}

func (r *reader) flush() error {
	m := r.batch.message
	r.batch.message = nil
	if m == nil {
		return nil
	}
	r.progress.sent.Store(r.rows)
	return r.send(&settv1.ImportRequest{Step: &settv1.ImportRequest_Rows{Rows: m}})
}

func (r *reader) commit(last bool) error {
	if err := cmp.Or(r.flush(), r.journal.publish()); err != nil {
		return err
	}
	r.inPart = 0
	return r.send(&settv1.ImportRequest{Step: &settv1.ImportRequest_Commit{Commit: &settv1.ImportCommit{Checkpoint: r.digest.Sum(nil), Last: last}}})
}

func (r *reader) send(request *settv1.ImportRequest) error {
	select {
	case r.requests <- request:
		return nil
	case <-r.ctx.Done():
		return r.ctx.Err()
	}
}

// nodesFirst keeps the order otherwise.
func nodesFirst(inputs []Input) []Input {
	return slices.Concat(
		slices.DeleteFunc(slices.Clone(inputs), func(in Input) bool { return in.Edges }),
		slices.DeleteFunc(slices.Clone(inputs), func(in Input) bool { return !in.Edges }))
}
