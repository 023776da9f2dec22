package ddl

import "github.com/settdb/sett/indexes/host"

// IndexMetrics returns how the indexes stand.
func (c *Catalog) IndexMetrics() host.Metrics { return c.host.Metrics() }
