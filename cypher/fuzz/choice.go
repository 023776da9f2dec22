package fuzz

import (
	"maps"
	"math/rand/v2"
)

// choices is the randomness of one query. It is a tree of parts, each with a stream of its own, so that
// one part can be muted and the others keep their draws. A muted part draws only zeros, and zero is
// always the simplest choice.
type choices struct {
	current *part
	muted   map[uint64]bool
	parts   []uint64 // outer ones first
}

type part struct {
	id, children uint64
	random       *rand.Rand // nil if muted
}

func newPart(id uint64) *part { return &part{id: id, random: rand.New(rand.NewPCG(id, 0))} }

// enter starts a part, and returns the function that ends it.
func (c *choices) enter() (leave func()) {
	parent := c.current
	parent.children++
	c.current = newPart(rand.NewPCG(parent.id, parent.children).Uint64())
	if parent.random == nil || c.muted[c.current.id] {
		c.current.random = nil
	} else {
		c.parts = append(c.parts, c.current.id)
	}
	return func() { c.current = parent }
}

// maybe runs write as a part of its own, so many times in a hundred.
func (c *choices) maybe(percent int, write func()) {
	defer c.enter()()
	if c.chance(percent) {
		write()
	}
}

func (c *choices) below(n int) int {
	if c.current.random == nil {
		return 0
	}
	return c.current.random.IntN(n)
}

func (c *choices) chance(percent int) bool { return c.below(100) >= 100-percent }

func (c *choices) oneOf(options ...string) string { return pick(c, options) }

func pick[T any](c interface{ below(int) int }, options []T) T { return options[c.below(len(options))] }

// Shrink returns the shortest query that it finds, by leaving out parts of q, for which fails is still true.
func (q Query) Shrink(fails func(Query) bool) Query {
	muted, tried := map[uint64]bool{}, map[uint64]bool{}
	for i := 0; i < len(q.parts); i++ {
		id := q.parts[i]
		if tried[id] {
			continue
		}
		tried[id] = true
		fewer := maps.Clone(muted)
		fewer[id] = true
		if smaller := q.rebuild(fewer); len(smaller.Text) < len(q.Text) && fails(smaller) {
			q = smaller
			muted = fewer
			i = -1
		}
	}
	return q
}
