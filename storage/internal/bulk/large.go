package bulk

import (
	"bytes"
	"cmp"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/merge"
	"github.com/settdb/sett/storage/internal/record"
)

// A large value has keys of its own, outside the provisional space. Nothing reads them before the last commit, but if that
// never comes they must be swept too. So before the first of a segment, the space gets a note of their range, and the last commit
// deletes those notes.

// NotePrefix starts the key of a note. The prefix of a part's key is a letter.
const NotePrefix = 0

func (w *Writer) putLarge(e graph.Entity, id graph.ID, f record.Field) error {
	stage := w.sink.Stage
	if s := &w.open[e]; !s.hasLarge {
		note := keys.InSpace(stage.Space(), keys.Numbered(NotePrefix, uint64(e), uint64(id), uint64(s.end)))
		if err := stage.Put(note, []byte{}); err != nil {
			return err
		}
		w.sink.Delete(note)
		s.hasLarge = true
	}
	out := stageWriter{stage: stage}
	large := record.LargeWrite{Key: f.Key, Data: f.Value}
	return cmp.Or(large.Apply(&out, kv.Snapshot{}, e, id), out.err)
}

// stageWriter is a stage as a kv.Writer. It copies values.
type stageWriter struct {
	stage merge.Stage
	err   error
}

func (w *stageWriter) Put(key, value []byte) {
	if w.err == nil {
		w.err = w.stage.Put(key, bytes.Clone(value))
	}
}

// Leftovers returns the keys that a note stands for.
func Leftovers(keyInSpace []byte) kv.Range {
	numbers := keys.Numbers(keyInSpace)
	e := numbers.Ordered()
	return kv.Range{Lo: keys.Numbered(keys.LargePrefix, e, numbers.Ordered()), Hi: keys.Numbered(keys.LargePrefix, e, numbers.Ordered())}
}
