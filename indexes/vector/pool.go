package vector

import "sync/atomic"

// pool hands out the numbers of rows, and takes them back for reuse once no search can be reading them.
type pool struct {
	size    atomic.Uint32 // every number that was ever handed out is below it; searches may read it
	free    []uint32
	retired []uint32 // out of reach of new searches, but not yet of all
}

func (p *pool) len() int { return int(p.size.Load()) }

// used counts the numbers that are neither free nor retired.
func (p *pool) used() int { return p.len() - len(p.free) - len(p.retired) }

// take returns a number. Before it returns one that is new, it has grow make room for so many rows.
func (p *pool) take(grow func(rows int)) uint32 {
	if last := len(p.free) - 1; last >= 0 {
		n := p.free[last]
		p.free = p.free[:last]
		return n
	}
	grow(p.len() + 1)
	return p.size.Add(1) - 1
}

func (p *pool) retire(n uint32) { p.retired = append(p.retired, n) }

// release frees the retired numbers.
func (p *pool) release() {
	p.free = append(p.free, p.retired...)
	p.retired = nil
}

func (p *pool) bytes() int64 { return 4 * int64(cap(p.free)+cap(p.retired)) }
