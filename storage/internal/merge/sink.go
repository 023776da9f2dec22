package merge

import (
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/keys"
)

// Stage is a provisional space. What is put in it is committed in small steps, and is deleted again, also after a crash, unless
// a later commit adopts it.
type Stage interface {
	Space() keys.SpaceID
	// Put sets a key, which is given in full. It keeps both slices.
	Put(key, value []byte) error
	// Adoption commits all that was put, and returns the write that adopts the space.
	Adoption() (changeset.Key, error)
	// Close gives the space up, unless that write has been committed.
	Close()
}

// Sink collects the writes of new bases. The first parts go in the commit of their headers. Once that would be large, the
// rest go ahead through a stage, so that no writer waits long behind them.
type Sink struct {
	// Changes is that commit.
	Changes changeset.ChangeSet
	// Room is how many more bytes of parts it takes.
	Room int
	// Stage is nil until OpenStage has been needed.
	Stage     Stage
	OpenStage func() (Stage, error)
}

// Place implements segment.Sink.
func (s *Sink) Place(size int) (_ keys.SpaceID, err error) {
	if size <= s.Room {
		s.Room -= size
		return 0, nil
	}
	if s.Stage == nil {
		if s.Stage, err = s.OpenStage(); err != nil {
			return 0, err
		}
	}
	return s.Stage.Space(), nil
}

// Put implements segment.Sink.
func (s *Sink) Put(space keys.SpaceID, key, data []byte) error {
	if space != 0 {
		return s.Stage.Put(key, data)
	}
	s.Changes.Put(key, data)
	return nil
}

// Delete implements segment.Sink.
func (s *Sink) Delete(key []byte) {
	s.Changes.Put(key, nil)
}
