package sett

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"time"

	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

const chunkSize = 256 << 10

// Blob describes stored bytes. Its ID is their SHA-256 in hexadecimal, and is what a BLOB property holds.
type Blob struct {
	ID          string
	Size        int64
	ContentType string
	Created     time.Time
}

func decodeBlob(m *settv1.Blob) Blob {
	return Blob{m.GetId(), m.GetSize(), m.GetContentType(), m.GetCreated().AsTime()}
}

// UploadBlob stores all that content gives, or nothing. contentType may be empty. Uploading the same bytes again
// does no harm.
func (c *Client) UploadBlob(ctx context.Context, content io.Reader, contentType string) (Blob, error) {
	ctx, err := c.authorize(ctx)
	if err != nil {
		return Blob{}, err
	}
	// If content fails, this cancels the stream. Closing it would store the part that had been read.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var to *node
	stream, err := onNode(ctx, c, nil, func(n *node) (stream settv1.BlobService_UploadBlobClient, err error) {
		if stream, err = n.blobs.UploadBlob(ctx); err != nil {
			return nil, n.failure(ctx, err, harmless)
		}
		to = n
		return stream, nil
	})
	if err != nil {
		return Blob{}, err
	}
	sum := sha256.New()
	for m := (&settv1.UploadBlobRequest{ContentType: contentType}); ; m = new(settv1.UploadBlobRequest) {
		// Unlike io.ReadFull, this does not take a source's own io.ErrUnexpectedEOF for its end.
		if m.Chunk, err = io.ReadAll(io.LimitReader(content, chunkSize)); err != nil {
			return Blob{}, err
		}
		sum.Write(m.Chunk)
		if len(m.Chunk) < chunkSize {
			m.ExpectedId = hex.EncodeToString(sum.Sum(nil))
		}
		if err := stream.Send(m); err != nil || len(m.Chunk) < chunkSize {
			break // the reply says why a Send failed
		}
	}
	return onNode(ctx, c, to, func(n *node) (Blob, error) {
		reply, err := stream.CloseAndRecv()
		if err != nil {
			return Blob{}, n.failure(ctx, err, harmless)
		}
		return decodeBlob(reply.GetBlob()), nil
	})
}

// DownloadBlob writes a blob to w, and checks it against its id. After an error, discard what was written.
func (c *Client) DownloadBlob(ctx context.Context, w io.Writer, id string) (Blob, error) {
	sum := sha256.New()
	blob, err := c.DownloadBlobRange(ctx, io.MultiWriter(w, sum), id, 0, 0)
	if err == nil && hex.EncodeToString(sum.Sum(nil)) != id {
		return Blob{}, errorf(status.StorageDamageDetected, "what came is not the content of the blob %s. Discard it", id)
	}
	return blob, err
}

// DownloadBlobRange writes up to length bytes of a blob to w, from offset. A length of 0 means all that follow.
func (c *Client) DownloadBlobRange(ctx context.Context, w io.Writer, id string, offset, length int64) (blob Blob, err error) {
	from, err := onNode(ctx, c, nil, func(n *node) (replies[settv1.DownloadBlobResponse], error) {
		return streaming(ctx, n, n.blobs.DownloadBlob, &settv1.DownloadBlobRequest{Id: id, Offset: offset, Length: length}, harmless)
	})
	if err != nil {
		return Blob{}, err
	}
	defer from.cancel()
	for {
		m, err := from.next()
		if errors.Is(err, io.EOF) {
			return blob, nil
		}
		if err == nil {
			_, err = w.Write(m.GetChunk())
		}
		if err != nil {
			return Blob{}, err
		}
		if m.GetBlob() != nil {
			blob = decodeBlob(m.GetBlob())
		}
	}
}

// DescribeBlob returns what is known of a blob.
func (c *Client) DescribeBlob(ctx context.Context, id string) (Blob, error) {
	reply, err := onNode(ctx, c, nil, func(n *node) (*settv1.GetBlobMetadataResponse, error) {
		return unary(ctx, n, n.blobs.GetBlobMetadata, &settv1.GetBlobMetadataRequest{Id: id}, harmless)
	})
	if err != nil {
		return Blob{}, err
	}
	return decodeBlob(reply.GetBlob()), nil
}

// DeleteBlob deletes a blob. It fails while a property refers to it.
func (c *Client) DeleteBlob(ctx context.Context, id string) error {
	_, err := onNode(ctx, c, nil, func(n *node) (*settv1.DeleteBlobResponse, error) {
		return unary(ctx, n, n.blobs.DeleteBlob, &settv1.DeleteBlobRequest{Id: id}, mayCommit)
	})
	return err
}
