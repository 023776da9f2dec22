package pending

import "github.com/settdb/sett/storage/internal/record"

// Mark is a point in a transaction's writes to the graph. The zero Mark is its beginning.
type Mark int

// JournalEntry notes the first change to an entity after a mark.
type JournalEntry struct {
	Entity *Entity
	Before *record.Record
	prev   Mark // the position of the entity's previous entry, or -1
}

// Mark returns the present point. It equals the last one if no node or relationship was written since.
func (w *Writes) Mark() Mark {
	w.marked = Mark(len(w.journal))
	return w.marked
}

// JournalSince returns the entries after a mark. An entity has several if there were further marks.
func (w *Writes) JournalSince(m Mark) []JournalEntry { return w.journal[m:] }

// IsFirstSince reports whether the entry is its entity's first after a mark, and so has the entity as it was at that mark.
func (j JournalEntry) IsFirstSince(m Mark) bool { return j.prev < m }
