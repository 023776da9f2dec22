package forward

import (
	"context"
	"io"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/activity"
)

// PutBlob stores content on the leader. accept, if not nil, is given its id first, and can refuse it. here does all that
// on this node, with the reader that it is given.
func (r *Router) PutBlob(ctx context.Context, content io.Reader, contentType string, accept func(id string) error, here func(io.Reader) (Blob, error)) (Blob, error) {
	var stored Blob
	source := &watchedReader{Reader: content}
	err := r.onLeader(ctx, func() bool { return !source.used }, func(term uint64) (err error) {
		if err = r.confirm(ctx, term); err == nil {
			stored, err = here(source)
		}
		return err
	}, func(ctx context.Context, leader string) (err error) {
		stored, err = r.client.putBlob(ctx, leader, source, contentType, accept)
		return err
	})
	if err != nil {
		return Blob{}, activity.Cause(ctx, err)
	}
	return stored, nil
}

// An upload goes to the leader in chunks once that is ready, and ends with sendEnd. The leader then says what id
// the content has, and stores it after sendCommit.
func (c *client) putBlob(ctx context.Context, leader string, content io.Reader, contentType string, accept func(id string) error) (stored Blob, err error) {
	first, lost := &message{Kind: askPutBlob, Blob: &Blob{ContentType: contentType}}, errCallLost
	err = c.call(ctx, leader, first, func() error { return lost }, func(cn *conn) error {
		m, err := cn.Receive()
		if err == nil && m.Kind == sayReady {
			m, err = sendContent(cn, content)
		}
		if err == nil && m.Kind == sayReady && accept != nil {
			err = accept(m.ID)
		}
		if err == nil && m.Kind == sayReady {
			lost = errReplyLost
			m, err = cn.Ask(&message{Kind: sendCommit})
		}
		if err != nil {
			return err
		}
		if m.Failure == nil {
			stored = *m.Blob
		}
		return m.failure()
	})
	return stored, err
}

type watchedReader struct {
	io.Reader
	used bool
}

func (r *watchedReader) Read(p []byte) (int, error) {
	r.used = true
	return r.Reader.Read(p)
}

func sendContent(cn *conn, content io.Reader) (*message, error) {
	for chunk := make([]byte, invariants.Size("forward.chunkBytes", 1<<10, 256<<10)); ; {
		n, failure := content.Read(chunk)
		if err := cn.Send(&message{Kind: sendChunk, Bytes: chunk[:n]}); err != nil {
			return nil, err
		}
		if failure == io.EOF { // a wrapped EOF is a stream that broke
			return cn.Ask(&message{Kind: sendEnd})
		} else if failure != nil {
			return nil, failure
		}
	}
}

// receivedContent asks for the content at the first read, and so only once the upload has been let in.
type receivedContent struct {
	conn         *conn
	asked, ended bool
	rest         []byte
}

func (r *receivedContent) Read(p []byte) (int, error) {
	if !r.asked {
		r.asked = true
		if r.conn.Send(&message{Kind: sayReady}) != nil {
			return 0, errCallLost
		}
	}
	for len(r.rest) == 0 {
		if r.ended {
			return 0, io.EOF
		}
		m, err := r.conn.Receive()
		if err != nil {
			return 0, err
		}
		r.rest, r.ended = m.Bytes, m.Kind == sendEnd
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

func (s *Server) servePutBlob(ctx context.Context, cn *conn, m *message) (*Blob, error) {
	stored, err := s.host.PutBlob(ctx, &receivedContent{conn: cn}, m.Blob.ContentType, func(id string) error {
		_, err := cn.Ask(&message{Kind: sayReady, ID: id})
		return err
	})
	return &stored, err
}

// DeleteBlob deletes a blob on the leader.
func (r *Router) DeleteBlob(ctx context.Context, id string, here func() error) error {
	err := r.onLeader(ctx, always, func(term uint64) error {
		if err := r.confirm(ctx, term); err != nil {
			return err
		}
		return here()
	}, func(ctx context.Context, leader string) error {
		_, err := r.client.ask(ctx, leader, &message{Kind: askDeleteBlob, ID: id}, errReplyLost)
		return err
	})
	if err != nil {
		return status.Of(err)
	}
	return nil
}
