package bulk

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	"google.golang.org/grpc"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// Files is where an export goes.
type Files struct {
	Nodes, Edges io.Writer
	// Triggers are apart from the rest of the schema, since they must not fire again for what they once did.
	Schema, Triggers io.Writer
}

// Exported is what an export holds.
type Exported struct {
	Nodes, Relationships int64
	// Blobs are for [SaveBlobs].
	Blobs    []*settv1.Blob
	Snapshot time.Time
}

var aboutTrigger = regexp.MustCompile(`^(CREATE|ALTER) TRIGGER `)

// Export writes one snapshot of the database, in a form that [Import] reads back whole.
func Export(ctx context.Context, conn grpc.ClientConnInterface, to Files, progress *Progress) (e Exported, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := settv1.NewTransferServiceClient(conn).Export(ctx, &settv1.ExportRequest{})
	if err != nil {
		return e, &CallError{err}
	}
	part, err := stream.Recv()
	if err != nil {
		return e, &CallError{err}
	}
	outline := part.GetOutline()
	progress.size.Store(outline.GetNodes() + outline.GetRelationships())
	for _, statement := range outline.GetStatements() {
		script := to.Schema
		if aboutTrigger.MatchString(statement) {
			script = to.Triggers
		}
		if _, err := fmt.Fprintln(script, statement+";"); err != nil {
			return e, err
		}
	}
	lead, idColumns := ":ID,:LABEL", 1
	e.Blobs = outline.GetBlobs()
	if outline.GetPastVersions() > 0 {
		lead, idColumns = ":ID,:VERSION_OF,:LABEL", 2
	}
	nodes := newSheet(bufio.NewWriter(to.Nodes), lead, outline.GetNodeProperties())
	edges := newSheet(bufio.NewWriter(to.Edges), ":START_ID,:END_ID,:TYPE", outline.GetRelationshipProperties())
	for part.GetTimestamp() == nil {
		if part, err = stream.Recv(); errors.Is(err, io.EOF) {
			return e, errors.New("the server ended the export early")
		} else if err != nil {
			return e, &CallError{err}
		}
		for _, n := range part.GetNodes() {
			nodes.write(n.GetLabels(), n.GetProperties(), []int64{n.GetId(), noID}[:idColumns]...)
		}
		for _, past := range part.GetPastVersions() {
			n := past.GetVersion()
			nodes.write(n.GetLabels(), n.GetProperties(), n.GetId(), past.GetNode())
		}
		for _, r := range part.GetRelationships() {
			edges.write([]string{r.GetType()}, r.GetProperties(), r.GetStart(), r.GetEnd())
		}
		if err := errors.Join(nodes.out.Flush(), edges.out.Flush()); err != nil {
			return e, err
		}
		e.Nodes, e.Relationships = e.Nodes+int64(len(part.GetNodes())+len(part.GetPastVersions())), e.Relationships+int64(len(part.GetRelationships()))
		progress.read.Store(e.Nodes + e.Relationships)
		progress.sent.Store(e.Nodes + e.Relationships)
	}
	e.Snapshot = part.GetTimestamp().AsTime()
	return e, nil
}
