package segment

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/csr"
	"github.com/settdb/sett/storage/internal/kv"
)

// Changes lists changes to one segment of edges in the order of its pages: by type, direction, node, peer and relationship. It
// names no edge twice.
type Changes interface {
	// Peek returns the next change, which is valid until Pop, or nil at the end.
	Peek() *adjacency.Delta
	Pop()
}

// CompareInLists orders the changes to one segment as [Changes] does.
func CompareInLists(a, b *adjacency.Delta) int {
	if order := a.CompareList(b.Type, b.Dir); order != 0 {
		return order
	}
	if a.Node != b.Node {
		return cmp.Compare(a.Node, b.Node)
	}
	return a.Compare(b.Edge)
}

// InListOrder lists deltas, without the edges that were added and removed again. It overwrites its argument.
func InListOrder(deltas []adjacency.Delta) Changes {
	slices.SortFunc(deltas, func(a, b adjacency.Delta) int { return CompareInLists(&a, &b) })
	return new(changeList(adjacency.Cancel(deltas)))
}

type changeList []adjacency.Delta

func (l *changeList) Peek() *adjacency.Delta {
	if len(*l) == 0 {
		return nil
	}
	return &(*l)[0]
}

func (l *changeList) Pop() { *l = (*l)[1:] }

// ApplyEdges makes the base that has some changes beyond this one's. It reads and writes only the pages that they fall in. Without a sink,
// all parts are inline.
func (s *Stored) ApplyEdges(disk kv.Snapshot, changes Changes, sink Sink) (*Header, error) {
	m := &edgeMerger{stored: s, disk: disk, changes: changes, rewrite: NewRewrite(s.ID, s.Header, sink)}
	m.pages.Emit = func(page csr.Encoded) error { return m.rewrite.addPage(m.relType, m.dir, page) }
	old := s.Header.Parts
	for len(old) > 0 || changes.Peek() != nil {
		if next := changes.Peek(); next != nil && (len(old) == 0 || old[0].CompareList(next.Type, next.Dir) > 0) {
			m.relType, m.dir = next.Type, next.Dir
		} else {
			m.relType, m.dir = old[0].Key, old[0].Dir
		}
		n := 0
		for n < len(old) && old[n].CompareList(m.relType, m.dir) == 0 {
			n++
		}
		if err := m.mergeList(old[:n]); err != nil {
			return nil, err
		}
		old = old[n:]
	}
	return m.rewrite.finish(), nil
}

type edgeMerger struct {
	stored  *Stored
	disk    kv.Snapshot
	changes Changes
	rewrite *Rewrite

	// These are of the list that is being merged.
	relType graph.Token
	dir     graph.Direction
	pages   csr.Writer
	entries []csr.Entry // scratch
}

func (m *edgeMerger) mergeList(old []Part) error {
	if len(old) == 0 {
		if err := m.mergeEntries(nil, nil); err != nil {
			return err
		}
	}
	for i := range old {
		var limit *csr.Entry
		if i+1 < len(old) {
			limit = &old[i+1].First
		}
		if err := m.mergePage(&old[i], limit); err != nil {
			return err
		}
	}
	return m.pages.Flush()
}

// next returns the next change if it is of the list, and before limit unless that is nil.
func (m *edgeMerger) next(limit *csr.Entry) (*adjacency.Delta, csr.Entry) {
	d := m.changes.Peek()
	if d == nil || d.Type != m.relType || d.Dir != m.dir {
		return nil, csr.Entry{}
	}
	entry := csr.Entry{Slot: m.stored.Layout.Slot(d.Node), Edge: d.Edge}
	if limit != nil && entry.Compare(*limit) >= 0 {
		return nil, csr.Entry{}
	}
	return d, entry
}

func (m *edgeMerger) mergePage(old *Part, limit *csr.Entry) error {
	if d, _ := m.next(limit); d == nil {
		if err := m.pages.Flush(); err != nil {
			return err
		}
		return m.rewrite.keep(*old)
	}
	var page csr.Page
	if _, err := old.ReadInto(&page, m.disk, m.stored.ID); err != nil {
		return err
	}
	m.entries = page.AppendEntries(m.entries[:0])
	return m.mergeEntries(m.entries, limit)
}

// mergeEntries writes old with the changes before limit.
func (m *edgeMerger) mergeEntries(old []csr.Entry, limit *csr.Entry) (err error) {
	for d, entry := m.next(limit); d != nil && err == nil; d, entry = m.next(limit) {
		before := 0
		for before < len(old) && old[before].Compare(entry) < 0 {
			before++
		}
		if err := m.write(old[:before]); err != nil {
			return err
		}
		old = old[before:]
		switch present := len(old) > 0 && old[0] == entry; {
		case present == d.Add:
			return d.Contradiction()
		case d.Add:
			err = m.pages.Add(entry)
		default:
			old = old[1:]
		}
		m.changes.Pop()
	}
	if err != nil {
		return err
	}
	return m.write(old)
}

func (m *edgeMerger) write(entries []csr.Entry) error {
	for _, e := range entries {
		if err := m.pages.Add(e); err != nil {
			return err
		}
	}
	return nil
}
