package cache

// evict frees entries until at most target bytes are used. After one full turn of the hand it spares
// nothing, so that busy readers cannot keep it going.
func (c *Cache) evict(target int64) {
	for turnLeft := len(c.ring); c.used.Load() > target && len(c.ring) > 0; turnLeft-- {
		c.hand %= len(c.ring)
		if kept := c.sweepPage(c.ring[c.hand], turnLeft > 0); !kept {
			c.dropPageAtHand()
		}
		c.hand++
	}
}

// sweepPage evicts the entries of a page, and reports whether it has kept any. With spareUsed it keeps
// those that were used since the last sweep.
func (c *Cache) sweepPage(p *page, spareUsed bool) (kept bool) {
	var freed, evicted int64
	for i := range p.slots {
		switch e := p.slots[i].Load(); {
		case e == nil:
		case spareUsed && e.used.Load():
			e.used.Store(false)
			kept = true
		default:
			p.slots[i].Store(nil)
			freed += e.Size
			evicted++
		}
	}
	c.used.Add(-freed)
	c.evictions.Add(evicted)
	return kept
}

func (c *Cache) dropPageAtHand() {
	p := c.ring[c.hand]
	(*p.table.pages.Load())[p.number].Store(nil)
	last := len(c.ring) - 1
	c.ring[c.hand] = c.ring[last]
	c.ring[last] = nil
	c.ring = c.ring[:last]
	c.used.Add(-pageBytes)
}
