package plancache

import (
	"math"
	"sync"

	"github.com/dustin/go-humanize"
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/engine/internal/stats"
)

// Options says how a [Cache] reads statements.
type Options struct {
	Env check.Env
	// MaxText is the length of the longest statement, in bytes, and MaxNesting the depth of the deepest expression.
	MaxText    int64
	MaxNesting int
	Sampler    *stats.Sampler
}

// Cache keeps the statements that were used last. A tree and a plan are some tens of times
// as large as their text, so it bounds the total length of the texts. It is safe for concurrent use.
type Cache struct {
	options  Options
	capacity int

	mu     sync.Mutex // guards the rest, and is not held while a statement is parsed or planned
	byText *simplelru.LRU[string, *Statement]
	weight int // the sum of weightOf over byText, and at most capacity
	audits int // calls of assertWeight
}

func weightOf(text string) int {
	const overhead = 128
	return len(text) + overhead
}

// New returns an empty cache.
func New(options Options) *Cache {
	c := &Cache{options: options, capacity: invariants.Size("plancache.capacity", 1<<10, 1<<20)}
	c.byText, _ = simplelru.NewLRU(math.MaxInt, func(text string, _ *Statement) { c.weight -= weightOf(text) })
	return c
}

// Prepare returns the statement for a text.
func (c *Cache) Prepare(text string) (*Statement, error) {
	if s := c.get(text); s != nil {
		return s, nil
	}
	s, err := c.Parse(text)
	if err == nil && s.UserCommand() == nil { // its text can hold a password
		c.put(s)
	}
	return s, err
}

// Parse returns a statement that is not cached, and so is the caller's own.
func (c *Cache) Parse(text string) (*Statement, error) {
	if most := c.options.MaxText; int64(len(text)) > most {
		return nil, status.Errorf(status.LimitExceeded, "the statement is longer than the %s that --max-query-text allows. "+
			"Pass its data as parameters, or raise the limit", humanize.IBytes(uint64(most)))
	}
	parsed, err := syntax.Parse(text, c.options.MaxNesting)
	if err != nil {
		return nil, err
	}
	s, bare := &Statement{Statement: parsed, Text: text}, bareCommand(parsed)
	if parsed.Query != nil {
		if s.Checked, err = check.Statement(parsed, c.options.Env); err != nil {
			return nil, err
		}
	}
	s.Recorded, s.Needs = s.isWork(), s.need(bare)
	return s, nil
}

func (c *Cache) get(text string) *Statement {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, _ := c.byText.Get(text)
	return s
}

func (c *Cache) put(s *Statement) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(s.Text) > c.capacity/16 || c.byText.Contains(s.Text) {
		return
	}
	c.byText.Add(s.Text, s)
	c.weight += weightOf(s.Text)
	for c.weight > c.capacity {
		c.byText.RemoveOldest()
	}
	if invariants.Enabled {
		c.assertWeight()
	}
}

// assertWeight needs mu. A wrong weight stays wrong, so it need not walk a large cache each time.
func (c *Cache) assertWeight() {
	c.audits++
	if c.audits%(1+c.byText.Len()/32) != 0 {
		return
	}
	sum := 0
	for _, text := range c.byText.Keys() {
		sum += weightOf(text)
	}
	if sum != c.weight {
		invariants.Violated("the plan cache counts %d bytes, but its entries have %d", c.weight, sum)
	}
}
