package blob

import (
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// smallSize is the size below which a blob's content is kept beside its record.
const smallSize = 256 << 10

// Upload is content that has been received whole and is not stored yet.
type Upload struct {
	ID   ID
	Size int64

	store  *storage.Store
	small  []byte
	staged *storage.Staging // nil if the content is small
}

// Receive reads r to its end. It passes on r's own errors as they are. Close the upload.
func Receive(ctx context.Context, store *storage.Store, r io.Reader) (_ *Upload, err error) {
	u := &Upload{store: store}
	hash := sha256.New()
	buffer := make([]byte, 0, 4<<10)
	defer func() {
		if err != nil {
			u.Close()
		}
	}()
	for ended := false; !ended; {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if len(buffer) == cap(buffer) {
			buffer = append(make([]byte, 0, min(4*len(buffer), smallSize)), buffer...)
		}
		n, err := r.Read(buffer[len(buffer):cap(buffer)])
		if ended = err == io.EOF; err != nil && !ended { // a wrapped EOF is a stream that broke
			return nil, err
		}
		hash.Write(buffer[len(buffer) : len(buffer)+n])
		buffer, u.Size = buffer[:len(buffer)+n], u.Size+int64(n)
		if len(buffer) == smallSize || ended && u.staged != nil {
			if err := u.spill(buffer); err != nil {
				return nil, err
			}
			buffer = buffer[:0]
		}
	}
	u.ID, u.small = ID(hash.Sum(nil)), buffer
	return u, nil
}

func (u *Upload) spill(content []byte) (err error) {
	if u.staged == nil {
		if u.staged, err = u.store.Stage(); err != nil {
			return err
		}
	}
	_, err = u.staged.Write(content)
	return err
}

// Close discards what has not been stored.
func (u *Upload) Close() {
	if u.staged != nil {
		_ = u.staged.Close() // nothing in it is wanted
	}
}

// Store makes the upload a blob and returns its record. If the blob exists, that is all it does.
func (u *Upload) Store(ctx context.Context, contentType string, now time.Time) (Info, error) {
	info := Info{ID: u.ID, Size: u.Size, ContentType: contentType, Created: now.UTC().Truncate(time.Microsecond)}
	for {
		// A conflict means that the same content has just been stored, so the next round all but surely finds it.
		if stored, err := u.attempt(ctx, info); !status.Is(err, status.Conflict) {
			return stored, err
		}
	}
}

func (u *Upload) attempt(ctx context.Context, info Info) (Info, error) {
	var loader *storage.Loader
	if u.staged != nil {
		existing, found, err := u.existing()
		if err != nil || found {
			return existing, err
		}
		if info.space, loader, err = u.staged.Load(ctx); err != nil {
			return Info{}, err
		}
		defer loader.Abort()
	}
	tx, err := u.store.BeginContext(ctx, storage.TxOptions{})
	if err != nil {
		return Info{}, err
	}
	defer tx.Rollback()
	if existing, found, err := Find(tx, u.ID); err != nil || found {
		return existing, err
	}
	if loader != nil {
		err = tx.Adopt(loader)
	} else {
		err = tx.Space(storage.BlobSpace).Put(u.ID.key(contentPrefix), u.small)
	}
	if err := errors.Join(err, info.put(tx), context.Cause(ctx)); err != nil {
		return Info{}, err
	}
	_, err = tx.Commit(ctx)
	return info, err
}

func (u *Upload) existing() (Info, bool, error) {
	tx, err := u.store.Begin(storage.TxOptions{ReadOnly: true})
	if err != nil {
		return Info{}, false, err
	}
	defer tx.Rollback()
	return Find(tx, u.ID)
}
