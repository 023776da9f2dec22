package value

import "fmt"

// Kind is the type of a [Value].
type Kind uint8

// The kinds of value. A vector is a list: see [Vector].
const (
	KindNull Kind = iota
	KindBool
	KindInt
	KindFloat
	KindString
	KindBytes
	KindList
	KindMap
	KindNode
	KindRelationship
	KindPath
	KindDate
	KindTime
	KindLocalTime
	KindDateTime
	KindLocalDateTime
	KindDuration
	KindPoint
)

var kindNames = [...]string{
	"NULL", "BOOLEAN", "INTEGER", "FLOAT", "STRING", "BYTES", "LIST", "MAP", "NODE", "RELATIONSHIP", "PATH",
	"DATE", "ZONED TIME", "LOCAL TIME", "ZONED DATETIME", "LOCAL DATETIME", "DURATION", "POINT",
}

// String returns the kind's name in Cypher, such as INTEGER.
func (k Kind) String() string {
	if int(k) < len(kindNames) {
		return kindNames[k]
	}
	return fmt.Sprintf("Kind(%d)", k)
}
