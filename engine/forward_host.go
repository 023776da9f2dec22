package engine

import (
	"context"
	"io"
	"time"

	"github.com/settdb/sett/engine/internal/activity"
	"github.com/settdb/sett/engine/internal/forward"
	"github.com/settdb/sett/engine/internal/importer"
)

// forwardHost implements [forward.Host].
type forwardHost struct{ *DB }

func (h forwardHost) Stream(ctx context.Context, request forward.Request, receiver forward.Receiver) (forward.Summary, error) {
	summary, err := h.DB.Stream(ctx, Request(request), receiver)
	return summaryToWire(summary), err
}

func (h forwardHost) Begin(ctx context.Context, readOnly bool, after time.Time) (string, error) {
	t, err := h.DB.Begin(ctx, TxOptions{ReadOnly: readOnly, After: after})
	if err != nil {
		return "", err
	}
	return t.id, nil
}

func (h forwardHost) Transaction(ctx context.Context, id string) (forward.HostTx, error) {
	t, err := h.DB.Transaction(ctx, id)
	if err != nil {
		return nil, err
	}
	return forwardHostTx{t}, nil
}

func (h forwardHost) PutBlob(ctx context.Context, content io.Reader, contentType string, accept func(id string) error) (forward.Blob, error) {
	stored, err := h.DB.PutBlob(ctx, content, BlobOptions{ContentType: contentType, Accept: accept})
	return forward.Blob(stored), err
}

func (h forwardHost) Import(ctx context.Context, options importer.Options, load func(importer.Loader) error) error {
	return h.routeImport(ctx, options, load)
}

// forwardHostTx implements [forward.HostTx].
type forwardHostTx struct{ *Tx }

func (t forwardHostTx) Stream(ctx context.Context, request forward.Request, receiver forward.Receiver) (forward.Summary, error) {
	summary, err := t.Tx.Stream(ctx, Request(request), receiver)
	return summaryToWire(summary), err
}

func (t forwardHostTx) Explain(ctx context.Context, request forward.Request) (*forward.Explanation, error) {
	explanation, err := t.Tx.Explain(ctx, Request(request))
	return explanationToWire(explanation), err
}

func (t forwardHostTx) Terminate() { t.activity.Terminate(activity.ErrEnded) }
