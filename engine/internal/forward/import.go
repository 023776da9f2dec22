package forward

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/importer"
)

// wireImport is the options of an import, or some of its rows.
type wireImport struct {
	Name                         string
	Restart, Resume, SkipBadRows bool

	Names                    [][]string
	Rows                     []uint32
	Starts, Ends, VersionsOf []int64
	Columns                  []wireColumn
}

type wireColumn struct {
	Key    string
	Rows   []uint32
	Values wireValue
}

func rowsMessage(r importer.Rows) *message {
	c := &wireImport{Names: r.Names, Rows: r.Rows, Starts: r.Starts, Ends: r.Ends, VersionsOf: r.VersionsOf}
	for _, col := range r.Columns {
		c.Columns = append(c.Columns, wireColumn{col.Key, col.Rows, toWire(value.List(col.Values...))})
	}
	return &message{Kind: sendRows, Import: c}
}

func (c *wireImport) addTo(im importer.Loader) error {
	r := importer.Rows{Names: c.Names, Rows: c.Rows, Starts: c.Starts, Ends: c.Ends, VersionsOf: c.VersionsOf}
	for _, col := range c.Columns {
		values, err := col.Values.value()
		if err != nil {
			return err
		}
		r.Columns = append(r.Columns, importer.Column{Key: col.Key, Rows: col.Rows, Values: values.List()})
	}
	return im.Add(r)
}

// remoteImport is the loader of an import that the leader runs. That answers each step with sayReady, or ends the import, and
// sends updates at any time.
type remoteImport struct {
	conn  *conn
	ready chan struct{} // holds the one answer that a step is owed
	done  chan struct{} // closed when listen returns
	err   error         // set before done is closed
}

func (r *remoteImport) Add(rows importer.Rows) error { return r.step(rowsMessage(rows)) }

func (r *remoteImport) Commit(checkpoint []byte, last bool) error {
	return r.step(&message{Kind: sendCommit, Bytes: checkpoint, Last: last})
}

func (r *remoteImport) Acknowledge() error { return r.step(&message{Kind: sendAcknowledge}) }

func (r *remoteImport) listen(report func(importer.Update) error) {
	defer close(r.done)
	for r.err == nil {
		var m *message
		switch m, r.err = r.conn.Receive(); {
		case r.err != nil:
		case m.Kind == sayReady:
			r.ready <- struct{}{}
		case m.Kind == sayDone:
			r.err = m.failure()
			return
		case report != nil:
			r.err = report(*m.News)
		}
	}
	r.conn.Close()
}

func (r *remoteImport) await() error {
	select {
	case <-r.ready:
		return nil
	case <-r.done:
		return r.err
	}
}

func (r *remoteImport) step(m *message) error {
	select {
	case <-r.done:
	default:
		_ = r.conn.Send(m) // listen hears of a failure
	}
	return r.await()
}

// Import runs an import on the leader. here has the signature of [Host.Import].
func (r *Router) Import(ctx context.Context, o importer.Options, load func(importer.Loader) error,
	here func(context.Context, importer.Options, func(importer.Loader) error) error,
) error {
	var begun atomic.Bool
	report := o.Report
	if report != nil {
		o.Report = func(update importer.Update) error {
			begun.Store(true)
			return report(update)
		}
	}
	start := func(loader importer.Loader) error {
		begun.Store(true)
		return load(loader)
	}
	err := r.onLeader(ctx, func() bool { return !begun.Load() }, func(term uint64) error {
		if err := r.confirm(ctx, term); err != nil {
			return err
		}
		return here(ctx, o, start)
	}, func(ctx context.Context, leader string) error {
		return r.client.runImport(ctx, leader, o, start)
	})
	if err != nil {
		return activity.Cause(ctx, err)
	}
	return nil
}

func (c *client) runImport(ctx context.Context, leader string, o importer.Options, load func(importer.Loader) error) error {
	first := &message{Kind: askImport, Import: &wireImport{Name: o.Name, Restart: o.Restart, Resume: o.Resume, SkipBadRows: o.SkipBadRows}}
	return c.call(ctx, leader, first, func() error { return errReplyLost }, func(cn *conn) error {
		r := &remoteImport{conn: cn, ready: make(chan struct{}, 1), done: make(chan struct{})}
		go r.listen(o.Report)
		err := r.await()
		if err == nil {
			err = load(r)
		}
		ended := r.step(&message{Kind: sendEnd})
		return cmp.Or(ended, err) // a part that failed in flight came before whatever load met
	})
}

func (s *Server) serveImport(ctx context.Context, cn *conn, first *message) error {
	o := importer.Options{
		Name: first.Import.Name, Restart: first.Import.Restart, Resume: first.Import.Resume, SkipBadRows: first.Import.SkipBadRows,
		Report: func(update importer.Update) error { return cn.Send(&message{Kind: sayUpdate, News: &update}) },
	}
	return s.host.Import(ctx, o, func(im importer.Loader) error {
		for {
			m, err := cn.Ask(&message{Kind: sayReady})
			switch {
			case err != nil:
			case m.Kind == sendRows:
				err = m.Import.addTo(im)
			case m.Kind == sendCommit:
				err = im.Commit(m.Bytes, m.Last)
			case m.Kind == sendAcknowledge:
				err = im.Acknowledge()
			default:
				return nil
			}
			if err != nil {
				return err
			}
		}
	})
}
