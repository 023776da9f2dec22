package cache

import "github.com/settdb/sett/cypher/invariants"

// Audit asserts that the bytes counted are those of the entries held, and are within the budget. It takes time in
// proportion to them, so call it only if invariants.Enabled.
func (c *Cache) Audit() {
	c.mu.Lock()
	defer c.mu.Unlock()
	var held, queued int64
	for _, q := range c.queues() {
		queued += q.bytes
		for e := q.first; e != nil; e = e.next {
			held += e.Size
		}
	}
	if counted := c.used.Load(); held != counted || held != queued || held > c.Budget() {
		invariants.Violated("the cache holds %d bytes, counts %d and may hold %d", held, counted, c.Budget())
	}
}
