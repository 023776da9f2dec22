package compat

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// pack returns a directory as a tar file that names no owner and no time.
func pack(t *testing.T, dir string) []byte {
	t.Helper()
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() {
			return archive.WriteHeader(&tar.Header{Name: name + "/", Typeflag: tar.TypeDir, Mode: 0o700})
		}
		content := readFile(t, filepath.Join(dir, name))
		check(t, archive.WriteHeader(&tar.Header{Name: name, Size: int64(len(content)), Mode: 0o600}))
		_, err = io.WriteString(archive, content)
		return err
	}))
	check(t, archive.Close())
	return packed.Bytes()
}

func unpack(t *testing.T, packed []byte, dir string) {
	t.Helper()
	archive := tar.NewReader(bytes.NewReader(packed))
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		check(t, err)
		path := filepath.Join(dir, header.Name)
		if header.Typeflag == tar.TypeDir {
			check(t, os.MkdirAll(path, 0o700))
			continue
		}
		content, err := io.ReadAll(archive)
		check(t, err)
		writeSparse(t, path, content)
	}
}

// writeSparse leaves a hole for each block of zeros, which is most of the logs of a server that was killed.
func writeSparse(t *testing.T, path string, content []byte) {
	t.Helper()
	file, err := os.Create(path)
	check(t, err)
	zeros := make([]byte, 64<<10)
	offset := int64(0)
	for block := range slices.Chunk(content, len(zeros)) {
		if !bytes.Equal(block, zeros) {
			_, err := file.WriteAt(block, offset)
			check(t, err)
		}
		offset += int64(len(block))
	}
	check(t, errors.Join(file.Truncate(offset), file.Close()))
}

func writeCompressed(t *testing.T, path string, content []byte) {
	t.Helper()
	var compressed bytes.Buffer
	w, err := gzip.NewWriterLevel(&compressed, gzip.BestCompression)
	check(t, err)
	_, err = w.Write(content)
	check(t, errors.Join(err, w.Close()))
	writeFile(t, path, compressed.String())
}

func readCompressed(t *testing.T, path string) []byte {
	t.Helper()
	r, err := gzip.NewReader(bytes.NewReader([]byte(readFile(t, path))))
	check(t, err)
	content, err := io.ReadAll(r)
	check(t, err)
	return content
}
