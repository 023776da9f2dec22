package storage

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"sync"
)

// PieceSize is the length of each piece of loaded content but the last. A whole piece goes to Badger's value
// log, so it passes through no write buffer and is not copied by compactions.
const PieceSize = valueLogThreshold

// stagingFile is a name in the data directory for no longer than it takes to open a file.
const stagingFile = "STAGING"

var naming sync.Mutex // held while a staging file has its name

// Staging holds a stream on disk until it is known to be whole and wanted. Its file has no name, so nothing
// is left of it once it is closed or the process ends.
type Staging struct {
	store *Store
	file  *os.File
}

// Stage starts an empty stream. Close it.
func (s *Store) Stage() (*Staging, error) {
	naming.Lock()
	defer naming.Unlock()
	path := filepath.Join(s.dir, stagingFile)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return nil, unusable(s.dir, err)
	}
	if err := os.Remove(path); err != nil {
		return nil, unusable(s.dir, errors.Join(err, file.Close()))
	}
	return &Staging{s, file}, nil
}

// Write appends to the stream. Like a commit, it leaves the disk's reserve alone.
func (st *Staging) Write(p []byte) (int, error) {
	free, err := freeBytes(st.store.dir)
	if err == nil {
		err = (&room{free, st.store.opts.MinFreeDisk}).take(int64(len(p)))
	}
	if err != nil {
		return 0, err
	}
	n, err := st.file.Write(p)
	if err != nil {
		err = unusable(st.store.dir, err)
	}
	return n, err
}

// Close discards the stream.
func (st *Staging) Close() error { return st.file.Close() }

// Load copies the stream into a new space, a piece to a commit, where [Space.Piece] finds it. The caller
// adopts or aborts the loader.
func (st *Staging) Load(ctx context.Context) (SpaceID, *Loader, error) {
	info, err := st.file.Stat()
	if err != nil {
		return 0, nil, unusable(st.store.dir, err)
	}
	// What is loaded and then given up holds its room for as long as the history, so do not start in vain.
	free, err := freeBytes(st.store.dir)
	if err == nil {
		err = (&room{free, st.store.opts.MinFreeDisk}).take(info.Size()/2 + PieceSize)
	}
	if err != nil {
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
	for n := int64(0); n*PieceSize < info.Size() && err == nil; n++ {
		piece := make([]byte, min(PieceSize, info.Size()-n*PieceSize))
		if _, err = io.ReadFull(io.NewSectionReader(st.file, n*PieceSize, PieceSize), piece); err != nil {
			err = unusable(st.store.dir, err)
		} else if err = context.Cause(ctx); err == nil {
			l.pending = append(l.pending, keyOp{asString(spaceKey(id, appendOrdered(nil, uint64(n)))), piece})
			err = l.Flush()
		}
	}
	if err != nil {
		l.Abort()
		return 0, nil, err
	}
	return id, l, nil
}

// Piece returns piece n, from 0, of what [Staging.Load] has put in the space.
func (sp Space) Piece(n int64) (piece []byte, found bool, err error) {
	return sp.Get(appendOrdered(nil, uint64(n)))
}
