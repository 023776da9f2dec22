package vector

import (
	"encoding/binary"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/sealed"
)

func TestSizeOnDiskAndInMemory(t *testing.T) {
	const n, dimensions = 4000, 768
	s := newSubject(t, HNSW, indexes.Cosine, map[string]any{"ef_construction": 16})
	s.set(n, clusters(1, dimensions, 1, 0))
	must(t, s.Save(1))
	info, err := os.Stat(filepath.Join(s.dir, fileName))
	must(t, err)
	if each := info.Size() / n; each > 600 {
		t.Errorf("the file has %d bytes for each vector of %d", each, 4*dimensions)
	}

	heap := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pool of walkers
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	built, before := s.index, heap()
	s.open(HNSW, s.dir)
	held := heap() - before
	if told := s.Bytes(); told/n > 750 || told < held*9/10 || told > held*11/10 {
		t.Errorf("%d vectors hold %d bytes, and the index tells of %d", n, held, told)
	}
	runtime.KeepAlive(built)
	runtime.KeepAlive(s)
}

func TestFileOfVersion1CountsAsAbsent(t *testing.T) {
	s := newSubject(t, HNSW, indexes.Cosine, nil)
	must(t, sealed.Write(filepath.Join(s.dir, fileName), func(w io.Writer) error {
		return binary.Write(w, byteOrder, fileHeader{Version: 1, M: 16, Position: 9})
	}))
	s.open(HNSW, s.dir)
	if s.Position() != 0 {
		t.Errorf("the position is %d, so the index would not be built again", s.Position())
	}
}
