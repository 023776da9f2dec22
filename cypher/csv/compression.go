package csv

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// maxStreamedZip bounds an archive that must be held in memory, since its index is at its end.
const maxStreamedZip = 64 << 20

func decompress(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := peek(buffered)
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return gzip.NewReader(buffered)
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		return unzip(r, buffered)
	case isZlib(head):
		return zlib.NewReader(buffered)
	default:
		return buffered, nil
	}
}

// peek returns the first bytes of a file, which may be shorter.
func peek(r *bufio.Reader) ([]byte, error) {
	head, err := r.Peek(512)
	if errors.Is(err, io.EOF) {
		return head, nil
	}
	return head, err
}

// isZlib tries to read head, since the two bytes that mark zlib can also start a text.
func isZlib(head []byte) bool {
	if len(head) < 8 || head[0] != 'x' || !bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' }) {
		return false
	}
	z, err := zlib.NewReader(bytes.NewReader(head))
	if err == nil {
		_, err = io.Copy(io.Discard, z)
	}
	return err == nil || errors.Is(err, io.ErrUnexpectedEOF)
}

func unzip(source, buffered io.Reader) (io.Reader, error) {
	archive, err := openZip(source, buffered)
	if err != nil {
		return nil, err
	}
	var files []*zip.File
	for _, f := range archive.File {
		if f.Name == "[Content_Types].xml" || f.Name == "mimetype" {
			return nil, errors.New("it is a spreadsheet or office document. Save it as CSV")
		}
		if !f.FileInfo().IsDir() && !strings.HasPrefix(f.Name, "__MACOSX/") && !strings.HasPrefix(path.Base(f.Name), ".") {
			files = append(files, f)
		}
	}
	if len(files) != 1 {
		return nil, fmt.Errorf("the zip archive holds %d files, and must hold one. Unpack the one to load", len(files))
	}
	return files[0].Open()
}

func openZip(source, buffered io.Reader) (*zip.Reader, error) {
	if file, ok := source.(interface {
		io.ReaderAt
		io.Seeker
	}); ok {
		if size, err := file.Seek(0, io.SeekEnd); err == nil {
			return zip.NewReader(file, size)
		}
	}
	data, err := io.ReadAll(io.LimitReader(buffered, maxStreamedZip+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxStreamedZip {
		return nil, errors.New("a zip archive over 64 MiB cannot be read from a pipe. Name the file, or use gzip")
	}
	return zip.NewReader(bytes.NewReader(data), int64(len(data)))
}
