// Package sealed writes files that are whole or absent after a crash, and that end in a checksum.
// The checksum is a big-endian CRC-32 (IEEE) of all that comes before it.
package sealed

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
)

const bufferSize = 1 << 16

// Write durably replaces the file at path with what content writes.
func Write(path string, content func(io.Writer) error) error {
	draft := path + ".new"
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(fill(f, content), f.Close()); err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

func fill(f *os.File, content func(io.Writer) error) error {
	sum := crc32.NewIEEE()
	w := bufio.NewWriterSize(io.MultiWriter(f, sum), bufferSize)
	if err := content(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	if err := binary.Write(f, binary.BigEndian, sum.Sum32()); err != nil {
		return err
	}
	return f.Sync()
}

// Read verifies the file at path, and only then gives its content to parse.
func Read(path string, parse func(*bufio.Reader) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // it is only read
	info, err := f.Stat()
	if err != nil {
		return err
	}
	size, sum := max(0, info.Size()-crc32.Size), crc32.NewIEEE()
	if _, err := io.CopyN(sum, f, size); err != nil {
		return err
	}
	var want uint32
	if err := binary.Read(f, binary.BigEndian, &want); err != nil || want != sum.Sum32() {
		return fmt.Errorf("%s does not match its checksum", path)
	}
	return parse(bufio.NewReaderSize(io.NewSectionReader(f, 0, size), bufferSize))
}

// Verify checks the checksum of the file at path.
func Verify(path string) error { return Read(path, func(*bufio.Reader) error { return nil }) }
