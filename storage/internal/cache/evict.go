package cache

// queue is a list of entries, oldest first.
type queue struct {
	first, last *Entry
	bytes       int64
	// spared counts the entries that sweep has kept since it last evicted one.
	count, spared int
}

func (q *queue) push(e *Entry) {
	e.queue = q
	e.prev = q.last
	if q.last == nil {
		q.first = e
	} else {
		q.last.next = e
	}
	q.last = e
	q.bytes += e.Size
	q.count++
}

func (q *queue) remove(e *Entry) {
	if e.prev == nil {
		q.first = e.next
	} else {
		e.prev.next = e.next
	}
	if e.next == nil {
		q.last = e.prev
	} else {
		e.next.prev = e.prev
	}
	e.queue = nil
	e.prev, e.next = nil, nil
	q.bytes -= e.Size
	q.count--
}

// move puts an entry at the end of a queue, and forgets its uses so far.
func (c *Cache) move(e *Entry, to *queue) {
	e.queue.remove(e)
	e.used.Store(false)
	to.push(e)
}

// evict frees entries until at most target bytes are used.
func (c *Cache) evict(target int64) {
	for c.used.Load() > max(target, 0) {
		switch {
		case c.spare.first != nil:
			c.sweep(&c.spare, &c.spare)
		case c.probation.first != nil && (c.main.first == nil || c.probation.bytes > c.Budget()/probationShare):
			c.sweep(&c.probation, &c.main)
		case c.main.first != nil:
			c.sweep(&c.main, &c.main)
		default:
			c.move(c.fresh.first, &c.probation)
		}
	}
}

// sweep evicts the oldest entry of a queue, or moves it to another if it was used. After one full turn it spares
// nothing, so that busy readers cannot keep it going.
func (c *Cache) sweep(q, ifUsed *queue) {
	e := q.first
	if e.used.Load() && (ifUsed != q || q.spared < q.count) {
		q.spared++
		c.move(e, ifUsed)
		return
	}
	q.spared = 0
	e.slot.evictedAt = c.admitted
	c.evictions.Add(1)
	c.drop(e)
}
