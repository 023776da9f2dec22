package sett_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/settdb/sett/clients/internal/fixture"
)

func TestBlobs(t *testing.T) {
	ctx, c := t.Context(), connect(t, fixture.Open(t))
	content := must(io.ReadAll(io.LimitReader(rand.NewChaCha8([32]byte{}), 5<<20)))
	id := fmt.Sprintf("%x", sha256.Sum256(content))

	// A source that fails stores nothing, even with the error that io.ReadFull gives for a short last chunk.
	equal(t, errorOf(c.UploadBlob(ctx, io.MultiReader(bytes.NewReader(content), iotest.ErrReader(io.ErrUnexpectedEOF)), "")), io.ErrUnexpectedEOF)
	wantCode(t, errorOf(c.DescribeBlob(ctx, id)), "NotFound")

	blob, got := must(c.UploadBlob(ctx, bytes.NewReader(content), "image/png")), new(bytes.Buffer)
	equal(t, []any{blob.ID, blob.Size, blob.ContentType}, []any{id, int64(len(content)), "image/png"})
	equal(t, must(c.DescribeBlob(ctx, id)), blob)
	equal(t, must(c.DownloadBlob(ctx, got, id)), blob)
	equal(t, bytes.Equal(got.Bytes(), content), true)
	got.Reset()
	must(c.DownloadBlobRange(ctx, got, id, 1<<20, 3))
	equal(t, got.Bytes(), content[1<<20:][:3])

	equal(t, c.DeleteBlob(ctx, id), nil)
	wantCode(t, errorOf(c.DownloadBlob(ctx, io.Discard, id)), "NotFound")
	equal(t, must(c.DownloadBlob(ctx, io.Discard, must(c.UploadBlob(ctx, strings.NewReader(""), "")).ID)).Size, int64(0))
	wantCode(t, errorOf(c.DownloadBlob(ctx, io.Discard, must(c.UploadBlob(ctx, strings.NewReader("x"), "test/damaged")).ID)), "StorageDamageDetected")
}
