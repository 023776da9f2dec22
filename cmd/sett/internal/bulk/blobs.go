package bulk

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"google.golang.org/grpc"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// blobIndex is a JSON object that gives the media type of each blob. The other files are named by their ids.
const blobIndex = "index.json"

var blobID = regexp.MustCompile(`^[0-9a-f]{64}$`)

// SaveBlobs downloads blobs into a new directory, if there are any.
func SaveBlobs(ctx context.Context, conn grpc.ClientConnInterface, blobs []*settv1.Blob, dir string) error {
	if len(blobs) == 0 {
		return nil
	}
	if err := os.Mkdir(dir, 0o700); err != nil {
		return err
	}
	types := map[string]string{}
	for _, b := range blobs {
		types[b.GetId()] = b.GetContentType()
		if !blobID.MatchString(b.GetId()) {
			return fmt.Errorf("the server lists %.80q, which is not the id of a blob", b.GetId())
		}
		err := writeSynced(filepath.Join(dir, b.GetId()), func(w io.Writer) error { return download(ctx, conn, b.GetId(), w) })
		if err != nil {
			return err
		}
	}
	return writeSynced(filepath.Join(dir, blobIndex), func(w io.Writer) error { return json.NewEncoder(w).Encode(types) })
}

func writeSynced(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Sync(), file.Close())
}

func download(ctx context.Context, conn grpc.ClientConnInterface, id string, w io.Writer) error {
	stream, err := settv1.NewBlobServiceClient(conn).DownloadBlob(ctx, &settv1.DownloadBlobRequest{Id: id})
	for err == nil {
		var part *settv1.DownloadBlobResponse
		part, err = stream.Recv()
		if _, err := w.Write(part.GetChunk()); err != nil {
			return err
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return &CallError{err}
}

func loadBlobs(ctx context.Context, conn grpc.ClientConnInterface, dir string) error {
	if dir == "" {
		return nil
	}
	var types map[string]string
	index, err := os.ReadFile(filepath.Join(dir, blobIndex))
	if err == nil {
		err = json.Unmarshal(index, &types)
	}
	if err != nil {
		return fmt.Errorf("%s is not the blobs of an export: %w", dir, err)
	}
	for _, id := range slices.Sorted(maps.Keys(types)) {
		if !blobID.MatchString(id) {
			return fmt.Errorf("%s lists %.80q, which is not the id of a blob", filepath.Join(dir, blobIndex), id)
		}
		if err := upload(ctx, conn, filepath.Join(dir, id), &settv1.UploadBlobRequest{ExpectedId: id, ContentType: types[id]}); err != nil {
			return err
		}
	}
	return nil
}

// upload sends first, and then the file.
func upload(ctx context.Context, conn grpc.ClientConnInterface, path string, first *settv1.UploadBlobRequest) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it is only read
	stream, err := settv1.NewBlobServiceClient(conn).UploadBlob(ctx)
	if err != nil {
		return &CallError{err}
	}
	for next := first; stream.Send(next) == nil; { // CloseAndRecv has the cause of a failure
		chunk, err := io.ReadAll(io.LimitReader(file, 256<<10))
		if err != nil {
			return err
		}
		next = (&settv1.UploadBlobRequest{Chunk: chunk})
		if len(chunk) == 0 {
			break
		}
	}
	if _, err := stream.CloseAndRecv(); err != nil {
		return &CallError{err}
	}
	return nil
}
