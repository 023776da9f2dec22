package service

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
)

var blobMiB = flag.Int64("blob-mib", 160, "the size of the blobs whose heap use is measured; 1024 is the full test")

func idOf(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

func noise(seed byte, size int64) io.Reader {
	return io.LimitReader(rand.NewChaCha8([32]byte{seed}), size)
}

func (f fixture) upload(ctx context.Context, content io.Reader, last *settv1.UploadBlobRequest) (*settv1.Blob, error) {
	stream := must(settv1.NewBlobServiceClient(f.conn).UploadBlob(ctx))
	for {
		chunk := make([]byte, 200_000)
		n, err := io.ReadFull(content, chunk)
		if stream.Send(&settv1.UploadBlobRequest{Chunk: chunk[:n]}) != nil || err != nil {
			break
		}
	}
	if last != nil {
		_ = stream.Send(last) // a failure shows in the reply
	}
	reply, err := stream.CloseAndRecv()
	return reply.GetBlob(), err
}

func (f fixture) download(ctx context.Context, m *settv1.DownloadBlobRequest, w io.Writer) error {
	stream := must(settv1.NewBlobServiceClient(f.conn).DownloadBlob(ctx, m))
	for n := 0; ; n++ {
		part, err := stream.Recv()
		switch {
		case errors.Is(err, io.EOF) && n > 0:
			return nil
		case err != nil:
			return err
		case (n == 0) != (part.GetBlob().GetId() == m.GetId()):
			return fmt.Errorf("message %d describes %v", n, part.GetBlob())
		}
		must(w.Write(part.GetChunk()))
	}
}

func TestBlobsGoInByOneDoorAndOutByTheOther(t *testing.T) {
	f := serve(t, nil)
	for i, size := range []int64{0, 1, 256<<10 - 1, 256 << 10, 1 << 20, 2<<20 + 7} {
		content := must(io.ReadAll(noise(byte(i), size)))
		id := idOf(content)
		if i%2 == 0 {
			wantPrefix(t, f.send("POST", "/v1/blobs?expected_id="+id, string(content)), fmt.Sprintf(`200 {"id":"%s","size":%d,"content_type":"application/octet-stream","created":"`, id, size))
		} else if b, err := f.upload(t.Context(), bytes.NewReader(content), &settv1.UploadBlobRequest{ExpectedId: id}); b.GetId() != id || b.GetSize() != size {
			t.Fatalf("%d bytes were stored as %v, %v", size, b, err)
		}
		for _, stretch := range [][2]int64{{0, 0}, {size / 3, size/2 + 1}, {size, 5}} {
			want := content[stretch[0]:]
			if stretch[1] > 0 {
				want = want[:min(stretch[1], int64(len(want)))]
			}
			var got bytes.Buffer
			if err := f.download(t.Context(), &settv1.DownloadBlobRequest{Id: id, Offset: stretch[0], Length: stretch[1]}, &got); err != nil || !bytes.Equal(got.Bytes(), want) {
				t.Errorf("gRPC gave %d bytes for %v of %d: %v", got.Len(), stretch, size, err)
			}
			if got := f.send("GET", fmt.Sprintf("/v1/blobs/%s?offset=%d&length=%d", id, stretch[0], stretch[1]), ""); got != "200 "+string(want) {
				t.Errorf("REST gave %.80q for %v of %d", got, stretch, size)
			}
		}
		wantPrefix(t, f.send("DELETE", "/v1/blobs/"+id, ""), "200 {}")
		wantCode(t, f.download(t.Context(), &settv1.DownloadBlobRequest{Id: id}, io.Discard), status.BlobNotFound)
	}
}

func TestMistakesWithBlobs(t *testing.T) {
	f, db := serveAfter(t, nil, "CREATE NODE TYPE File WITH (content: BLOB)")
	id := idOf([]byte("abc"))
	other := idOf(nil)
	invalid := `400 {"code":"Neo.ClientError.Request.Invalid"`
	wantPrefix(t, f.send("POST", "/v1/blobs?expected_id="+other, "abc"), invalid)
	wantPrefix(t, f.send("POST", "/v1/blobs?id="+id, "abc"), invalid)
	wantPrefix(t, f.send("POST", "/v1/blobs", "abc", "Content-Type", "png"), invalid)
	wantPrefix(t, f.send("POST", "/v1/blobs", "abc", "Content-Type", "multipart/form-data; boundary=x"), invalid)
	for _, last := range []*settv1.UploadBlobRequest{{ExpectedId: other}, {ContentType: "image/png"}} {
		_, err := f.upload(t.Context(), strings.NewReader("abc"), last)
		wantCode(t, err, status.RequestInvalid)
	}
	if rows := must(db.Execute(t.Context(), engine.Request{Query: "SHOW BLOBS"})).Rows; len(rows) > 0 {
		t.Errorf("refused uploads have left %v", rows)
	}

	wantPrefix(t, f.send("POST", "/v1/blobs", "abc", "Content-Type", "application/x-www-form-urlencoded"), `200 {"id":"`+id+`","size":3,"content_type":"application/octet-stream"`)
	for _, path := range []string{strings.ToUpper(id), "abc", id + "?offset=4", id + "?offset=-1", id + "?length=x", id + "?offset=1&offset=2"} {
		wantPrefix(t, f.send("GET", "/v1/blobs/"+path, ""), invalid)
	}
	wantPrefix(t, f.send("GET", "/v1/blobs/"+other+"/metadata", ""), `404 {"code":"Neo.ClientError.Blob.NotFound"`)
	wantPrefix(t, f.send("PUT", "/v1/blobs/"+id, ""), "405")
	wantPrefix(t, f.send("POST", "/v1/query", `{"query": "CREATE (:File {content: '`+id+`'})"}`), "200")
	wantPrefix(t, f.send("DELETE", "/v1/blobs/"+id, ""), `400 {"code":"Neo.ClientError.Blob.InUse"`)
	wantPrefix(t, f.send("GET", "/v1/blobs/"+id, ""), "200 abc")
}

func TestADownloadIsNeverAPageOrScript(t *testing.T) {
	f := serve(t, nil)
	for given, want := range map[string]string{
		"text/html": "application/octet-stream", "image/svg+xml": "application/octet-stream", "text/JavaScript": "application/octet-stream",
		"text/css": "application/octet-stream", "image/png": "image/png", "text/plain; charset=utf-8": "text/plain; charset=utf-8",
	} {
		content := "<p>" + given
		wantPrefix(t, f.send("POST", "/v1/blobs", content, "Content-Type", given), `200 {"id":"`+idOf([]byte(content))+fmt.Sprintf(`","size":%d,"content_type":"%s"`, len(content), strings.ToLower(given)))
		response, err := f.client.Get("http://" + f.HTTPAddr() + "/v1/blobs/" + idOf([]byte(content)))
		must(0, errors.Join(err, response.Body.Close()))
		if h := response.Header; h.Get("Content-Type") != want || h.Get("X-Content-Type-Options") != "nosniff" ||
			!strings.HasPrefix(h.Get("Content-Disposition"), "attachment") || !strings.Contains(h.Get("Content-Security-Policy"), "sandbox") {
			t.Errorf("%s is sent with %v", given, h)
		}
	}
}

func TestABrokenUploadStoresNothing(t *testing.T) {
	f, db := serveAfter(t, func(c *Config) { c.StallTimeout = 200 * time.Millisecond })
	before := must(db.Execute(t.Context(), engine.Request{Query: "RETURN 1"})).Timestamp
	part := string(must(io.ReadAll(noise(0, 3<<20))))
	for _, framing := range []string{"Content-Length: 9000000\r\n\r\n" + part, "Transfer-Encoding: chunked\r\n\r\n300000\r\n" + part + "\r\n"} {
		for _, hangUp := range []bool{true, false} {
			c := must(net.Dial("tcp", f.HTTPAddr())).(*net.TCPConn)
			must(io.WriteString(c, "POST /v1/blobs HTTP/1.1\r\nHost: localhost\r\n"+framing))
			if hangUp {
				must(0, c.CloseWrite())
			}
			if reply := string(must(io.ReadAll(c))); !strings.HasPrefix(reply, "HTTP/1.1 400") {
				t.Errorf("the reply is %.300s", reply)
			}
			must(0, c.Close())
		}
	}
	for _, hangUp := range []bool{true, false} {
		ctx, cancel := context.WithCancel(t.Context())
		stream := must(settv1.NewBlobServiceClient(f.conn).UploadBlob(ctx))
		must(0, stream.Send(&settv1.UploadBlobRequest{Chunk: []byte(part)}))
		if !hangUp {
			wantCode(t, stream.RecvMsg(new(settv1.UploadBlobResponse)), status.TransactionTimedOut)
		}
		cancel()
	}
	f.Drain(t.Context())
	if after := must(db.Execute(t.Context(), engine.Request{Query: "SHOW BLOBS"})); len(after.Rows) > 0 || !after.Timestamp.Equal(before) {
		t.Errorf("something was committed at %v: %v", after.Timestamp, after.Rows)
	}
}

// extraHeap returns how far work raises the heap that collections find alive, and the heap with its garbage.
func extraHeap(work func()) (live, all int64) {
	read := func() (live, all int64) {
		samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}}
		metrics.Read(samples)
		return int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64())
	}
	runtime.GC()
	liveBefore, allBefore := read()
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	for tick := time.Tick(time.Millisecond); ; {
		liveNow, allNow := read()
		live, all = max(live, liveNow-liveBefore), max(all, allNow-allBefore)
		select {
		case <-done:
			return live, all
		case <-tick:
		}
	}
}

