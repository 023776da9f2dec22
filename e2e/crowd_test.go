package e2e

import (
	"sync"
	"sync/atomic"
)

// crowd is goroutines that keep a load going until they see that it is over.
type crowd struct {
	sync.WaitGroup
	over atomic.Bool
}

// stop ends the load and waits for it. It may be called again.
func (c *crowd) stop() {
	c.over.Store(true)
	c.Wait()
}
