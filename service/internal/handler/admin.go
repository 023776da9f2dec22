package handler

import (
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

const chunkBytes = 256 << 10

type adminService struct {
	settv1.UnimplementedAdminServiceServer
	db *engine.DB
}

func (s *adminService) Backup(_ *settv1.BackupRequest, stream settv1.AdminService_BackupServer) error {
	chunks := &chunker{stream: stream}
	snapshot, err := s.db.Backup(stream.Context(), chunks)
	if err != nil {
		return err
	}
	return stream.Send(&settv1.BackupResponse{Chunk: chunks.pending, Timestamp: timestamppb.New(snapshot)})
}

// chunker sends what is written to it in chunks of one size, and keeps the rest.
type chunker struct {
	stream  settv1.AdminService_BackupServer
	pending []byte
}

func (c *chunker) Write(p []byte) (written int, err error) {
	for written < len(p) {
		n := min(len(p)-written, chunkBytes-len(c.pending))
		c.pending = append(c.pending, p[written:written+n]...)
		written += n
		if len(c.pending) == chunkBytes {
			if err := c.stream.Send(&settv1.BackupResponse{Chunk: c.pending}); err != nil {
				return written, err
			}
			c.pending = make([]byte, 0, chunkBytes) // a message must not change once it is sent
		}
	}
	return written, nil
}
