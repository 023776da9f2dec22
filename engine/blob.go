package engine

import (
	"context"
	"io"
	"time"

	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/blobs"
	"github.com/settdb/sett/engine/internal/forward"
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
	if db.cluster == nil {
		return db.putBlob(ctx, content, options)
	}
	stored, err := db.cluster.router.PutBlob(ctx, content, options.ContentType, options.Accept, func(content io.Reader) (forward.Blob, error) {
		stored, err := db.putBlob(ctx, content, options)
		return forward.Blob(stored), err
	})
	return Blob(stored), err
}

func (db *DB) putBlob(ctx context.Context, content io.Reader, options BlobOptions) (stored Blob, err error) {
	need := access.Need{Role: access.Editor, To: "upload blobs"}
	err = db.withBlobs(ctx, need, "UPLOAD BLOB", func(ctx context.Context) error {
		info, err := blobs.Put(ctx, db.store, content, options.ContentType, func(id string) error {
			if options.Accept != nil {
				if err := options.Accept(id); err != nil {
					return err
				}
			}
			return db.users.Authorize(ctx, need) // much time may have passed
		})
		if err == nil {
			stored = blobOf(info)
		}
		return err
	})
	return stored, err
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
		return blobs.Read(ctx, db.store, id, func(info blob.Info, content io.ReadSeeker) error { return read(blobOf(info), content) })
	})
}

// DeleteBlob deletes a blob. It fails while a BLOB property refers to it.
func (db *DB) DeleteBlob(ctx context.Context, id string) error {
	if db.cluster != nil {
		return db.cluster.router.DeleteBlob(ctx, id, func() error { return db.deleteBlob(ctx, id) })
	}
	return db.deleteBlob(ctx, id)
}

func (db *DB) deleteBlob(ctx context.Context, id string) error {
	return db.withBlobs(ctx, access.Need{Role: access.Editor, To: "delete blobs"}, "DELETE BLOB", func(ctx context.Context) error {
		return blobs.Delete(ctx, db.transactions, id)
	})
}

// withBlobs runs body as an activity, so that it can be seen and ended like a statement.
func (db *DB) withBlobs(ctx context.Context, n access.Need, doing string, body func(context.Context) error) error {
	if err := db.users.Authorize(ctx, n); err != nil {
		return err
	}
	return db.activities.Do(ctx, &activity.Activity{Owner: access.Of(ctx), ReadOnly: n == access.ToRead}, doing, body)
}
