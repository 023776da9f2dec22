package validtime

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/ddl/internal/scan"
	"github.com/settdb/sett/storage"
)

// Tx is a storage transaction under the temporal types of a schema. One goroutine uses it at a time.
type Tx struct {
	stored *storage.Tx
	rules  *Rules // nil if there are no temporal types

	// The rest belongs to the statement under way, and is cleared by Reset.
	pending map[graph.ID]*pendingNode // the temporal nodes that it has written
	instant storage.Timestamp         // the time of its versions; 0 until there is one
}

// Begin returns a transaction under some rules, which may be nil.
func Begin(stored *storage.Tx, rules *Rules) Tx { return Tx{stored: stored, rules: rules} }

// SetRules follows a change of the transaction's schema.
func (tx *Tx) SetRules(rules *Rules) { tx.rules = rules }

// Any reports whether any label, or any relationship type, is temporal.
func (tx *Tx) Any(e graph.Entity) bool { return tx.rules.any(e) }

// PlacesInTime reports whether key is one of the properties that every version may have, declared or not.
func (tx *Tx) PlacesInTime(key graph.Token) bool { return tx.rules.placesInTime(key) }

// Now returns the time of the statement's writes, which is the same for all of them.
func (tx *Tx) Now() time.Time {
	if tx.instant == 0 {
		tx.instant = tx.stored.Store().Now()
	}
	return tx.instant.Time()
}

// Reset forgets the statement, once it has ended or been undone.
func (tx *Tx) Reset() { tx.pending, tx.instant = nil, 0 }

// pendingNode is a temporal node that the statement has written.
type pendingNode struct {
	// was is the node before the statement. It does not exist if the statement made the node, or made it temporal.
	was    storage.State
	opened bool // the node holds a new version
}

func (tx *Tx) track(node graph.ID, was storage.State) *pendingNode {
	if tx.pending[node] == nil {
		if tx.pending == nil {
			tx.pending = map[graph.ID]*pendingNode{}
		}
		tx.pending[node] = &pendingNode{was: was}
	}
	return tx.pending[node]
}

// CloseVersions stores the versions that the statement has replaced.
func (tx *Tx) CloseVersions(ctx context.Context) error {
	if len(tx.pending) == 0 {
		return nil
	}
	var canceller scan.Canceller
	for _, node := range slices.Sorted(maps.Keys(tx.pending)) {
		if err := canceller.Check(ctx); err != nil {
			return err
		}
		if n := tx.pending[node]; n.opened {
			if err := tx.closeVersion(node, n.was); err != nil {
				return err
			}
		}
	}
	return nil
}

func (tx *Tx) closeVersion(node graph.ID, was storage.State) error {
	r := tx.rules
	next, err := tx.stored.Property(graph.Node, node, r.from)
	if err != nil {
		return err
	}
	i, err := r.intervalOf(was)
	if err != nil {
		return err
	}
	properties, err := was.Properties()
	if err != nil {
		return err
	}
	if !i.endedBy(next.Time()) {
		properties = withProperty(properties, r.to, next)
	}
	past, err := tx.stored.CreateNode(was.Labels(), properties)
	if err != nil {
		return err
	}
	return tx.addLink(node, past, i.from.Time())
}
