package ddl

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

// unbuiltBit turns an index's id into one that no index has.
const unbuiltBit = 1 << 63

// BorrowTextIndexes lets a transaction that reads the past use the text indexes of today, which say
// how to analyse a property and so are part of what a text function means. One that did not exist then
// is given an id that no index has, so its searches scan. Call it before the transaction's first search.
func (tx *Tx) BorrowTextIndexes(ctx context.Context) error {
	now, err := tx.catalog.begin(ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer now.Rollback()
	var borrowed []*schema.Index
	for _, ix := range now.Schema().Indexes {
		if ix.Kind == schema.Text && !slices.ContainsFunc(tx.Schema().Indexes, func(old *schema.Index) bool { return old.ID == ix.ID }) {
			unbuilt := *ix
			unbuilt.ID |= unbuiltBit
			borrowed = append(borrowed, &unbuilt)
		}
	}
	if borrowed != nil {
		s := *tx.Schema()
		s.Indexes, s.Version = slices.Concat(borrowed, s.Indexes), tx.catalog.versions.Uncommitted()
		tx.setVersion(newVersion(tx.stored, &s))
	}
	return nil
}
