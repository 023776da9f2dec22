package segment

import (
	"cmp"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
)

// Kind says what a segment holds. The numbers are part of the format, and the first two are those of graph.Entity.
type Kind uint8

// The kinds.
const (
	Nodes Kind = iota
	Relationships
	Edges
	Kinds // how many there are
)

// Records returns the kind that holds the records of nodes, or of relationships.
func Records(e graph.Entity) Kind { return Kind(e) }

// Entity returns what the ids of the kind's segments are of.
func (k Kind) Entity() graph.Entity {
	if k == Relationships {
		return graph.Relationship
	}
	return graph.Node
}

// ID names a segment.
type ID struct {
	Kind   Kind
	Number uint64
}

// String names the segment in a message.
func (id ID) String() string {
	return fmt.Sprintf("segment %d of the %s", id.Number, [...]string{"nodes", "relationships", "edges"}[id.Kind%Kinds])
}

// Compare orders ids as their keys are.
func (id ID) Compare(o ID) int {
	return cmp.Or(cmp.Compare(id.Kind, o.Kind), cmp.Compare(id.Number, o.Number))
}

// HeaderKey returns the key of the segment's header.
func (id ID) HeaderKey() []byte { return keys.Numbered(keys.HeaderPrefix, uint64(id.Kind), id.Number) }

// DeltaKey returns the key of one of the deltas that a commit adds to the segment.
func (id ID) DeltaKey(at hlc.Timestamp, serial uint64) []byte {
	return keys.Numbered(keys.DeltaPrefix, uint64(id.Kind), id.Number, uint64(at), serial)
}

// partKey returns the key of a part, which is in a space unless that is zero.
func (id ID) partKey(space keys.SpaceID, serial uint64) []byte {
	key := keys.Numbered(keys.PartPrefix, uint64(id.Kind), id.Number, serial)
	if space == 0 {
		return key
	}
	return keys.InSpace(space, key)
}

// ParseKey returns the segment that a header, part or delta belongs to, and the next number of its key, if any. It reports
// false if the key is malformed.
func ParseKey(key []byte) (id ID, next uint64, ok bool) {
	numbers := keys.Numbers(key)
	kind := numbers.Ordered()
	id = ID{Kind: Kind(kind), Number: numbers.Ordered()}
	if numbers.More() {
		next = numbers.Ordered()
	}
	return id, next, !numbers.Failed() && kind < uint64(Kinds)
}

// Damaged returns the error for something of the segment that is missing or wrong.
func (id ID) Damaged(what, fault string) error { return damage.Errorf("%s of %s %s", what, id, fault) }
