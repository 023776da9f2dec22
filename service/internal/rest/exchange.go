package rest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/internal/neo4jhttp"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

const (
	jsonType  = "application/json"
	linesType = "application/x-ndjson"

	// Content-Length is believed up to here. Beyond it, memory is taken as the bytes really come.
	trustedLength = 1 << 20
	// So much of a body over the limit is read and dropped, since many clients read no reply until they have sent it all.
	maxDiscarded = 64 << 20
	// A client has the stall timeout for each piece of this size.
	writePiece = 64 << 10
)

// exchange is one request and its reply. grpc-gateway hands its marshaler only the body, and its other hooks
// only the context, so the exchange stands in as the body and is in the context as well.
type exchange struct {
	http.ResponseWriter
	body    io.ReadCloser
	request *http.Request
	options *Options

	// contentType is the request's header, which the gateway must not see.
	contentType string
	// style is what the request asked for.
	style plainjson.Style
	// unreadable is why the body was refused. The gateway passes on only the text of such an error.
	unreadable error
	// replying is set once the HTTP status can no longer change.
	replying bool
}

type exchangeKey struct{}

func newExchange(w http.ResponseWriter, r *http.Request, options *Options) (*exchange, *http.Request) {
	x := &exchange{ResponseWriter: w, body: r.Body, options: options}
	x.request = r.WithContext(context.WithValue(r.Context(), exchangeKey{}, x))
	x.request.Body = x
	return x, x.request
}

func exchangeOf(ctx context.Context) *exchange { return ctx.Value(exchangeKey{}).(*exchange) }

func (x *exchange) deadline() time.Time { return time.Now().Add(x.options.StallTimeout) }

// Read reads the body, and gives the client more time whenever more is to come.
func (x *exchange) Read(p []byte) (int, error) {
	n, err := x.body.Read(p)
	if err == nil {
		err = http.NewResponseController(x.ResponseWriter).SetReadDeadline(x.deadline())
	}
	return n, err
}

func (x *exchange) Close() error { return x.body.Close() }

// Decode reads the body into a request message, whatever its Content-Type: curl -d claims to send a form.
func (x *exchange) Decode(into any) error {
	message := into.(proto.Message)
	text, err := x.readBody()
	if err == nil && x.request.URL.RawQuery != "" {
		err = status.Errorf(status.RequestInvalid, "this route reads nothing from the URL after the ?. Put the fields in the JSON body")
	}
	if err == nil {
		err = plainjson.Unmarshal(text, message, x.options.JSON)
	}
	if m, ok := message.(interface{ GetTyped() bool }); ok {
		x.style.Typed = m.GetTyped()
	}
	x.unreadable = err
	return err
}

func (x *exchange) readBody() ([]byte, error) {
	declared, maxBytes := x.request.ContentLength, x.options.MaxRequest
	if declared > maxBytes {
		if x.request.Header.Get("Expect") == "" && declared <= maxBytes+maxDiscarded {
			_, _ = io.Copy(io.Discard, x)
		}
		return nil, handler.RequestTooLarge(maxBytes)
	}
	text := bytes.NewBuffer(make([]byte, 0, min(declared, trustedLength)+bytes.MinRead))
	switch n, err := text.ReadFrom(io.LimitReader(x, maxBytes+1)); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, status.Errorf(status.RequestInvalid,
			"the body stopped after %d bytes, for the %s that --stall-timeout allows. Send all that Content-Length promises", n, x.options.StallTimeout)
	case err != nil:
		return nil, status.Errorf(status.RequestInvalid, "the body broke off after %d bytes: %v", n, err)
	case n > maxBytes:
		_, _ = io.CopyN(io.Discard, x, maxDiscarded)
		return nil, handler.RequestTooLarge(maxBytes)
	}
	return text.Bytes(), nil
}

// Write fails if the client stops reading. That is the caller's doing, so the error is a cancellation.
func (x *exchange) Write(p []byte) (written int, err error) {
	x.replying = true
	for piece := range slices.Chunk(p, writePiece) {
		_ = http.NewResponseController(x.ResponseWriter).SetWriteDeadline(x.deadline())
		n, err := x.ResponseWriter.Write(piece)
		written += n
		if err != nil {
			return written, fmt.Errorf("%w: %w", context.Canceled, err)
		}
	}
	return written, nil
}

// fail replies with an error. In a stream that has begun, the error is the last line.
func (x *exchange) fail(err error) {
	code := wire.CodesOf(status.Of(err).Code).HTTP
	if code == http.StatusUnauthorized {
		challenge := `Basic realm="Neo4j"` // Neo4j's clients expect this realm
		if x.request.Header.Get("X-Requested-With") != "" {
			challenge = `Bearer realm="Sett"` // for Basic, a browser would open a dialog over the page's own form
		}
		x.Header().Set("WWW-Authenticate", challenge)
	}
	if neo4jhttp.Handles(x.request.URL.Path) {
		neo4jhttp.Fail(x, err)
		return
	}
	body := x.style.Append(nil, wire.EncodeError(err))
	if x.replying {
		body = fmt.Appendf(nil, `{"error":%s}`, body)
	} else {
		x.Header().Set("Content-Type", jsonType)
		x.WriteHeader(code)
	}
	_, _ = x.Write(append(body, '\n'))
}
