package storage

import (
	"context"
	"io"
	"os"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/spill"
)

// PieceSize is the length of each piece of loaded content but the last. A whole piece goes to Badger's value
// log, so it passes through no write buffer and is not copied by compactions.
const PieceSize = kv.LargeValueBytes

// Staging holds a stream on disk until it is known to be whole and wanted. Its file has no name, so nothing
// is left of it once it is closed or the process ends.
type Staging struct {
	store *Store
	file  *os.File
}

// Stage starts an empty stream. Close it.
func (s *Store) Stage() (*Staging, error) {
	file, err := datadir.CreateUnnamed(s.dir)
	if err != nil {
		return nil, err
	}
	return &Staging{s, file}, nil
}

// Write appends to the stream. Like a commit, it leaves the disk's reserve alone.
func (st *Staging) Write(p []byte) (int, error) {
	if err := st.checkRoom(int64(len(p))); err != nil {
		return 0, err
	}
	n, err := st.file.Write(p)
	if err != nil {
		err = datadir.Unusable(st.store.dir, err)
	}
	return n, err
}

// ReadAt reads back some of the stream.
func (st *Staging) ReadAt(p []byte, offset int64) (int, error) { return st.file.ReadAt(p, offset) }

func (st *Staging) checkRoom(size int64) error {
	return datadir.CheckRoom(st.store.dir, size, st.store.opts.MinFreeDisk)
}

// Close discards the stream.
func (st *Staging) Close() error { return st.file.Close() }

// Load copies the stream into a new space, a piece to a commit, where [Space.Piece] finds it. The caller
// adopts or aborts the loader.
func (st *Staging) Load(ctx context.Context) (SpaceID, *Loader, error) {
	info, err := st.file.Stat()
	if err != nil {
		return 0, nil, datadir.Unusable(st.store.dir, err)
	}
	// What is loaded and then given up holds its room for as long as the history, so do not start in vain.
	if err := st.checkRoom(info.Size()/2 + PieceSize); err != nil {
		return 0, nil, err
	}
	id, err := st.store.NewSpace()
	if err != nil {
		return 0, nil, err
	}
	l, err := st.store.Load(id)
	if err != nil {
		return 0, nil, err
	}
	if err := st.loadPieces(ctx, l, info.Size()); err != nil {
		l.Abort()
		return 0, nil, err
	}
	return id, l, nil
}

func (st *Staging) loadPieces(ctx context.Context, l *Loader, size int64) error {
	for n := int64(0); n*PieceSize < size; n++ {
		piece := make([]byte, min(PieceSize, size-n*PieceSize))
		if _, err := io.ReadFull(io.NewSectionReader(st.file, n*PieceSize, PieceSize), piece); err != nil {
			return datadir.Unusable(st.store.dir, err)
		}
		if err := context.Cause(ctx); err != nil {
			return err
		}
		l.buffer = append(l.buffer, keyWrite(l.id, pieceKey(n), piece)) // Put refuses a value of this size
		if err := l.Flush(); err != nil {
			return err
		}
	}
	return nil
}

func pieceKey(n int64) []byte { return codec.AppendOrdered(nil, uint64(n)) }

// Piece returns piece n, from 0, of what [Staging.Load] has put in the space.
func (sp Space) Piece(n int64) (piece []byte, found bool, err error) { return sp.Get(pieceKey(n)) }

// temporaryFile is where a sort spills to.
func (s *Store) temporaryFile() (spill.Temporary, error) { return s.Stage() }

// sortMemory returns how many bytes a sort takes before it spills.
func (s *Store) sortMemory() int64 {
	const least, most = 4 << 20, 96 << 20
	return min(max(s.opts.CacheSize/4, least), most)
}
