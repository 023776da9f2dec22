package main

import (
	"bytes"
	"net"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// scripted sends one chunk, and then ends as it is told to.
type scripted struct {
	settv1.UnimplementedAdminServiceServer
	end func(settv1.AdminService_BackupServer) error
}

func (s scripted) Backup(_ *settv1.BackupRequest, stream settv1.AdminService_BackupServer) error {
	if err := stream.Send(&settv1.BackupResponse{Chunk: []byte("new ")}); err != nil {
		return err
	}
	return s.end(stream)
}

func TestOnlyAWholeBackupGetsTheName(t *testing.T) {
	for name, c := range map[string]struct {
		end     func(settv1.AdminService_BackupServer) error
		status  int
		content string
	}{
		"whole": {func(s settv1.AdminService_BackupServer) error {
			return s.Send(&settv1.BackupResponse{Chunk: []byte("backup"), Timestamp: timestamppb.Now()})
		}, cli.Done, "new backup"},
		"failed": {func(settv1.AdminService_BackupServer) error {
			return wire.ToGRPC(status.Errorf(status.DatabaseUnavailable, "stopping"))
		}, cli.Failed, "old backup"},
		"ended early": {func(settv1.AdminService_BackupServer) error { return nil }, cli.Failed, "old backup"},
	} {
		t.Run(name, func(t *testing.T) {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			server := grpc.NewServer()
			settv1.RegisterAdminServiceServer(server, scripted{end: c.end})
			go func() { _ = server.Serve(listener) }()
			defer server.Stop()

			file := filepath.Join(t.TempDir(), "nightly")
			if err := os.WriteFile(file, []byte("old backup"), 0o600); err != nil {
				t.Fatal(err)
			}
			var output bytes.Buffer
			got := cli.Run(t.Context(), newRoot(), []string{"backup", file, "--addr", listener.Addr().String()}, &output, &output)
			content, _ := os.ReadFile(file)
			if left, _ := os.ReadDir(filepath.Dir(file)); got != c.status || string(content) != c.content || len(left) != 1 {
				t.Errorf("got the status %d, the content %q and the files %v: %s", got, content, left, &output)
			}
		})
	}
}
