package format1

import (
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/sorted"
)

// A commit starts a page, or adds to one, if it creates fewestPaged records for it of up to pagedBytes each.
const pagedBytes = 256

func fewestPaged() int { return invariants.Size("format1.fewestPaged", 1, 8) }

func fitsPage(op *changeset.Entity) bool {
	return !op.Existed && len(op.Data) <= pagedBytes && len(op.Large) == 0
}

func writeRecords(out kv.Writer, before kv.Snapshot, all []changeset.Entity) error {
	samePage := func(a, b *changeset.Entity) bool { return a.Entity == b.Entity && a.ID/PageIDs == b.ID/PageIDs }
	for ops := range sorted.Groups(all, samePage) {
		if err := writeRecordsOfPage(out, before, ops); err != nil {
			return err
		}
	}
	return nil
}

// writeRecordsOfPage stores records whose ids are of one page, each in that page or under its own key.
func writeRecordsOfPage(out kv.Writer, before kv.Snapshot, ops []changeset.Entity) error {
	e := ops[0].Entity
	number := uint64(ops[0].ID) / PageIDs
	fitting, leaving := surveyPage(ops)
	filling := fitting >= fewestPaged()

	var page Page
	if leaving || filling && fitting < PageIDs {
		if err := page.Read(before, e, number); err != nil {
			return err
		}
	}
	changed := filling
	for i := range ops {
		op := &ops[i]
		slot := &page[op.ID%PageIDs]
		wasPaged := *slot != nil
		changed = changed || wasPaged

		*slot = nil
		if filling && fitsPage(op) {
			*slot = op.Data
		} else if op.Exists || !wasPaged {
			out.Put(keys.Record(e, op.ID), op.Data)
		}
	}
	if changed {
		out.Put(keys.Page(e, number), page.Encode())
	}
	return nil
}

// surveyPage returns how many of the records could join their page, and whether any may have to leave it.
func surveyPage(ops []changeset.Entity) (fitting int, leaving bool) {
	for i := range ops {
		if fitsPage(&ops[i]) {
			fitting++
		}
		leaving = leaving || ops[i].Existed
	}
	return fitting, leaving
}
