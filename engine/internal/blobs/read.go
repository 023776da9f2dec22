package blobs

import (
	"context"
	"io"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

// Read calls read with a blob and its content, which stays whole until read returns.
func Read(ctx context.Context, store *storage.Store, id string, read func(blob.Info, io.ReadSeeker) error) error {
	parsed, err := parseID(id)
	if err != nil {
		return err
	}
	tx, err := store.BeginContext(ctx, storage.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	info, err := blob.Get(tx, parsed)
	if err != nil {
		return err
	}
	return read(info, io.NewSectionReader(&blobContent{ctx: ctx, tx: tx, info: info}, 0, info.Size))
}

// blobContent reads a blob, and keeps the rest of the last piece. Its section reader stays within the blob.
type blobContent struct {
	ctx    context.Context
	tx     *storage.Tx
	info   blob.Info
	rest   []byte
	restAt int64
}

func (c *blobContent) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		if at := offset + int64(n); len(c.rest) == 0 || c.restAt != at {
			if c.ctx.Err() != nil {
				return n, activity.Cause(c.ctx, c.ctx.Err())
			}
			if c.rest, err = c.info.ContentAt(c.tx, at); err != nil {
				return n, err
			}
			c.restAt = at
		}
		copied := copy(p[n:], c.rest)
		n = n + copied
		c.rest = c.rest[copied:]
		c.restAt = c.restAt + int64(copied)
	}
	return n, nil
}

func parseID(text string) (blob.ID, error) {
	id, ok := blob.ParseID(text)
	if !ok {
		return id, status.Errorf(status.RequestInvalid, "%.80q is not the id of a blob, which is a SHA-256 as 64 hexadecimal digits in lower case", text)
	}
	return id, nil
}
