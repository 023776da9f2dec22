package storage

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

// Small records that one commit creates side by side share a key, a page, because what a bulk load costs
// in Badger goes by the number of keys. A record is in its page or under its own key, never both: the
// first change to it takes it out.
const (
	pageIDs = 32
	// A commit starts a page, or adds to one, if it has fewestPaged records for it of up to pagedBytes each.
	fewestPaged = 8
	pagedBytes  = 256
)

// recordPage holds the records of a page by their place in it. Those that it lacks are nil.
type recordPage [pageIDs][]byte

func (p *recordPage) encode() (b []byte) {
	size := 0
	for _, data := range p {
		size += 3 + len(data)
	}
	for i, data := range p {
		if data != nil {
			b = appendBytes(append(slices.Grow(b, size-len(b)), byte(i)), data)
		}
	}
	return b
}

func (p *recordPage) decode(e graph.Entity, number uint64, data []byte) error {
	*p = recordPage{}
	d := decoder{data: data}
	for len(d.data) > 0 {
		i := d.below(pageIDs)
		p[i] = d.bytes()
	}
	if d.failed {
		return d.finish(fmt.Sprintf("the page of %s %d", e, number*pageIDs))
	}
	return nil
}

func (k *disk) readPage(into *recordPage, e graph.Entity, number uint64, at Timestamp) (Timestamp, error) {
	data, version, err := k.get(pageKey(e, number), at)
	if err == nil {
		err = into.decode(e, number, data)
	}
	return version, err
}

// readRecord reads a record from wherever it is.
func (k *disk) readRecord(e graph.Entity, id graph.ID, at Timestamp) (*entry, error) {
	data, version, err := k.get(recordKey(e, id), at)
	paged := version == 0
	if paged && err == nil {
		var p recordPage
		version, err = k.readPage(&p, e, uint64(id)/pageIDs, at)
		data = bytes.Clone(p[id%pageIDs]) // the record shares it, and must not keep the page alive
	}
	switch {
	case err != nil:
		return nil, err
	case data == nil:
		return &(&record{entry: entry{size: recordBytes}}).entry, nil
	default:
		return recordEntry(e, id, data, version, paged)
	}
}

func recordEntry(e graph.Entity, id graph.ID, data []byte, version Timestamp, paged bool) (*entry, error) {
	r, err := decodeRecord(e, id, data)
	if err != nil {
		return nil, err
	}
	r.from, r.paged = version, paged
	return &r.entry, nil
}

func (op *entityOp) fitsPage() bool {
	return !op.existed && len(op.data) <= pagedBytes && len(op.large) == 0
}

// writeRecords stores the records of the change set, and notes in a.paged which went into pages.
func (a *applier) writeRecords() error {
	samePage := func(a, b *entityOp) bool { return a.entity == b.entity && a.id/pageIDs == b.id/pageIDs }
	a.paged = make([]bool, 0, len(a.changes.entities))
	var p recordPage
	for ops := range groups(a.changes.entities, samePage) {
		fitting, leaving := 0, false
		for i := range ops {
			if op := &ops[i]; op.fitsPage() {
				fitting++
			} else if op.existed {
				cached := as[record](a.cached(recordTable+tableID(op.entity), uint64(op.id)))
				leaving = leaving || cached == nil || cached.paged
			}
		}
		e, number, filling := ops[0].entity, uint64(ops[0].id)/pageIDs, fitting >= fewestPaged
		if p = (recordPage{}); leaving || filling && fitting < pageIDs {
			if _, err := a.store.disk.readPage(&p, e, number, a.at); err != nil {
				return err
			}
		}
		changed := filling
		for i := range ops {
			op := &ops[i]
			was, is := p[op.id%pageIDs] != nil, filling && op.fitsPage()
			if p[op.id%pageIDs], changed, a.paged = nil, changed || was, append(a.paged, is); is {
				p[op.id%pageIDs] = op.data
			} else if op.exists || !was {
				a.batch.put(recordKey(e, op.id), op.data)
			}
			for _, l := range op.large {
				if err := a.writeLarge(e, op.id, l); err != nil {
					return err
				}
			}
		}
		if changed {
			a.batch.put(pageKey(e, number), p.encode()) // nil deletes it
		}
	}
	return nil
}
