package builtin

import (
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// union is the most precise type of the items of a list.
type union struct {
	nullable bool
	kinds    types.Type // all but lists
	lists    []union    // the item types of the lists, none within another
}

// typeOrder is the order in which a union is written.
var typeOrder = []value.Kind{
	value.KindBool, value.KindString, value.KindInt, value.KindFloat, value.KindDate, value.KindLocalTime, value.KindTime,
	value.KindLocalDateTime, value.KindDateTime, value.KindDuration, value.KindPoint, value.KindBytes, value.KindNode,
	value.KindRelationship, value.KindMap, value.KindList, value.KindPath,
}

func unionOf(list value.Value) (u union) {
	for i := range list.Len() {
		switch item := list.At(i); item.Kind() {
		case value.KindNull:
			u.nullable = true
		case value.KindList:
			if inner := unionOf(item); !slices.ContainsFunc(u.lists, inner.within) {
				u.lists = append(slices.DeleteFunc(u.lists, func(l union) bool { return l.within(inner) }), inner)
			}
		default:
			u.kinds |= types.Of(item.Kind())
		}
	}
	return u
}

func (u union) within(other union) bool {
	return (other.nullable || !u.nullable) && u.kinds&^other.kinds == 0 &&
		!slices.ContainsFunc(u.lists, func(l union) bool { return !slices.ContainsFunc(other.lists, l.within) })
}

// rank is the place in typeOrder of u's first member.
func (u union) rank() int {
	return slices.IndexFunc(typeOrder, func(k value.Kind) bool { return u.kinds.Has(k) || k == value.KindList && len(u.lists) > 0 })
}

func (u union) String() string {
	var names []string
	for _, kind := range typeOrder {
		if kind == value.KindList {
			slices.SortStableFunc(u.lists, func(a, b union) int { return a.rank() - b.rank() })
			for _, l := range u.lists {
				names = append(names, "LIST<"+l.String()+">")
			}
		} else if u.kinds.Has(kind) {
			names = append(names, kind.String())
		}
	}
	switch {
	case len(names) == 0 && u.nullable:
		return "NULL"
	case len(names) == 0:
		return "NOTHING"
	case u.nullable:
		return strings.Join(names, " | ")
	default:
		return strings.Join(names, " NOT NULL | ") + " NOT NULL"
	}
}
