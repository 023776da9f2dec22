package engine

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/activity"
)

// carriedImport is the options of an import, or some of its rows.
type carriedImport struct {
	Name                         string
	Restart, Resume, SkipBadRows bool

	Names                    [][]string
	Rows                     []uint32
	Starts, Ends, VersionsOf []int64
	Columns                  []carriedColumn
}

type carriedColumn struct {
	Key    string
	Rows   []uint32
	Values carried
}

func carryRows(r ImportRows) *errand {
	c := &carriedImport{Names: r.Names, Rows: r.Rows, Starts: r.Starts, Ends: r.Ends, VersionsOf: r.VersionsOf}
	for _, column := range r.Columns {
		c.Columns = append(c.Columns, carriedColumn{column.Key, column.Rows, carry(value.List(column.Values...))})
	}
	return &errand{Kind: sendRows, Import: c}
}

func (c *carriedImport) addTo(im *Importer) error {
	r := ImportRows{Names: c.Names, Rows: c.Rows, Starts: c.Starts, Ends: c.Ends, VersionsOf: c.VersionsOf}
	for _, column := range c.Columns {
		values, err := column.Values.value()
		if err != nil {
			return err
		}
		r.Columns = append(r.Columns, ImportColumn{column.Key, column.Rows, values.List()})
	}
	return im.Add(r)
}

// remoteImport is an import that the leader runs. That answers each step with sayReady, or ends the import, and
// sends news at any time.
type remoteImport struct {
	line  *line
	ready chan struct{}
	done  chan struct{}
	err   error // set before done is closed
}

func (r *remoteImport) listen(report func(ImportNews) error) {
	defer close(r.done)
	for r.err == nil {
		var m *errand
		switch m, r.err = r.line.Receive(); {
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
	r.line.Close()
}

func (r *remoteImport) await() error {
	select {
	case <-r.ready:
		return nil
	case <-r.done:
		return r.err
	}
}

func (r *remoteImport) step(m *errand) error {
	select {
	case <-r.done:
	default:
		_ = r.line.Send(m) // listen hears of a failure
	}
	return r.await()
}

func (c *clustered) runImport(ctx context.Context, o ImportOptions, load func(*Importer) error) error {
	var begun atomic.Bool
	report := o.Report
	if report != nil {
		o.Report = func(news ImportNews) error {
			begun.Store(true)
			return report(news)
		}
	}
	start := func(im *Importer) error {
		begun.Store(true)
		return load(im)
	}
	err := c.onLeader(ctx, func() bool { return !begun.Load() }, func(reign uint64) error {
		if err := c.confirm(ctx, reign); err != nil {
			return err
		}
		return c.db.runImport(ctx, o, start)
	}, func(ctx context.Context, leader string) error {
		first := &errand{Kind: askImport, Import: &carriedImport{Name: o.Name, Restart: o.Restart, Resume: o.Resume, SkipBadRows: o.SkipBadRows}}
		return c.call(ctx, leader, first, func() error { return errReplyLost }, func(l *line) error {
			r := &remoteImport{line: l, ready: make(chan struct{}, 1), done: make(chan struct{})}
			go r.listen(o.Report)
			err := r.await()
			if err == nil {
				err = start(&Importer{remote: r})
			}
			ended := r.step(&errand{Kind: sendEnd})
			return cmp.Or(ended, err) // a part that failed in flight came before whatever load met
		})
	})
	if err != nil {
		return activity.Cause(ctx, err)
	}
	return nil
}

func (c *clustered) serveImport(ctx context.Context, l *line, first *errand) error {
	o := ImportOptions{
		Name: first.Import.Name, Restart: first.Import.Restart, Resume: first.Import.Resume, SkipBadRows: first.Import.SkipBadRows,
		Report: func(news ImportNews) error { return l.Send(&errand{Kind: sayNews, News: &news}) },
	}
	return c.db.Import(ctx, o, func(im *Importer) error {
		for {
			m, err := l.Ask(&errand{Kind: sayReady})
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