// The client shares the process, so its heap counts too.
func TestALargeBlobTakesLittleHeap(t *testing.T) {
	if testing.Short() {
		t.Skip("it moves hundreds of megabytes")
	}
	f, size := serve(t, nil), *blobMiB<<20
	doors := []func(content io.Reader, back io.Writer) (id string){
		func(content io.Reader, back io.Writer) string {
			id := must(f.upload(t.Context(), content, nil)).GetId()
			must(0, f.download(t.Context(), &settv1.DownloadBlobRequest{Id: id}, back))
			return id
		},
		func(content io.Reader, back io.Writer) string {
			exchange := func(method, path string, body io.Reader, reply io.Writer) {
				response, err := f.client.Do(must(http.NewRequest(method, "http://"+f.HTTPAddr()+path, body)))
				must(0, err)
				must(io.Copy(reply, response.Body))
				must(0, response.Body.Close())
			}
			var reply strings.Builder
			exchange("POST", "/v1/blobs", content, &reply)
			id := dig(decode(reply.String()), "id").(string)
			exchange("GET", "/v1/blobs/"+id, nil, back)
			return id
		},
	}
	for i, name := range []string{"gRPC", "REST"} {
		sent := sha256.New()
		received := sha256.New()
		id := ""
		live, all := extraHeap(func() { id = doors[i](io.TeeReader(noise(byte(i), size), sent), received) })
		t.Logf("%s: %d MiB up and down took %d MiB of extra heap, and %d MiB with garbage", name, size>>20, live>>20, all>>20)
		if !slices.Equal(sent.Sum(nil), received.Sum(nil)) || id != hex.EncodeToString(sent.Sum(nil)) {
			t.Errorf("%s: the content has changed on the way", name)
		}
		if live > min(size/4, 100<<20) {
			t.Errorf("%s took %d MiB", name, live>>20)
		}
	}
}
