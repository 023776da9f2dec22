package binding

import "fmt"

// Audit collects the first few ways in which an index differs from the graph.
type Audit struct {
	Index    *Index
	Problems []string
}

// Note adds a problem, unless there are enough.
func (a *Audit) Note(format string, args ...any) {
	const most = 10
	if len(a.Problems) < most {
		a.Problems = append(a.Problems, fmt.Sprintf("index `%s`: ", a.Index.Name)+fmt.Sprintf(format, args...))
	}
}

// CompareCounts notes a problem if the index holds other entries than those that matched an entity.
func (a *Audit) CompareCounts(held, matched int) {
	if held != matched {
		a.Note("%d of its %d entries match no %s", held-matched, held, a.Index.Entity)
	}
}
