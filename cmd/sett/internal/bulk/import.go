package bulk

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"sync/atomic"

	"golang.org/x/text/encoding"
	"google.golang.org/grpc"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// Options says what to import, and how.
type Options struct {
	Inputs []Input
	// Blobs, if not empty, is a directory that [SaveBlobs] made. They are stored before the rows.
	Blobs string
	// Batch, if not 0, is the number of rows in a commit. Such an import can resume, under Name or else under
	// the paths of its files.
	Batch           int64
	Name            string
	Resume, Restart bool
	// SkipBadRows goes on after a bad row, and writes it to the file Rejects.
	SkipBadRows bool
	Rejects     string

	// Encoding and Delimiter are detected unless they are set.
	Encoding      encoding.Encoding
	Delimiter     rune
	ListDelimiter string
	ShortRows     bool
	Notation      csv.Notation
	// IDType is the type of the property that an id is stored in. IDProperty is that property, for an id whose
	// header names none.
	IDType, IDProperty string

	// Stored lists a property of the nodes in the database that have a label.
	Stored func(ctx context.Context, label, key string, each func(property value.Value, node int64)) error
	// Notice is told what the user should know, from any goroutine.
	Notice func(string)
	// Finished is called when all has committed. The server hears of that only afterwards, so that a run which is
	// killed before it could say so is not repeated by the next.
	Finished func(Outcome)
}

// Outcome is what is known to have committed, in this run and in those before it.
type Outcome struct {
	Nodes, Relationships int64
	// Rows counts what the server was sent, and Earlier those of them that other runs sent.
	Rows, Earlier int64
	// AlreadyDone says that an earlier run had finished.
	AlreadyDone bool
	// Started says that the server took the import on, and Finished that its last commit stands.
	Started, Finished bool
	// LastSent says that the server has been asked for the last commit.
	LastSent bool
	BadRows  int64
	FirstBad *RowError
}

// CallError is a failure of a call to the server, as gRPC gave it.
type CallError struct{ Err error }

func (e *CallError) Error() string { return e.Err.Error() }

// queuedRequests is how far the reader runs ahead of the server.
const queuedRequests = 64

// run is one run of an import, as the receiver of replies sees it.
type run struct {
	options  *Options
	stream   settv1.TransferService_ImportClient
	journal  *journal
	rejects  *rejects // nil unless bad rows are skipped
	progress *Progress

	outcome Outcome
	// waiting holds the bad rows that are not yet looked up in the journal.
	waiting  []*settv1.BadRow
	lastSent atomic.Bool
}

// Import loads files into the database. With an error, the outcome says what stands.
func Import(ctx context.Context, conn grpc.ClientConnInterface, o Options, progress *Progress) (Outcome, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	o.Inputs = nodesFirst(o.Inputs)
	size, err := sizeOf(o.Inputs)
	if err != nil {
		return Outcome{}, err
	}
	progress.size.Store(size)
	schema, err := settv1.NewSchemaServiceClient(conn).GetSchema(ctx, &settv1.GetSchemaRequest{})
	if err != nil {
		return Outcome{}, &CallError{err}
	}
	if err := loadBlobs(ctx, conn, o.Blobs); err != nil {
		return Outcome{}, err
	}
	r := &run{options: &o, progress: progress}
	if r.journal, err = newJournal(o.SkipBadRows); err != nil {
		return Outcome{}, err
	}
	defer r.journal.close()
	earlier, err := r.start(ctx, conn)
	if err != nil {
		return Outcome{}, err
	}
	if o.SkipBadRows && !earlier.GetAcknowledged() {
		if r.rejects, err = openRejects(o.Rejects, o.Inputs); err != nil {
			return r.outcome, err
		}
		defer r.rejects.close()
	}
	err = r.load(ctx, &reader{
		ctx: ctx, options: &o, nodeTypes: declarationsOf(schema.GetNodeTypes()), edgeTypes: declarationsOf(schema.GetEdgeTypes()),
		earlier: earlier, journal: r.journal, progress: progress,
	})
	r.outcome.LastSent = r.lastSent.Load()
	return r.outcome, err
}

