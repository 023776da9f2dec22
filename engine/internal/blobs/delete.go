package blobs

import (
	"context"

	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

// Delete deletes a blob. It fails while a property refers to it.
func Delete(ctx context.Context, transactions *storetx.Manager, id string) error {
	parsed, err := parseID(id)
	if err != nil {
		return err
	}
	_, err = transactions.Transact(ctx, storage.TxOptions{}, func(tx *storetx.Tx) error { return blob.Delete(tx.Stored, parsed) })
	return err
}
