package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/value"
)

// Expressions see one row at a time, and the graph answers many ids for little more than the price of one. So an
// operator announces the ids that a variable is about to take, and an expression such as n.name reads ahead among
// them, in a window that grows for as long as it is used. That serves every later operator, however deep.
//
// No answer depends on an announcement being right. What was read is found again by its id, in a graph that cannot
// change. If a batch read fails, the row that asked makes its single read, and so fails only if it would have anyway.

// idCursor finds ids that are asked for in the order of a list.
type idCursor struct {
	ids []graph.ID
	at  int
}

// seek moves to id, and reports whether it is there. It never moves back, so all seeks together pass over the list once.
func (c *idCursor) seek(id graph.ID) bool {
	at := c.at
	for at < len(c.ids) && c.ids[at] != id {
		at++
	}
	c.at = at
	return at < len(c.ids)
}

// announcement is what a run expects of one variable.
type announcement struct {
	upcoming idCursor // the operator's own slice, which it may have filled again since
	entity   graph.Entity
	serial   int // changes with upcoming

	// listed holds the adjacency list that the variable's relationships came from last, which are all of listedType.
	listed     idCursor
	listedType graph.Token
}

// announceBatch announces the columns of b, whose rows are about to be bound in order.
func (r *run) announceBatch(b *batch) {
	if b.n >= fewestAnnounced() {
		r.announceColumns(b)
	}
}

func (r *run) announceColumns(b *batch) {
	if b.nodes != nil {
		r.announce(b.nodeVar, graph.Node, b.nodes)
	}
	if b.rels != nil {
		r.announce(b.relVar, graph.Relationship, b.rels)
	}
}

// announce does nothing in a transaction that can write, where to read more than is needed could cause a conflict.
func (r *run) announce(v plan.Var, e graph.Entity, ids []graph.ID) {
	if r.frozen && r.program.readsAhead[v] {
		a := &r.announcements[v]
		a.upcoming, a.entity = idCursor{ids: ids}, e
		a.serial++
		r.announced = true
	}
}

// announceType says that v is about to take the relationships of s, so that their type need not be read.
func (r *run) announceType(v plan.Var, s *graph.Segment) {
	if r.frozen {
		a := &r.announcements[v]
		a.listed, a.listedType = idCursor{ids: s.Rels}, s.Type
		r.announced = true
	}
}

// forgetAnnouncements drops all that was read ahead, since it belongs to one graph and keeps its data alive.
func (r *run) forgetAnnouncements() {
	if !r.announced {
		return
	}
	r.announced = false
	clear(r.announcements)
	for i := range r.windows {
		r.windows[i].forget()
	}
}

// aheadRead is one place in a query that reads ahead: a property of a variable, or without a key its labels or type.
type aheadRead struct {
	variable plan.Var
	key      *name
}

// readAhead returns the index in run.windows for a new place that reads ahead.
func (c *compiler) readAhead(v plan.Var, key *name) int {
	c.program.readsAhead[v] = true
	c.program.aheadReads = append(c.program.aheadReads, aheadRead{v, key})
	return len(c.program.aheadReads) - 1
}

// readWindow holds what one aheadRead has read.
type readWindow struct {
	aheadRead
	// The cursor has a copy of the ids, and stands at the index of the answer in values, labels or types.
	idCursor
	kind   value.Kind
	values []value.Value
	labels [][]graph.Token
	types  []graph.Token

	// used counts the ids that were asked for. With where the window ended in its announcement, that gives the share of
	// the rows that need this read.
	used, serial, end int
	// next is the size of the next window, if this one is well used.
	next int
}

// holds reports whether the window has the answer for subject, which it may read first.
func (w *readWindow) holds(r *run, subject value.Value) bool {
	from := w.at
	if subject.Kind() == w.kind && w.seek(subject.ID()) {
		w.used += min(w.at-from, 1)
		return true
	}
	return w.advance(r, subject)
}

// advance reads a new window that starts at subject, if that was announced.
func (w *readWindow) advance(r *run, subject value.Value) bool {
	const growth, rowsPerUse = 8, 4
	a := &r.announcements[w.variable]
	if entity, ok := entityOf(subject); !ok || entity != a.entity || !a.upcoming.seek(subject.ID()) {
		return false
	}
	from := a.upcoming.at
	skipped := from
	if a.serial == w.serial {
		skipped = max(from-w.end, 0)
	}
	size := max(w.next, 1)
	if w.used*rowsPerUse < len(w.ids)+skipped {
		size = 1
	}
	ids := a.upcoming.ids[from:]
	w.ids = append(w.ids[:0], ids[:min(len(ids), size)]...)
	w.at, w.used = 0, 1
	w.serial, w.end = a.serial, from+len(w.ids)
	w.kind = subject.Kind()
	w.next = min(growth*size, mostReadAhead())
	if w.read(r, a.entity) != nil {
		w.ids, w.next = w.ids[:0], 1
		return false
	}
	return true
}

func (w *readWindow) read(r *run, e graph.Entity) error {
	switch {
	case w.key != nil:
		w.values = resized(w.values, len(w.ids))
		err := r.graph.PropertyOfEach(e, w.ids, w.key.token(r), w.values)
		// The values are not charged to the query, so large ones are read a few at a time.
		w.next = min(w.next, int(int64(len(w.ids))*readAheadBytes()/sizeOfValues(w.values)))
		return err
	case e == graph.Node:
		w.labels = resized(w.labels, len(w.ids))
		return r.graph.LabelsOfEach(w.ids, w.labels)
	default:
		w.types = resized(w.types, len(w.ids))
		return r.graph.TypeOfEach(w.ids, w.types)
	}
}

func sizeOfValues(values []value.Value) (bytes int64) {
	for _, v := range values {
		if k := v.Kind(); k == value.KindInt || k == value.KindFloat {
			bytes += limit.ValueBytes
		} else {
			bytes += limit.SizeOf(v)
		}
	}
	return bytes
}

// resized returns a slice of n elements, with any content, in the memory of s if that is enough.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (w *readWindow) forget() {
	if w.kind == value.KindNull {
		return
	}
	clear(w.values[:cap(w.values)])
	clear(w.labels[:cap(w.labels)])
	*w = readWindow{aheadRead: w.aheadRead, idCursor: idCursor{ids: w.ids[:0]}, values: w.values, labels: w.labels, types: w.types}
}
