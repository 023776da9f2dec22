package engine

import (
	"context"
	"io"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/activity"
)

// An upload goes to the leader in chunks once that is ready, and ends with sendEnd. The leader then says what id
// the content has, and stores it after sendCommit.
func (c *clustered) putBlob(ctx context.Context, content io.Reader, options BlobOptions) (stored Blob, err error) {
	source, lost := &watchedReader{Reader: content}, errCallLost
	err = c.onLeader(ctx, func() bool { return !source.used }, func(reign uint64) (err error) {
		if err = c.confirm(ctx, reign); err == nil {
			stored, err = c.db.putBlob(ctx, source, options)
		}
		return err
	}, func(ctx context.Context, leader string) error {
		first := &errand{Kind: askPutBlob, Blob: &Blob{ContentType: options.ContentType}}
		return c.call(ctx, leader, first, func() error { return lost }, func(l *line) error {
			m, err := l.Receive()
			if err == nil && m.Kind == sayReady {
				m, err = sendContent(l, source)
			}
			if err == nil && m.Kind == sayReady && options.Accept != nil {
				err = options.Accept(m.ID)
			}
			if err == nil && m.Kind == sayReady {
				lost = errReplyLost
				m, err = l.Ask(&errand{Kind: sendCommit})
			}
			if err != nil {
				return err
			}
			if m.Failure == nil {
				stored = *m.Blob
			}
			return m.failure()
		})
	})
	if err != nil {
		return Blob{}, activity.Cause(ctx, err)
	}
	return stored, nil
}

type watchedReader struct {
	io.Reader
	used bool
}

func (r *watchedReader) Read(p []byte) (int, error) {
	r.used = true
	return r.Reader.Read(p)
}

func sendContent(l *line, content io.Reader) (*errand, error) {
	for chunk := make([]byte, 256<<10); ; {
		n, failure := content.Read(chunk)
		if err := l.Send(&errand{Kind: sendChunk, Bytes: chunk[:n]}); err != nil {
			return nil, err
		}
		if failure == io.EOF { // a wrapped EOF is a stream that broke
			return l.Ask(&errand{Kind: sendEnd})
		} else if failure != nil {
			return nil, failure
		}
	}
}

// receivedContent asks for the content at the first read, and so only once the upload has been let in.
type receivedContent struct {
	line         *line
	asked, ended bool
	rest         []byte
}

func (r *receivedContent) Read(p []byte) (int, error) {
	if !r.asked {
		if r.asked = true; r.line.Send(&errand{Kind: sayReady}) != nil {
			return 0, errCallLost
		}
	}
	for len(r.rest) == 0 {
		if r.ended {
			return 0, io.EOF
		}
		m, err := r.line.Receive()
		if err != nil {
			return 0, err
		}
		r.rest, r.ended = m.Bytes, m.Kind == sendEnd
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

func (c *clustered) servePutBlob(ctx context.Context, l *line, m *errand) (*Blob, error) {
	stored, err := c.db.PutBlob(ctx, &receivedContent{line: l}, BlobOptions{ContentType: m.Blob.ContentType, Accept: func(id string) error {
		_, err := l.Ask(&errand{Kind: sayReady, ID: id})
		return err
	}})
	return &stored, err
}

func (c *clustered) deleteBlob(ctx context.Context, id string) error {
	err := c.onLeader(ctx, always, func(reign uint64) error {
		if err := c.confirm(ctx, reign); err != nil {
			return err
		}
		return c.db.deleteBlob(ctx, id)
	}, func(ctx context.Context, leader string) error {
		_, err := c.ask(ctx, leader, &errand{Kind: askDeleteBlob, ID: id}, errReplyLost)
		return err
	})
	if err != nil {
		return status.Of(err)
	}
	return nil
}
