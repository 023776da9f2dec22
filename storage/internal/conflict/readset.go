package conflict

import (
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/account"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/names"
)

// ReadSet is what a writer has read of its snapshot. A transaction that is not validated has a nil *ReadSet, on
// which the methods that note a read do nothing. Those that return an error fail at the memory limit.
type ReadSet struct {
	memory *account.Account

	records [2]idAspects // by graph.Entity
	lists   idAspects
	pairs   map[[2]graph.ID]Aspects
	sets    map[idset.ID]struct{}
	counts  map[counts.Key]struct{}
	names   map[names.Name]struct{} // looked up and found to have no token

	keys   []uint64 // hashes, so two may be taken for one; after Seal: sorted
	ranges []*Range // after Seal: sorted, and apart from each other
	// spaces holds those that were read whole, and entered those that have one of the keys or ranges.
	spaces, entered []keys.SpaceID

	// newKeys holds the property keys that were in names and have a token by the time of validation.
	newKeys map[graph.Token]struct{}
}

// NewReadSet returns an empty read set, which charges its growth to memory.
func NewReadSet(memory *account.Account) *ReadSet { return &ReadSet{memory: memory} }

// include adds key to a set that may be nil.
func include[K comparable](set *map[K]struct{}, key K) {
	if *set == nil {
		*set = map[K]struct{}{}
	}
	(*set)[key] = struct{}{}
}

func includes[K comparable](set map[K]struct{}, key K) bool {
	_, ok := set[key]
	return ok
}

// Record notes a read of a node or relationship.
func (r *ReadSet) Record(e graph.Entity, id graph.ID, read Aspects) error {
	if r == nil {
		return nil
	}
	return r.records[e].note(r.memory, id, read)
}

// Edges notes a read of the edges at a node.
func (r *ReadSet) Edges(node graph.ID, read Aspects) error {
	if r == nil {
		return nil
	}
	return r.lists.note(r.memory, node, read)
}

// EdgesBetween notes a read of the edges at a node that lead to peer.
func (r *ReadSet) EdgesBetween(node, peer graph.ID, read Aspects) error {
	if r == nil {
		return nil
	}
	key := [2]graph.ID{node, peer}
	old := r.pairs[key]
	if old == 0 {
		if err := r.memory.Charge(48); err != nil {
			return err
		}
		if r.pairs == nil {
			r.pairs = map[[2]graph.ID]Aspects{}
		}
	}
	r.pairs[key] = old | read
	return nil
}

// Set notes a scan or count of a label or type.
func (r *ReadSet) Set(id idset.ID) {
	if r != nil {
		include(&r.sets, id)
	}
}

// Count notes a read of the number of relationships of a type (NoToken: any) at a label.
func (r *ReadSet) Count(key counts.Key) {
	if r != nil {
		include(&r.counts, key)
	}
}

// UnknownName notes that a name had no token, from which the writer learnt that nothing has that name.
func (r *ReadSet) UnknownName(ns graph.Namespace, text string) {
	name := names.Name{Namespace: ns, Text: text}
	if r == nil || includes(r.names, name) {
		return
	}
	include(&r.names, name)
	_ = r.memory.Charge(64 + int64(len(text))) // there is no way to fail here; the next charge does
}

// resolveNames turns the lookups of unknown names into reads of what has been given those names since.
func (r *ReadSet) resolveNames(table *names.Table) {
	for name := range r.names {
		switch token := table.Token(name.Namespace, name.Text); {
		case token == graph.NoToken:
		case name.Namespace == graph.Labels:
			r.Set(idset.Of(graph.Node, token))
		case name.Namespace == graph.RelTypes:
			r.Set(idset.Of(graph.Relationship, token))
		default:
			include(&r.newKeys, token)
		}
	}
}

func (r *ReadSet) sawEdge(rel graph.Rel) bool {
	return r.sawEnd(rel.Start, rel.End, Edges(graph.Outgoing, rel.Type)) || r.sawEnd(rel.End, rel.Start, Edges(graph.Incoming, rel.Type))
}

func (r *ReadSet) sawEnd(node, peer graph.ID, written Aspects) bool {
	return r.lists.overlaps(node, written) || r.pairs[[2]graph.ID{node, peer}]&written != 0
}

// overlapWithBulk describes something that r read and a bulk load wrote, or returns "".
func (r *ReadSet) overlapWithBulk(b Bulk) string {
	for _, e := range [...]graph.Entity{graph.Node, graph.Relationship} {
		if id, found := r.records[e].find(func(id graph.ID) bool { return b.Creates(e, id) }); found {
			return fmt.Sprint(e, " ", id)
		}
	}
	getsEdges := func(node graph.ID) bool { return b.Links(node) || b.Creates(graph.Node, node) }
	if node, found := r.lists.find(getsEdges); found {
		return fmt.Sprint("the relationships of node ", node)
	}
	for pair := range r.pairs {
		if getsEdges(pair[0]) && getsEdges(pair[1]) {
			return fmt.Sprintf("the relationships between node %d and node %d", pair[0], pair[1])
		}
	}
	return ""
}
