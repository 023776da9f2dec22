package backup

import (
	"bufio"
	"io"
	"slices"

	"github.com/settdb/sett/storage/internal/batch"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
)

// Reader reads a backup once: first Head, then Restore or Merge.
type Reader struct {
	// Format is that of the store that was backed up.
	Format int
	frames frameReader
}

// NewReader checks that r starts as a backup does.
func NewReader(r io.Reader) (*Reader, error) {
	buffered := bufio.NewReader(r)
	for format := 1; format <= segment.Format; format++ {
		if start, _ := buffered.Peek(len(magic(format))); string(start) == magic(format) {
			_, _ = buffered.Discard(len(start)) // they are buffered
			return &Reader{Format: format, frames: frameReader{r: buffered}}, nil
		}
	}
	return nil, badBackup("does not start as those of this release do: it is of another format, or is no backup")
}

// Head reads the head of the commit that was backed up.
func (r *Reader) Head() (batch.Head, error) {
	first, err := r.frames.read()
	if err != nil {
		return batch.Head{}, err
	}
	head, err := batch.DecodeHead(first)
	if err != nil || head.Timestamp == 0 {
		return batch.Head{}, badBackup("is damaged: it has no timestamp")
	}
	return head, nil
}

// Restore writes all that follows the head, and then the head, to the writer of an empty store.
func (r *Reader) Restore(out *kv.BulkWriter, head batch.Head) error {
	if err := r.each(out.Add); err != nil {
		return err
	}
	if err := out.Add(head.Pair()); err != nil {
		return err
	}
	return out.Flush()
}

// each visits all that follows the head.
func (r *Reader) each(visit func(kv.Pair) error) error {
	for {
		payload, err := r.frames.read()
		if err != nil {
			return err
		}
		if len(payload) == 0 {
			break
		}
		if err := eachInFrame(payload, visit); err != nil {
			return err
		}
	}
	if _, err := r.frames.r.Peek(1); err == nil {
		return badBackup("is damaged: more follows its end")
	}
	return nil
}

func eachInFrame(payload []byte, visit func(kv.Pair) error) error {
	d := codec.NewDecoder(payload)
	for d.More() {
		p := kv.Pair{Key: d.Bytes(), Value: d.Bytes()}
		if d.Failed() || !slices.ContainsFunc(keys.BackedUp, func(r kv.Range) bool { return r.Contains(p.Key) }) {
			return badBackup("is damaged: it holds what no backup does")
		}
		if err := visit(p); err != nil {
			return err
		}
	}
	return nil
}
