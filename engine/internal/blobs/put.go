package blobs

import (
	"context"
	"io"
	"mime"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

// Put stores what content gives up to io.EOF. Once all of it is read, accept is given its id, and can refuse it.
func Put(ctx context.Context, store *storage.Store, content io.Reader, contentType string, accept func(id string) error) (blob.Info, error) {
	contentType, err := mediaType(contentType)
	if err != nil {
		return blob.Info{}, err
	}
	upload, err := blob.Receive(ctx, store, content)
	if err != nil {
		return blob.Info{}, err
	}
	defer upload.Close()
	if err := accept(upload.ID.String()); err != nil {
		return blob.Info{}, err
	}
	return upload.Store(ctx, contentType, time.Now())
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
