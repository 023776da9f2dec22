package blob

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// ContentAt returns the content from an offset below the blob's size on, as far as one piece has it. The
// slice is the caller's.
func (info Info) ContentAt(tx *storage.Tx, offset int64) (piece []byte, err error) {
	n, want := offset/storage.PieceSize, info.Size
	if info.space == 0 {
		piece, _, err = tx.Space(storage.BlobSpace).Get(info.ID.key(contentPrefix))
	} else {
		piece, _, err = tx.Space(info.space).Piece(n)
		want = min(info.Size-n*storage.PieceSize, storage.PieceSize)
	}
	if err != nil {
		return nil, err
	}
	if int64(len(piece)) != want {
		return nil, status.Errorf(status.StorageDamageDetected, "the content of the blob %s is missing or cut off at byte %d. Restore a backup", info.ID, offset)
	}
	return piece[offset%storage.PieceSize:], nil
}

// Check reads every blob, and describes those whose content is not what their id says.
func Check(ctx context.Context, tx *storage.Tx) (problems []string, err error) {
	for info, err := range All(tx) {
		hash := sha256.New()
		for offset := int64(0); err == nil && offset < info.Size; offset += storage.PieceSize {
			var piece []byte
			if piece, err = info.ContentAt(tx, offset); err == nil {
				hash.Write(piece)
				err = ctx.Err()
			}
		}
		switch {
		case status.Is(err, status.StorageDamageDetected):
			problems = append(problems, status.Of(err).Message)
		case err != nil:
			return problems, err
		case !bytes.Equal(hash.Sum(nil), info.ID[:]):
			problems = append(problems, fmt.Sprintf("the content of the blob %s has another hash", info.ID))
		}
	}
	return problems, nil
}
