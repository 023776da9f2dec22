package backup

import (
	"context"
	"io"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
)

// Write streams a snapshot to w. The caller keeps the snapshot pinned.
func Write(ctx context.Context, w io.Writer, disk kv.Snapshot) error {
	head, _, err := disk.Get(keys.Head)
	if err != nil {
		return err
	}
	layout, err := segment.ReadLayout(disk)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(w, magic(layout.Format)); err != nil {
		return err
	}
	frames := frameWriter{w: w}
	if err := frames.write(head); err != nil {
		return err
	}
	frameBytes := invariants.Size("backup.frameBytes", 64, 256<<10)
	var payload []byte
	add := func(p kv.Pair) error {
		payload = codec.AppendBytes(payload, p.Key)
		payload = codec.AppendBytes(payload, p.Value)
		if len(payload) < frameBytes {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return status.Of(err)
		}
		full := payload
		payload = payload[:0]
		return frames.write(full)
	}
	for _, r := range keys.BackedUp {
		if err := disk.Each(r, add); err != nil {
			return err
		}
	}
	if len(payload) > 0 {
		if err := frames.write(payload); err != nil {
			return err
		}
	}
	return frames.write(nil)
}
