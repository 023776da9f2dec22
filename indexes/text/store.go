package text

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"sync"

	"github.com/blevesearch/bleve/v2/index/scorch"
	bleve "github.com/blevesearch/bleve_index_api"
	segment "github.com/blevesearch/scorch_segment_api/v2"

	"github.com/settdb/sett/indexes/internal/sealed"
	"github.com/settdb/sett/indexes/text/internal/language"
)

// store is a scorch index whose batches are visible at once, and durable only after save.
type store struct {
	dir    string
	scorch bleve.Index
	queue  *bleve.AnalysisQueue

	failing sync.Once
	failed  chan struct{} // closed once the background work has failed
	failure error
}

// The keys that scorch keeps for us, atomically with a batch.
var (
	positionKey = []byte("position")
	formatKey   = []byte("format")
)

// format names the layout of the fields and the analysis that filled them.
const format = "1/" + language.Version

// Scorch reports a failure of its background work to a function registered by name, with the path of
// the index. openStores leads from the path to the store.
const failureCallback = "sett"

var openStores sync.Map

func init() {
	scorch.RegistryAsyncErrorCallbacks[failureCallback] = func(err error, path string) {
		if s, ok := openStores.Load(path); ok {
			s.(*store).fail(err)
		}
	}
}

func (s *store) fail(err error) {
	s.failing.Do(func() {
		s.failure = err
		close(s.failed)
	})
}

// openStore looks saved files over read-only first, so that no merge starts on damaged ones.
func openStore(dir string) (s *store, position uint64, err error) {
	if files, err := os.ReadDir(dir); err != nil {
		return nil, 0, err
	} else if len(files) > 0 {
		if position, err = inspect(dir); err != nil {
			return nil, 0, err
		}
	}
	s, err = openScorch(dir, false)
	return s, position, err
}

func inspect(dir string) (position uint64, err error) {
	// Scorch maps its files and trusts what it finds there.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("the files in %s are damaged: %v", dir, r)
		}
	}()
	s, err := openScorch(dir, true)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, s.close()) }()
	err = s.read(func(snapshot *scorch.IndexSnapshot) error {
		if found := string(snapshot.Internal()[string(formatKey)]); found != format {
			return fmt.Errorf("the files in %s are of format %q, not %q", dir, found, format)
		}
		position, _ = binary.Uvarint(snapshot.Internal()[string(positionKey)])
		for _, seg := range snapshot.Segments() {
			// A segment ends in a checksum of the same form as a sealed file's, which scorch never reads.
			if file, ok := seg.Segment().(segment.PersistedSegment); ok {
				if err := sealed.Verify(file.Path()); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return position, err
}

func openScorch(dir string, readOnly bool) (*store, error) {
	s := &store{dir: dir, queue: bleve.NewAnalysisQueue(1), failed: make(chan struct{})}
	config := map[string]any{
		"path": dir, "read_only": readOnly, "unsafe_batch": true, "bolt_timeout": "1s",
		"asyncErrorCallbackName": failureCallback,
	}
	openStores.Store(dir, s)
	var err error
	if s.scorch, err = scorch.NewScorch(scorch.Name, config, s.queue); err == nil {
		err = s.scorch.Open()
	}
	if err != nil {
		s.release()
		return nil, err
	}
	return s, nil
}

func (s *store) release() {
	s.queue.Close()
	openStores.CompareAndDelete(s.dir, s)
}

func (s *store) close() error {
	defer s.release()
	return s.scorch.Close()
}

func (s *store) read(use func(*scorch.IndexSnapshot) error) (err error) {
	reader, err := s.scorch.Reader()
	if err != nil {
		return err
	}
	defer func() {
		closing := reader.Close()
		if err == nil {
			err = closing
		}
	}()
	return use(reader.(*scorch.IndexSnapshot))
}

func (s *store) apply(batch *bleve.Batch) error {
	select {
	case <-s.failed:
		return s.failure
	default:
		batch.SetInternal(formatKey, []byte(format))
		return s.scorch.Batch(batch)
	}
}

func (s *store) save(position uint64) error {
	persisted := make(chan error, 1)
	batch := bleve.NewBatch()
	batch.SetInternal(positionKey, binary.AppendUvarint(nil, position))
	batch.SetPersistedCallback(func(err error) {
		select {
		case persisted <- err:
		default:
		}
	})
	if err := s.apply(batch); err != nil {
		return err
	}
	select {
	case err := <-persisted:
		return err
	case <-s.failed:
		return s.failure
	}
}
