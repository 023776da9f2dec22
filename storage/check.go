package storage

import (
	"context"

	"github.com/settdb/sett/storage/internal/verify"
)

// Report is what [Store.Check] found.
type Report = verify.Report

// Check verifies the newest snapshot as it is on disk: checksums, every record, both directions of
// adjacency, the label and type indexes, and the counts. Reads and writes may go on. It returns an
// error only if it could not finish; faults are in the report.
func (s *Store) Check(ctx context.Context) (Report, error) {
	tx, err := s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return Report{}, err
	}
	defer tx.Rollback()
	return verify.Snapshot(ctx, &s.source, &s.names, tx.Snapshot(), s.opts.CacheSize/4)
}
