package backup

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/settdb/sett/cypher/status"
)

const maxFrameBytes = 256 << 20

// magic returns the first line of a backup of a store in some format.
func magic(format int) string { return fmt.Sprintf("sett backup format %d\n", format) }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type frameWriter struct {
	w   io.Writer
	sum uint32 // of all frames so far
	buf []byte
}

func (f *frameWriter) write(payload []byte) error {
	f.buf = binary.LittleEndian.AppendUint32(f.buf[:0], uint32(len(payload)))
	f.buf = append(f.buf, payload...)
	f.sum = crc32.Update(f.sum, castagnoli, f.buf)
	f.buf = binary.LittleEndian.AppendUint32(f.buf, f.sum)
	_, err := f.w.Write(f.buf)
	return err
}

type frameReader struct {
	r   *bufio.Reader
	sum uint32 // of all frames so far
}

func badBackup(problem string) error {
	return status.Errorf(status.RequestInvalidFormat, "the backup %s. Nothing was restored; use another copy", problem)
}

func (f *frameReader) full(b []byte) error {
	_, err := io.ReadFull(f.r, b)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return badBackup("is cut off")
	}
	return err
}

func (f *frameReader) read() ([]byte, error) {
	var length [4]byte
	if err := f.full(length[:]); err != nil {
		return nil, err
	}
	n := binary.LittleEndian.Uint32(length[:])
	if n > maxFrameBytes {
		return nil, badBackup("is damaged: a part of it has an impossible length")
	}
	frame := make([]byte, n+4)
	if err := f.full(frame); err != nil {
		return nil, err
	}
	f.sum = crc32.Update(f.sum, castagnoli, length[:])
	f.sum = crc32.Update(f.sum, castagnoli, frame[:n])
	if f.sum != binary.LittleEndian.Uint32(frame[n:]) {
		return nil, badBackup("is damaged: a checksum does not match")
	}
	return frame[:n], nil
}
