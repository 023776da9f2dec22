package vector

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/settdb/sett/cypher/invariants"
)

// A point that loses its last owner stays in the graph as a signpost. A sweep leads the links around such points and has
// their rows used again, so an index whose vectors are replaced stays within about an eighth of its size. Only an index
// that has lost half of its points is copied, which gives the memory back.

// littleWaste is a number of unused rows that is not worth any work.
func littleWaste() int { return invariants.Size("vector.littleWaste", 1, 256) }

func (ix *index) tidy(ctx context.Context, g *generation) error {
	owned := g.owners.owned
	switch {
	case g.len()-owned > max(owned, littleWaste()):
		return ix.compact(ctx, g)
	case g.ended != nil:
		return nil
	case len(g.owners.removed) > max(g.owners.byID.count/8, littleWaste()), g.sweepable() > max(owned/8, littleWaste()):
		return g.sweep(ctx)
	default:
		return nil
	}
}

// sweepable counts the points that a sweep would retire.
func (g *generation) sweepable() int {
	if _, fixed := g.graph.(*coderGraph); fixed {
		return 0
	}
	return g.slots.used() - g.owners.owned
}

// epoch counts the searches under way that began between two sweeps. The writer never waits for them.
type epoch struct{ searches atomic.Int64 }

// enter keeps every row that the caller can reach from being used again, until it calls leave.
func (g *generation) enter() *epoch {
	for {
		e := g.epoch.Load()
		e.searches.Add(1)
		if g.epoch.Load() == e {
			return e
		}
		e.leave()
	}
}

func (e *epoch) leave() { e.searches.Add(-1) }

// release frees what the last sweep retired, if the searches that began before it have ended.
func (g *generation) release() {
	if g.ended == nil || g.ended.searches.Load() > 0 {
		return
	}
	g.ended = nil
	g.slots.release()
	g.owners.numbers.release()
	if g.codes != nil {
		g.centres.numbers.release()
	}
}

// sweep retires the rows of removed owners, of points without an owner, and of centres without a point.
func (g *generation) sweep(ctx context.Context) error {
	switch graph := g.graph.(type) {
	case nil:
		g.retireUnowned()
	case *smallWorld:
		if err := graph.bypassUnowned(ctx, g.points); err != nil {
			return err
		}
		g.retireUnowned()
	default: // the graph of coder cannot lose a point
	}
	g.owners.retireRemoved()
	g.ended = g.epoch.Swap(new(epoch))
	return nil
}

func (p *points) retireUnowned() {
	for s := range slot(p.len()) {
		if p.kind(s) != vacant && !p.owned(s) {
			p.byHash.remove(s)
			p.setKind(s, vacant)
			p.slots.retire(s)
		}
	}
	outliers := slices.DeleteFunc(slices.Clone(*p.outliers.Load()), func(s slot) bool { return !p.owned(s) })
	p.outliers.Store(&outliers)
	if p.codes != nil {
		p.centres.numbers.retired = p.unusedCentres()
	}
}

// compact replaces old with a generation of its owned points. They keep their codes, and are linked anew by them.
func (ix *index) compact(ctx context.Context, old *generation) error {
	g := ix.newGeneration(old.dimensions)
	movedCentres := map[uint32]uint32{origin: origin}
	moveCentre := func(n uint32) uint32 {
		if _, moved := movedCentres[n]; !moved {
			movedCentres[n] = g.centres.add(old.centres.rows.Row(n))
		}
		return movedCentres[n]
	}
	var arrivals []arrival
	for s := range slot(old.len()) {
		if !old.owned(s) {
			continue
		}
		moved := g.add(old.hash(s), old.kind(s))
		if g.codes == nil {
			copy(g.floats.Row(moved), old.floats.Row(s))
		} else if old.kind(s) == ordinary {
			copy(g.code(moved), old.code(s))
			g.code(moved).SetCentre(moveCentre(old.code(s).Centre()))
		}
		if old.kind(s) == ordinary {
			arrivals = append(arrivals, arrival{slot: moved})
		}
		for o := old.owners.first(s); o != noOwner; o = old.owners.next(o) {
			g.owners.assign(old.owners.id(o), moved)
		}
	}
	if g.codes != nil {
		g.centres.mean, g.centres.due = moveCentre(old.centres.mean), g.len()
	}
	if err := g.link(ctx, arrivals); err != nil {
		return err
	}
	ix.current.Store(g)
	return nil
}
