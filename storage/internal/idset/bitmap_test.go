package idset

import "testing"

func TestBitmapForms(t *testing.T) {
	for step, form := range map[uint64]byte{1: bitmapFlips, 2: bitmapWords, 63: bitmapFlips, ChunkIDs - 1: bitmapFlips} {
		var m Bitmap
		for id := uint64(0); id < ChunkIDs; id += step {
			m.flip(id)
		}
		data := m.Encode()
		if data[0] != form {
			t.Errorf("ids %d apart are stored in the form %d, want %d", step, data[0], form)
		}
		if back, err := DecodeBitmap(data); err != nil || *back != m {
			t.Errorf("ids %d apart do not read back: %v", step, err)
		}
	}
}
