package rest

import (
	"context"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/plainjson"
)

const (
	blobsPath    = "/v1/blobs"
	blobPath     = blobsPath + "/{id}"
	metadataPath = blobPath + "/metadata"

	bytesType   = "application/octet-stream"
	uploadChunk = 64 << 10
)

// blobRoutes are served by hand: the gateway can neither stream in process nor take a body as it is.
func blobRoutes() []route {
	rpc := settv1.File_sett_v1_blob_proto.Services().ByName("BlobService").Methods().ByName
	return []route{
		{http.MethodPost, blobsPath, rpc("UploadBlob"), "Store the body as a blob, with the request's Content-Type"},
		{http.MethodGet, blobPath, rpc("DownloadBlob"), "Download a blob"},
		{http.MethodGet, metadataPath, rpc("GetBlobMetadata"), "Describe a blob"},
		{http.MethodDelete, blobPath, rpc("DeleteBlob"), "Delete a blob that no property refers to"},
	}
}

// describeBlobRoute completes an operation of the OpenAPI document whose bodies are not its RPC's messages, and
// returns its response. For any other it returns nil.
func describeBlobRoute(r route, operation object, schemas plainjson.Schemas) object {
	content := object{"type": "string", "format": "binary"}
	query := func(name, kind, description string) object {
		return object{"name": name, "in": "query", "description": description, "schema": object{"type": kind}}
	}
	switch {
	case r.path == blobPath && r.method == http.MethodGet:
		operation["parameters"] = append(operation["parameters"].([]object),
			query("offset", "integer", "How many bytes to skip"), query("length", "integer", "The most bytes to send"))
		return response("The content. It is whole if it is as long as Content-Length says.", "*/*", content)
	case r.path == blobsPath:
		operation["requestBody"] = object{"required": true, "content": object{"*/*": object{"schema": content}}}
		operation["parameters"] = []object{query("expected_id", "string", "The id that the body must have, or nothing is stored")}
	case r.path != metadataPath:
		return nil
	}
	return response("Done", jsonType, schemas.Reply((&settv1.Blob{}).ProtoReflect().Descriptor()))
}

// blobDoor serves the routes of blobs through the interceptors.
type blobDoor struct{ intercepted }

func handleBlobs(mux *runtime.ServeMux, handlers handler.Set) error {
	d := blobDoor{intercepted{handlers: handlers}}
	handle := func(method, path string, serve func(context.Context, *exchange, string, url.Values) error, fields ...string) error {
		return mux.HandlePath(method, path, func(_ http.ResponseWriter, r *http.Request, path map[string]string) {
			x := exchangeOf(r.Context())
			query, err := queryOf(r, fields)
			if err == nil {
				err = serve(r.Context(), x, path["id"], query)
			}
			// Once content is being sent, an error would pass for more of it. The reply falls short of its
			// Content-Length instead, and the server closes the connection.
			if err != nil && !x.replying {
				x.fail(err)
			}
		})
	}
	return errors.Join(
		handle(http.MethodPost, blobsPath, d.upload, "expected_id"),
		handle(http.MethodGet, blobPath, d.download, "offset", "length"),
		handle(http.MethodGet, metadataPath, d.describe),
		handle(http.MethodDelete, blobPath, d.remove),
	)
}

func queryOf(r *http.Request, fields []string) (url.Values, error) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, status.Errorf(status.RequestInvalid, "the URL cannot be read after the ?: %v", err)
	}
	for name, values := range query {
		if !slices.Contains(fields, name) || len(values) > 1 || values[0] == "" {
			return nil, status.Errorf(status.RequestInvalid, "%.40q in the URL is unknown, repeated or empty. This route takes %q", name, fields)
		}
	}
	return query, nil
}

func (x *exchange) reply(m proto.Message) error {
	x.Header().Set("Content-Type", jsonType)
	_, err := x.Write(append(x.style.Append(nil, m), '\n'))
	return err
}

func (d blobDoor) describe(ctx context.Context, x *exchange, id string, _ url.Values) error {
	m, err := call(ctx, d.intercepted, settv1.BlobService_GetBlobMetadata_FullMethodName, &settv1.GetBlobMetadataRequest{Id: id}, d.handlers.Blobs.GetBlobMetadata)
	if err != nil {
		return err
	}
	return x.reply(m.GetBlob())
}

func (d blobDoor) remove(ctx context.Context, x *exchange, id string, _ url.Values) error {
	m, err := call(ctx, d.intercepted, settv1.BlobService_DeleteBlob_FullMethodName, &settv1.DeleteBlobRequest{Id: id}, d.handlers.Blobs.DeleteBlob)
	if err != nil {
		return err
	}
	return x.reply(m)
}

