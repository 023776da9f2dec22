// Package types describes what is known of a value before a query runs: the kinds it may have.
// It is not part of the supported API.
package types

import (
	"math/bits"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// Type is a set of kinds. Its low half is for the value, and its high half for the items if the value
// is a list. Null belongs to every type, so the empty set is the type of null alone. Join types with |.
type Type uint64

const (
	itemShift      = 32
	ownKinds  Type = 1<<itemShift - 1
	anyKind   Type = 1<<(value.KindPoint+1) - 2
)

// The types that have names.
const (
	Null          Type = 0
	Bool          Type = 1 << value.KindBool
	Int           Type = 1 << value.KindInt
	Float         Type = 1 << value.KindFloat
	String        Type = 1 << value.KindString
	Bytes         Type = 1 << value.KindBytes
	List          Type = 1<<value.KindList | anyKind<<itemShift
	Map           Type = 1 << value.KindMap
	Node          Type = 1 << value.KindNode
	Relationship  Type = 1 << value.KindRelationship
	Path          Type = 1 << value.KindPath
	Date          Type = 1 << value.KindDate
	Time          Type = 1 << value.KindTime
	LocalTime     Type = 1 << value.KindLocalTime
	DateTime      Type = 1 << value.KindDateTime
	LocalDateTime Type = 1 << value.KindLocalDateTime
	Duration      Type = 1 << value.KindDuration
	Point         Type = 1 << value.KindPoint

	Number  = Int | Float
	Entity  = Node | Relationship
	Instant = Date | Time | LocalTime | DateTime | LocalDateTime
	Any     = anyKind | List
)

// Of returns the type of all values of kind k.
func Of(k value.Kind) Type {
	switch k {
	case value.KindNull:
		return Null
	case value.KindList:
		return List
	default:
		return 1 << k
	}
}

// ListOf returns the type of lists of item.
func ListOf(item Type) Type { return 1<<value.KindList | item<<itemShift }

// Item returns the type of the items of t's lists. Of lists inside those, nothing is known.
func (t Type) Item() Type {
	item := t >> itemShift
	if item.Has(value.KindList) {
		item |= List
	}
	return item
}

// Has reports whether a value of kind k can be of type t.
func (t Type) Has(k value.Kind) bool { return k == value.KindNull || t&(1<<k) != 0 }

// May reports whether a value of type t can be used where want is needed. Items are not looked at.
func (t Type) May(want Type) bool { return t&ownKinds == 0 || t&want&ownKinds != 0 }

// Is reports whether t is not [Null] and has no kind outside want. Items are not looked at.
func (t Type) Is(want Type) bool { return t&ownKinds != 0 && t&^want&ownKinds == 0 }

// String returns the type in Cypher's spelling, such as INTEGER | LIST<STRING>.
func (t Type) String() string {
	switch t & ownKinds {
	case Null:
		return "NULL"
	case anyKind:
		return "ANY"
	}
	var names []string
	for rest := uint64(t & ownKinds); rest != 0; rest &= rest - 1 {
		k := value.Kind(bits.TrailingZeros64(rest))
		if k == value.KindList {
			names = append(names, "LIST<"+t.itemName()+">")
		} else {
			names = append(names, k.String())
		}
	}
	return strings.Join(names, " | ")
}

func (t Type) itemName() string {
	if t.Item() == Null {
		return "ANY"
	}
	return t.Item().String()
}
