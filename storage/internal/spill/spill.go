// Package spill keeps blocks of bytes in a temporary file, for sorts that outgrow their memory. Each block has a checksum,
// so a fault of the disk cannot pass into what is made of them.
package spill

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// Temporary is a file of which nothing is left once it is closed.
type Temporary interface {
	io.WriteCloser
	io.ReaderAt
}

// File creates its temporary file when the first block comes. One goroutine uses it at a time.
type File struct {
	Create func() (Temporary, error)

	file Temporary
	size int64
}

// Block says where some bytes are in a File.
type Block struct {
	offset int64
	size   int
	sum    uint32
}

// Write stores a block.
func (f *File) Write(data []byte) (Block, error) {
	if f.file == nil {
		created, err := f.Create()
		if err != nil {
			return Block{}, err
		}
		f.file = created
	}
	if _, err := f.file.Write(data); err != nil {
		return Block{}, err
	}
	b := Block{offset: f.size, size: len(data), sum: crc32.ChecksumIEEE(data)}
	f.size += int64(len(data))
	return b, nil
}

// Read returns a block, in buffer if that has room.
func (f *File) Read(buffer []byte, b Block) ([]byte, error) {
	buffer = slices.Grow(buffer[:0], b.size)[:b.size]
	if _, err := f.file.ReadAt(buffer, b.offset); err != nil {
		return nil, fmt.Errorf("a temporary file cannot be read back: %w", err)
	}
	if crc32.ChecksumIEEE(buffer) != b.sum {
		return nil, errors.New("a temporary file did not read back as it was written. Check the disk")
	}
	return buffer, nil
}

// Close discards all blocks.
func (f *File) Close() {
	if f.file != nil {
		_ = f.file.Close() // nothing in it is needed
	}
	f.file = nil
}