func (d blobDoor) upload(ctx context.Context, x *exchange, _ string, query url.Values) error {
	first := &settv1.UploadBlobRequest{ExpectedId: query.Get("expected_id"), ContentType: x.contentType}
	switch name, _, _ := mime.ParseMediaType(first.GetContentType()); name {
	case "application/x-www-form-urlencoded": // what curl calls any body
		first.ContentType = ""
	case "multipart/form-data":
		return status.Errorf(status.RequestInvalid, "the body is a form, and would be stored with the form's framing. Send the content alone, as curl --data-binary or -T does")
	}
	info := &grpc.StreamServerInfo{FullMethod: settv1.BlobService_UploadBlob_FullMethodName, IsClientStream: true}
	return d.handlers.Stream(d.handlers.Blobs, &blobStream{ctx: ctx, x: x, first: first}, info, func(_ any, stream grpc.ServerStream) error {
		return d.handlers.Blobs.UploadBlob(&grpc.GenericServerStream[settv1.UploadBlobRequest, settv1.UploadBlobResponse]{ServerStream: stream})
	})
}

func (d blobDoor) download(ctx context.Context, x *exchange, id string, query url.Values) (err error) {
	m := &settv1.DownloadBlobRequest{Id: id}
	for name, field := range map[string]*int64{"offset": &m.Offset, "length": &m.Length} {
		if !query.Has(name) {
			continue
		}
		if *field, err = strconv.ParseInt(query.Get(name), 10, 64); err != nil {
			return status.Errorf(status.RequestInvalid, "the %s is a number of bytes, not %.40q", name, query.Get(name))
		}
	}
	info := &grpc.StreamServerInfo{FullMethod: settv1.BlobService_DownloadBlob_FullMethodName, IsServerStream: true}
	return d.handlers.Stream(d.handlers.Blobs, &blobStream{ctx: ctx, x: x, wanted: m}, info, func(_ any, stream grpc.ServerStream) error {
		return d.handlers.Blobs.DownloadBlob(m, &grpc.GenericServerStream[settv1.DownloadBlobRequest, settv1.DownloadBlobResponse]{ServerStream: stream})
	})
}

// blobStream is the body of a request as the stream of an upload, or that of a reply as the stream of a download.
type blobStream struct {
	ctx    context.Context
	x      *exchange
	wanted *settv1.DownloadBlobRequest

	first    *settv1.UploadBlobRequest // nil once it is received
	buffer   []byte                    // the handler is done with a chunk when it asks for the next
	received int64
}

func (s *blobStream) RecvMsg(message any) error {
	m := message.(*settv1.UploadBlobRequest)
	if s.first != nil {
		proto.Merge(m, s.first)
		s.first, s.buffer = nil, make([]byte, uploadChunk)
		return nil
	}
	n, err := s.x.Read(s.buffer)
	m.Chunk, s.received = s.buffer[:n], s.received+int64(n)
	switch {
	case err == nil, errors.Is(err, io.EOF) && n > 0:
		return nil
	case errors.Is(err, io.EOF):
		return io.EOF
	case errors.Is(err, os.ErrDeadlineExceeded):
		return status.Errorf(status.RequestInvalid,
			"nothing was stored: the body stopped after %d bytes, for the %s that --stall-timeout allows", s.received, s.x.options.StallTimeout)
	default:
		return status.Errorf(status.RequestInvalid, "nothing was stored: the body broke off after %d bytes: %v", s.received, err)
	}
}

func (s *blobStream) SendMsg(message any) error {
	m, downloads := message.(*settv1.DownloadBlobResponse)
	if !downloads {
		return s.x.reply(message.(*settv1.UploadBlobResponse).GetBlob())
	}
	if b := m.GetBlob(); b != nil {
		length := b.GetSize() - s.wanted.GetOffset()
		if s.wanted.GetLength() > 0 {
			length = min(length, s.wanted.GetLength())
		}
		h := s.x.Header()
		h.Set("Content-Length", strconv.FormatInt(length, 10))
		h.Set("Content-Type", inertType(b.GetContentType()))
		// Anyone who may write chose these bytes. A browser is to save them, and never to run them in this origin.
		h.Set("Content-Disposition", `attachment; filename="`+b.GetId()+`"`)
		h.Set("Content-Security-Policy", "default-src 'none'; sandbox")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
	}
	_, err := s.x.Write(m.GetChunk())
	return err
}

func (s *blobStream) Context() context.Context     { return s.ctx }
func (s *blobStream) SetHeader(metadata.MD) error  { return nil }
func (s *blobStream) SendHeader(metadata.MD) error { return nil }
func (s *blobStream) SetTrailer(metadata.MD)       {}
