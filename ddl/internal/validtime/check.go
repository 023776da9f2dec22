package validtime

import (
	"context"
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/scan"
	"github.com/settdb/sett/ddl/internal/spell"
	"github.com/settdb/sett/storage"
)

// CheckInterval says what is wrong with the interval of a version, to follow "node 7", and what to do about it.
func (tx *Tx) CheckInterval(c storage.Change) (flaw, advice string, err error) {
	from, err := c.After.Property(tx.rules.from)
	if err != nil {
		return "", "", err
	}
	to, err := c.After.Property(tx.rules.to)
	start, end := inUTC(from), inUTC(to)
	switch n := tx.pending[c.ID]; {
	case err != nil || to.IsNull():
		return "", "", err
	case end.Kind() != value.KindDateTime:
		return fmt.Sprintf("has %s in `%s`", spell.Value(to), schema.ValidTo), " Give it a datetime, an ISO 8601 string or epoch milliseconds", nil
	case end.Time().After(start.Time()):
		return "", "", nil
	case c.Entity == graph.Node && n != nil && n.opened:
		return fmt.Sprintf("is changed, which begins a version at %s, and is also ended before that, at %s", start, end),
			" Change it in one statement, and end it in the next", nil
	default:
		return fmt.Sprintf("is valid from %s to %s, which is no time at all", start, end), " Make `valid_to` later than `valid_from`", nil
	}
}

// CheckHistories describes the first few nodes whose versions do not follow each other.
func (tx *Tx) CheckHistories(ctx context.Context) ([]string, error) {
	var found scan.Violations
	err := tx.eachHistory(ctx, func(h history) error {
		flaw, err := tx.checkHistory(h)
		if flaw != "" {
			return found.Add(storage.Change{Entity: graph.Node, ID: h.node}, flaw)
		}
		return err
	})
	return found, scan.Failure(err)
}

func (tx *Tx) checkHistory(h history) (flaw string, err error) {
	if !tx.rules.any(graph.Node) {
		return "has past versions, but no label is temporal", nil
	}
	var last interval
	for n, version := range append(h.past, h.node) {
		s, err := tx.stored.State(graph.Node, version)
		if err != nil {
			return "", err
		}
		i, err := tx.rules.intervalOf(s)
		if err != nil {
			return "", err
		}
		switch node, linked, err := tx.link(version); {
		case err != nil:
			return "", err
		case !s.Exists():
			return fmt.Sprintf("has lost its version %d", version), nil
		case !linked || node != h.node || n < len(h.keys) && !slices.Equal(h.keys[n], historyKey(h.node, i.from.Time())):
			return fmt.Sprintf("and its version %d do not refer to each other", version), nil
		case n > 0 && !last.endedBy(i.from.Time()):
			return fmt.Sprintf("has a version, %d, that begins before the one before it ends", version), nil
		}
		last = i
	}
	return "", nil
}