// start returns what earlier runs have committed.
func (r *run) start(ctx context.Context, conn grpc.ClientConnInterface) (_ *settv1.ImportProgress, err error) {
	o := r.options
	start := &settv1.ImportStart{Restart: o.Restart, Resume: o.Resume, SkipBadRows: o.SkipBadRows}
	if o.Batch > 0 {
		start.Name = cmp.Or(o.Name, identity(o.Inputs))
	}
	if r.stream, err = settv1.NewTransferServiceClient(conn).Import(ctx); err != nil {
		return nil, &CallError{err}
	}
	_ = r.stream.Send(&settv1.ImportRequest{Step: &settv1.ImportRequest_Start{Start: start}}) // Recv has the cause of a failure
	for {
		reply, err := r.stream.Recv()
		if err != nil {
			return nil, &CallError{err}
		}
		r.waiting = append(r.waiting, reply.GetBadRows()...)
		if p := reply.GetCommitted(); p != nil {
			r.outcome = Outcome{
				Nodes: p.GetNodes(), Relationships: p.GetRelationships(), Rows: p.GetRows(), Earlier: p.GetRows(),
				AlreadyDone: p.GetFinished(), Started: true, Finished: p.GetFinished(),
			}
			if !o.SkipBadRows {
				r.waiting = nil
			}
			return p, nil
		}
	}
}

func (r *run) load(ctx context.Context, files *reader) error {
	requests, read := make(chan *settv1.ImportRequest, queuedRequests), make(chan error, 1)
	files.requests = requests
	go r.send(ctx, requests)
	// Nothing waits for this goroutine after a failure, since it may be stuck in reading a pipe.
	go func() {
		err := cmp.Or(files.run(), r.journal.publish())
		read <- err
		if err != nil {
			close(requests) // the server finishes the parts that it has whole, and ends the call
		}
	}()
	readErr := func() error {
		select {
		case err := <-read:
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	if !r.outcome.AlreadyDone {
		if err := r.listen(); errors.Is(err, io.EOF) {
			return cmp.Or(readErr(), errors.New("the server ended the import early"))
		} else if err != nil {
			return err
		}
	}
	if err := readErr(); err != nil {
		return err
	}
	if err := r.list(math.MaxInt64); err != nil {
		return err
	}
	r.options.Finished(r.outcome)
	if !files.earlier.GetAcknowledged() {
		requests <- &settv1.ImportRequest{Step: &settv1.ImportRequest_Acknowledge{Acknowledge: &settv1.ImportAcknowledge{}}}
	}
	close(requests)
	if _, err := r.stream.Recv(); !errors.Is(err, io.EOF) && r.options.Batch > 0 {
		r.options.Notice("the server did not hear that the import is over. To import these files once more, pass --restart")
	}
	return nil
}

func (r *run) send(ctx context.Context, requests <-chan *settv1.ImportRequest) {
	for {
		select {
		case request, more := <-requests:
			if !more {
				_ = r.stream.CloseSend()
				return
			}
			if request.GetCommit().GetLast() {
				r.lastSent.Store(true)
			}
			_ = r.stream.Send(request) // Recv has the cause of a failure
		case <-ctx.Done():
			return
		}
	}
}

// listen reads the replies until the last commit. It returns io.EOF if the server ends the call without a fault.
func (r *run) listen() error {
	for {
		reply, err := r.stream.Recv()
		if errors.Is(err, io.EOF) {
			return err
		} else if err != nil {
			return &CallError{err}
		}
		if bad := reply.GetBadRows(); len(bad) > 0 && !r.options.SkipBadRows {
			rec, err := r.journal.refused(bad[0], nil)
			if err != nil {
				return err
			}
			return rec.flaw
		}
		r.waiting = append(r.waiting, reply.GetBadRows()...)
		p := reply.GetCommitted()
		r.progress.written.Store(max(r.progress.written.Load(), reply.GetWritten(), p.GetRows()))
		if p == nil {
			continue
		}
		r.outcome.Nodes = p.GetNodes()
		r.outcome.Relationships = p.GetRelationships()
		r.outcome.Rows = p.GetRows()
		if p.GetFinished() {
			r.outcome.Finished = true
			return nil
		}
		if err := r.list(p.GetRows()); err != nil {
			return err
		}
	}
}

// list writes the bad rows among so many of the first rows to the rejects.
func (r *run) list(rows int64) error {
	if r.rejects == nil {
		return nil
	}
	for _, row := range r.waiting {
		rec, err := r.journal.refused(row, r.rejects.add)
		if err != nil {
			return err
		}
		r.rejects.add(rec)
	}
	r.waiting = nil
	if _, err := r.journal.pass(rows, r.rejects.add); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	r.outcome.BadRows, r.outcome.FirstBad = r.rejects.count, r.rejects.first
	return r.rejects.flush()
}
