package stats

import (
	"slices"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/storage"
)

// View answers the planner and the advisor from one transaction, and remembers the counts that it gave.
// After a failure to read, the answer is zero and [View.Err] says why. One goroutine uses it at a time.
type View struct {
	sampler *Sampler
	tx      *storage.Tx
	counts  []assumedCount
	known   map[countKey]float64
	degrees map[degreeKey]float64
	err     error
}

// View returns the statistics as tx sees them. Reading them cannot make tx conflict.
func (c *Sampler) View(tx *storage.Tx) *View {
	return &View{sampler: c, tx: tx, known: map[countKey]float64{}, degrees: map[degreeKey]float64{}}
}

// Err returns the last failure to read, if there was one.
func (v *View) Err() error { return v.err }

// Assumptions returns the counts that the view has given so far.
func (v *View) Assumptions() Assumptions { return Assumptions{v.counts} }

func (v *View) count(key countKey) float64 {
	n, ok := v.known[key]
	if !ok {
		var err error
		if n, err = key.read(v.tx); err != nil {
			v.err = err
		}
		v.known[key], v.counts = n, append(v.counts, assumedCount{key, n})
	}
	return n
}

// Nodes implements [plan.Statistics].
func (v *View) Nodes(label string) float64 { return v.count(countKey{from: label}) }

// Rels implements [plan.Statistics].
func (v *View) Rels(from, relType, to string) float64 {
	return v.count(countKey{true, from, relType, to})
}

func (v *View) sample(target schema.Target, path schema.Path) sample {
	found, err := v.sampler.of(v.tx.Store(), target, path, v.count(countOf(target)))
	if err != nil {
		v.err = err
	}
	return found
}

// Property implements [plan.Statistics].
func (v *View) Property(target schema.Target, path schema.Path) plan.PropertyStats {
	return v.sample(target, path).PropertyStats
}

// Values implements [advisor.Data].
func (v *View) Values(target schema.Target, path schema.Path) advisor.Values {
	return v.sample(target, path).Values
}

// Names implements [advisor.Data].
func (v *View) Names(space graph.Namespace) []string {
	return slices.DeleteFunc(slices.Clone(v.tx.AllNames(space)), func(name string) bool {
		return space != graph.PropertyKeys && v.count(countOf(schema.Target{Edge: space == graph.RelTypes, Name: name})) == 0
	})
}

// HighestDegree implements [advisor.Data].
func (v *View) HighestDegree(label, relType string, dir graph.Direction) float64 {
	key := degreeKey{label, relType, dir}
	if _, ok := v.degrees[key]; !ok && v.Rels("", relType, "") > 0 && (label == "" || v.Nodes(label) > 0) {
		var err error
		if v.degrees[key], err = highestDegree(v.tx.Store(), key); err != nil {
			v.err = err
		}
	}
	return v.degrees[key]
}
