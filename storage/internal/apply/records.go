package apply

import (
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/sorted"
)

// A commit starts a page, or adds to one, if it creates fewestPaged records for it of up to pagedBytes each.
const pagedBytes = 256

func fewestPaged() int { return invariants.Size("apply.fewestPaged", 1, 8) }

func fitsPage(op *changeset.Entity) bool {
	return !op.Existed && len(op.Data) <= pagedBytes && len(op.Large) == 0
}

// writeRecords stores the records of the change set, and notes in u.paged which went into pages.
func (u *Update) writeRecords() error {
	samePage := func(a, b *changeset.Entity) bool {
		return a.Entity == b.Entity && a.ID/record.PageIDs == b.ID/record.PageIDs
	}
	u.paged = make([]bool, 0, len(u.changes.Entities))
	for ops := range sorted.Groups(u.changes.Entities, samePage) {
		if err := u.writeRecordsOfPage(ops); err != nil {
			return err
		}
	}
	return nil
}

// writeRecordsOfPage stores records whose ids are of one page, each in that page or under its own key.
func (u *Update) writeRecordsOfPage(ops []changeset.Entity) error {
	e := ops[0].Entity
	number := uint64(ops[0].ID) / record.PageIDs
	fitting, leaving := u.surveyPage(ops)
	filling := fitting >= fewestPaged()

	var page record.Page
	if leaving || filling && fitting < record.PageIDs {
		if _, err := page.Read(u.before.Disk(), e, number); err != nil {
			return err
		}
	}
	changed := filling
	for i := range ops {
		op := &ops[i]
		slot := &page[op.ID%record.PageIDs]
		wasPaged := *slot != nil
		isPaged := filling && fitsPage(op)
		changed = changed || wasPaged
		u.paged = append(u.paged, isPaged)

		*slot = nil
		if isPaged {
			*slot = op.Data
		} else if op.Exists || !wasPaged {
			u.out.Put(keys.Record(e, op.ID), op.Data)
		}
		for _, large := range op.Large {
			if err := large.Apply(u.out, u.before.Disk(), e, op.ID); err != nil {
				return err
			}
		}
	}
	if changed {
		u.out.Put(keys.Page(e, number), page.Encode())
	}
	return nil
}

// surveyPage returns how many of the records could join their page, and whether any may have to leave it.
func (u *Update) surveyPage(ops []changeset.Entity) (fitting int, leaving bool) {
	for i := range ops {
		op := &ops[i]
		if fitsPage(op) {
			fitting++
		} else if op.Existed {
			cached := u.before.CachedRecord(op.Entity, op.ID)
			leaving = leaving || cached == nil || cached.Paged
		}
	}
	return fitting, leaving
}
