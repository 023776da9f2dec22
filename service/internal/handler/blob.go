package handler

import (
	"context"
	"errors"
	"io"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

type blobService struct {
	settv1.UnimplementedBlobServiceServer
	db *engine.DB
}

func encodeBlob(b engine.Blob) *settv1.Blob {
	return &settv1.Blob{Id: b.ID, Size: b.Size, ContentType: b.ContentType, Created: timestamppb.New(b.Created)}
}

func (s *blobService) UploadBlob(stream settv1.BlobService_UploadBlobServer) error {
	first, err := stream.Recv()
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	content := &uploaded{stream: stream, ended: err != nil, chunk: first.GetChunk(), expected: first.GetExpectedId()}
	stored, err := s.db.PutBlob(stream.Context(), content, engine.BlobOptions{ContentType: first.GetContentType(), Accept: content.accept})
	if err != nil {
		return err
	}
	return stream.SendAndClose(&settv1.UploadBlobResponse{Blob: encodeBlob(stored)})
}

// uploaded is the chunks of an upload.
type uploaded struct {
	stream   settv1.BlobService_UploadBlobServer
	ended    bool
	chunk    []byte
	expected string
}

func (u *uploaded) Read(p []byte) (int, error) {
	for len(u.chunk) == 0 && !u.ended {
		m, err := u.stream.Recv()
		switch u.ended = err == io.EOF; { //nolint:errorlint // a wrapped EOF is a stream that broke
		case u.ended:
		case err != nil:
			return 0, err
		case m.GetContentType() != "" || m.GetExpectedId() != "" && u.expected != "":
			return 0, status.Errorf(status.RequestInvalid, "nothing was stored: give content_type in the first message only, and expected_id in one only")
		default:
			u.chunk, u.expected = m.GetChunk(), u.expected+m.GetExpectedId()
		}
	}
	if len(u.chunk) == 0 {
		return 0, io.EOF
	}
	n := copy(p, u.chunk)
	u.chunk = u.chunk[n:]
	return n, nil
}

func (u *uploaded) accept(id string) error {
	if u.expected != "" && u.expected != id {
		return status.Errorf(status.RequestInvalid, "nothing was stored: what arrived has the id %s, and not the expected %.80q. Send it again", id, u.expected)
	}
	return nil
}

func (s *blobService) DownloadBlob(m *settv1.DownloadBlobRequest, stream settv1.BlobService_DownloadBlobServer) error {
	return s.db.ReadBlob(stream.Context(), m.GetId(), func(b engine.Blob, content io.ReadSeeker) error {
		if m.GetOffset() < 0 || m.GetOffset() > b.Size || m.GetLength() < 0 {
			return status.Errorf(status.RequestInvalid, "the blob has %d bytes. The offset must be from 0 to that, and the length must not be negative", b.Size)
		}
		left := b.Size - m.GetOffset()
		if m.GetLength() > 0 {
			left = min(left, m.GetLength())
		}
		if _, err := content.Seek(m.GetOffset(), io.SeekStart); err != nil {
			return err
		}
		for described := encodeBlob(b); left > 0 || described != nil; described = nil {
			chunk := make([]byte, min(left, chunkBytes)) // a message must not change once it is sent
			if _, err := io.ReadFull(content, chunk); err != nil {
				return err
			}
			if err := stream.Send(&settv1.DownloadBlobResponse{Chunk: chunk, Blob: described}); err != nil {
				return err
			}
			left -= int64(len(chunk))
		}
		return nil
	})
}

func (s *blobService) GetBlobMetadata(ctx context.Context, m *settv1.GetBlobMetadataRequest) (*settv1.GetBlobMetadataResponse, error) {
	b, err := s.db.StatBlob(ctx, m.GetId())
	if err != nil {
		return nil, err
	}
	return &settv1.GetBlobMetadataResponse{Blob: encodeBlob(b)}, nil
}

func (s *blobService) DeleteBlob(ctx context.Context, m *settv1.DeleteBlobRequest) (*settv1.DeleteBlobResponse, error) {
	if err := s.db.DeleteBlob(ctx, m.GetId()); err != nil {
		return nil, err
	}
	return &settv1.DeleteBlobResponse{}, nil
}
