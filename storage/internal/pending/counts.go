package pending

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/counts"
)

// CountRel notes that a relationship between nodes with some labels was created, with n = 1, or deleted, with -1.
func (w *Writes) CountRel(relType graph.Token, start, end []graph.Token, n int64) {
	w.CountEdges(start, relType, graph.Outgoing, n)
	w.CountEdges(end, relType, graph.Incoming, n)
	w.edgesStale = true
}

// CountEdges notes that n edges have come to, or left, a node with these labels.
func (w *Writes) CountEdges(labels []graph.Token, relType graph.Token, dir graph.Direction, n int64) {
	for _, label := range labels {
		key := counts.Key{Label: label, Type: relType}
		d := w.counts[key]
		if d == nil {
			if w.counts == nil {
				w.counts = map[counts.Key]*counts.Degree{}
			}
			d = new(counts.Degree)
			w.counts[key] = d
		}
		d.Add(dir, n)
	}
}

// DegreeDelta returns the change to the number of relationships of a type (NoToken: any) at a label.
func (w *Writes) DegreeDelta(label, relType graph.Token) (sum counts.Degree) {
	for key, d := range w.counts {
		if key.Label == label && (relType == graph.NoToken || key.Type == relType) {
			sum = sum.Plus(*d)
		}
	}
	return sum
}
