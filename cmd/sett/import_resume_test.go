package main

import (
	"context"
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	grpcstatus "google.golang.org/grpc/status"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// lossy stands between the client and a server. It breaks each import off in place of one reply to a commit.
type lossy struct {
	settv1.UnimplementedTransferServiceServer
	settv1.UnimplementedSchemaServiceServer
	server *grpc.ClientConn
	// lost is the number of that commit, from 1.
	lost int
}

func (l lossy) Import(client settv1.TransferService_ImportServer) error {
	server, err := settv1.NewTransferServiceClient(l.server).Import(client.Context())
	if err != nil {
		return err
	}
	go func() {
		for commits := 0; commits < l.lost; {
			request, err := client.Recv()
			if err != nil || server.Send(request) != nil {
				return
			}
			if request.GetCommit() != nil {
				commits++
			}
		}
	}()
	for commits := -1; ; { // the first reply is to the start
		reply, err := server.Recv()
		if err != nil {
			return err
		}
		if reply.GetCommitted() != nil {
			commits++
			if commits == l.lost {
				return grpcstatus.Error(codes.Unavailable, "the reply was lost")
			}
		}
		if commits < l.lost-1 || commits < 0 || reply.GetCommitted() != nil {
			_ = client.Send(reply) // the test sees what the client makes of it
		}
	}
}

// through returns the fixture with a lossy link before its server.
func (f fixture) through(lost int) fixture {
	conn := must(grpc.NewClient("passthrough:///"+f.addr, grpc.WithTransportCredentials(insecure.NewCredentials())))
	listener, server := must(net.Listen("tcp", "127.0.0.1:0")), grpc.NewServer()
	settv1.RegisterTransferServiceServer(server, lossy{server: conn, lost: lost})
	settv1.RegisterSchemaServiceServer(server, lossy{server: conn})
	go func() { _ = server.Serve(listener) }()
	f.Cleanup(func() {
		server.Stop()
		_ = conn.Close()
	})
	f.addr = listener.Addr().String()
	return f
}

func (l lossy) GetSchema(ctx context.Context, request *settv1.GetSchemaRequest) (*settv1.GetSchemaResponse, error) {
	return settv1.NewSchemaServiceClient(l.server).GetSchema(ctx, request)
}

// TestAnImportResumesExactlyAfterAnyLostReply has bad rows of both kinds: the client's, and the server's, which
// the lost reply would have told of.
func TestAnImportResumesExactlyAfterAnyLostReply(t *testing.T) {
	f := serve(t, "CREATE UNIQUE INDEX ON :P(n)")
	nodes, edges := chain(25)
	f.write("n", strings.Replace(nodes, "k12,12\n", "k12,12\ntwin,12\nodd,x\n", 1), "e", edges+"twin,k1\nodd,k1\n")
	const line, commits = "import --nodes P=@n --edges K=@e --batch 10 --skip-bad-rows --rejects @r", 6
	rejects := func() string { return regexp.MustCompile(`node \d+`).ReplaceAllString(f.read("r"), "node") }
	f.sett(line, 0, "Skipped 4 bad rows")
	want := rejects()
	for lost := 1; lost <= commits; lost++ {
		f.rows(wipe)
		f.through(lost).sett(line, 1, "at least", "again")
		f.sett(line, 0, "Skipped 4 bad rows", map[bool]string{false: fmt.Sprintf("after the %d rows", 10*lost), true: "Nothing was added"}[lost == commits])
		f.want(chained, "25 25 25")
		if rejects() != want {
			t.Errorf("after losing reply %d, the rejects are\n%s\nwant\n%s", lost, rejects(), want)
		}
	}
	f.rows(wipe)
	f.through(1).sett("import --nodes P=@n --skip-bad-rows --rejects @r", 1, "either whole or absent")
}
