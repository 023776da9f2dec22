package engine

import (
	"context"
	"io"
	"mime"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

// Blob describes a stored byte string. A property of type BLOB holds its ID.
type Blob struct {
	// ID is the SHA-256 of the content, as 64 hexadecimal digits in lower case.
	ID   string
	Size int64
	// ContentType and Created are those of the first upload of this content.
	ContentType string
	Created     time.Time
}

// BlobOptions describes an upload.
type BlobOptions struct {
	// ContentType is a media type. If it is empty, it is application/octet-stream.
	ContentType string
	// Accept, if not nil, is given the id of the content once all of it is read. If it fails, nothing is stored.
	Accept func(id string) error
}

func blobOf(info blob.Info) Blob {
	return Blob{ID: info.ID.String(), Size: info.Size, ContentType: info.ContentType, Created: info.Created}
}

// PutBlob stores what content gives up to io.EOF, whatever its size, and outside the limits of time and
// memory. If content fails, nothing is stored. Content that is stored already is left as it is.
func (db *DB) PutBlob(ctx context.Context, content io.Reader, options BlobOptions) (Blob, error) {
	if db.cluster != nil {
		return db.cluster.putBlob(ctx, content, options)
	}
	return db.putBlob(ctx, content, options)
}

func (db *DB) putBlob(ctx context.Context, content io.Reader, options BlobOptions) (stored Blob, err error) {
	err = db.withBlobs(ctx, access.Need{Role: access.Editor, To: "upload blobs"}, "UPLOAD BLOB", func(ctx context.Context) error {
		contentType, err := mediaType(options.ContentType)
		if err != nil {
			return err
		}
		upload, err := blob.Receive(ctx, db.store, content)
		if err != nil {
			return err
		}
		defer upload.Close()
		if options.Accept != nil {
			if err := options.Accept(upload.ID.String()); err != nil {
				return err
			}
		}
		if err := db.users.Authorize(ctx, access.Need{Role: access.Editor, To: "upload blobs"}); err != nil { // much time may have passed
			return err
		}
		info, err := upload.Store(ctx, contentType, time.Now())
		if err == nil {
			stored = blobOf(info)
		}
		return err
	})
	return stored, err
}

// mediaType returns a content type in its plain spelling, which is safe in a header.
func mediaType(given string) (string, error) {
	const longest = 255
	if given == "" {
		return "application/octet-stream", nil
	}
	name, parameters, err := mime.ParseMediaType(given)
	if plain := mime.FormatMediaType(name, parameters); err == nil && strings.Contains(name, "/") && plain != "" && len(plain) <= longest {
		return plain, nil
	}
	return "", status.Errorf(status.RequestInvalid, "%.80q is not a content type. Give one such as image/png, of at most %d bytes, or none", given, longest)
}

// StatBlob describes a blob.
func (db *DB) StatBlob(ctx context.Context, id string) (found Blob, err error) {
	err = db.ReadBlob(ctx, id, func(b Blob, _ io.ReadSeeker) error {
		found = b
		return nil
	})
	return found, err
}

// ReadBlob calls read with a blob and its content, which stays whole until read returns even if the blob is
// deleted meanwhile. It is outside the limits of time and memory.
func (db *DB) ReadBlob(ctx context.Context, id string, read func(Blob, io.ReadSeeker) error) error {
	if err := db.catchUp(ctx); err != nil {
		return err
	}
	return db.withBlobs(ctx, access.ToRead, "READ BLOB", func(ctx context.Context) error {
		parsed, err := parseBlobID(id)
		if err != nil {
			return err
		}
		tx, err := db.store.BeginContext(ctx, storage.TxOptions{ReadOnly: true})
		if err != nil {
			return err
		}
		defer tx.Rollback()
		info, err := blob.Get(tx, parsed)
		if err != nil {
			return err
		}
		return read(blobOf(info), io.NewSectionReader(&blobContent{ctx: ctx, tx: tx, info: info}, 0, info.Size))
	})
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
		n, c.rest, c.restAt = n+copied, c.rest[copied:], c.restAt+int64(copied)
	}
	return n, nil
}

// DeleteBlob deletes a blob. It fails while a BLOB property refers to it.
func (db *DB) DeleteBlob(ctx context.Context, id string) error {
	if db.cluster != nil {
		return db.cluster.deleteBlob(ctx, id)
	}
	return db.deleteBlob(ctx, id)
}

func (db *DB) deleteBlob(ctx context.Context, id string) error {
	return db.withBlobs(ctx, access.Need{Role: access.Editor, To: "delete blobs"}, "DELETE BLOB", func(ctx context.Context) error {
		parsed, err := parseBlobID(id)
		if err == nil {
			_, err = db.transactions.Transact(ctx, storage.TxOptions{}, func(tx *storetx.Tx) error { return blob.Delete(tx.Stored, parsed) })
		}
		return err
	})
}

func parseBlobID(text string) (blob.ID, error) {
	id, ok := blob.ParseID(text)
	if !ok {
		return id, status.Errorf(status.RequestInvalid, "%.80q is not the id of a blob, which is a SHA-256 as 64 hexadecimal digits in lower case", text)
	}
	return id, nil
}

// withBlobs runs body as an activity, so that it can be seen and ended like a statement.
func (db *DB) withBlobs(ctx context.Context, n access.Need, doing string, body func(context.Context) error) error {
	if err := db.users.Authorize(ctx, n); err != nil {
		return err
	}
	a := &activity.Activity{Owner: access.Of(ctx), ReadOnly: n == access.ToRead}
	if err := db.activities.Enter(a, 0); err != nil {
		return err
	}
	defer db.activities.Leave(a, nil)
	ctx, finish := a.Run(ctx, doing, 0)
	defer finish()
	if err := body(ctx); err != nil {
		return activity.Cause(ctx, err)
	}
	return nil
}

func showBlobs() *procedure.Procedure {
	return &procedure.Procedure{
		Name: "SHOW BLOBS", Params: procedure.CommandParams,
		Outputs: slices.Concat(procedure.Columns(types.String, "id"), procedure.Columns(types.Int, "size"), procedure.Columns(types.String, "contentType"),
			procedure.Columns(types.DateTime, "created"), procedure.Columns(types.Bool, "inUse")),
		Call: func(env procedure.Env, _ []value.Value, yield procedure.Yield) error {
			tx := executionOf(env.Context).tx.Stored
			for info, err := range blob.All(tx) {
				var inUse bool
				if err == nil {
					inUse, err = blob.InUse(tx, info.ID)
				}
				if err == nil {
					err = yield(value.String(info.ID.String()), value.Int(info.Size), value.String(info.ContentType), value.DateTime(info.Created), value.Bool(inUse))
				}
				if err != nil {
					return err
				}
			}
			return nil
		},
	}
}
