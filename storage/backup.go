package storage

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/settdb/sett/cypher/status"
)

// A backup is backupMagic and then frames. A frame is the length of its payload in four bytes, the
// payload, and a checksum in four bytes that continues the previous frame's, so that no frame can be
// lost or moved unseen. The first payload is the head, the last is empty, and each of the others is
// keys with their values, ascending.
const (
	backupMagic   = "sett backup format 1\n"
	frameBytes    = 256 << 10
	maxFrameBytes = 256 << 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Backup streams the newest snapshot to w while reads and writes go on, and returns its timestamp. It
// holds the graph and all spaces, but neither history nor the change log.
func (s *Store) Backup(ctx context.Context, w io.Writer) (Timestamp, error) {
	tx, err := s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return 0, err
	}
	defer tx.Rollback()
	head, _, err := s.disk.get(headKey, tx.at)
	if err != nil {
		return 0, err
	}
	if _, err := io.WriteString(w, backupMagic); err != nil {
		return 0, err
	}
	frames := frameWriter{w: w}
	if err := frames.write(head); err != nil {
		return 0, err
	}
	var payload []byte
	add := func(p pair) error {
		if payload = appendBytes(appendBytes(payload, p.key), p.val); len(payload) < frameBytes {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return status.Of(err)
		}
		full := payload
		payload = payload[:0]
		return frames.write(full)
	}
	for _, r := range backedUp {
		if err := s.disk.each(r, tx.at, add); err != nil {
			return 0, err
		}
	}
	if len(payload) > 0 {
		if err := frames.write(payload); err != nil {
			return 0, err
		}
	}
	return tx.at, frames.write(nil)
}

// backedUp is all keys but the change log, the head, the intent and local state.
var backedUp = []keyRange{
	{lo: []byte{prefixAdjacency}, hi: []byte{prefixLog}},
	{lo: []byte{prefixIntent + 1}, hi: []byte{prefixLocal}},
}

type frameWriter struct {
	w   io.Writer
	sum uint32
	buf []byte
}

func (f *frameWriter) write(payload []byte) error {
	f.buf = append(binary.LittleEndian.AppendUint32(f.buf[:0], uint32(len(payload))), payload...)
	f.sum = crc32.Update(f.sum, castagnoli, f.buf)
	f.buf = binary.LittleEndian.AppendUint32(f.buf, f.sum)
	_, err := f.w.Write(f.buf)
	return err
}

type frameReader struct {
	r   *bufio.Reader
	sum uint32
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
	f.sum = crc32.Update(crc32.Update(f.sum, castagnoli, length[:]), castagnoli, frame[:n])
	if f.sum != binary.LittleEndian.Uint32(frame[n:]) {
		return nil, badBackup("is damaged: a checksum does not match")
	}
	return frame[:n], nil
}
