package cache

import "github.com/settdb/sett/cypher/invariants"

// Slot is a place in the cache.
type Slot struct {
	Table TableID
	ID    uint64
}

// Audit asserts that the bytes counted are those of the entries and pages held, and are within the budget. It
// returns the slots that are filled. It takes time in proportion to them, so call it only if invariants.Enabled.
func (c *Cache) Audit() []Slot {
	c.mu.Lock()
	defer c.mu.Unlock()
	var filled []Slot
	var held int64
	for table := range tableCount {
		pages := *c.tables[table].pages.Load()
		for number := range pages {
			p := pages[number].Load()
			if p == nil {
				continue
			}
			held += pageBytes
			for i := range p.slots {
				if e := p.slots[i].Load(); e != nil {
					held += e.Size
					filled = append(filled, Slot{table, uint64(number*pageSlots + i)})
				}
			}
		}
	}
	if counted := c.used.Load(); held != counted || held > c.budget {
		invariants.Violated("the cache holds %d bytes, counts %d and may hold %d", held, counted, c.budget)
	}
	return filled
}
