// Package packstream reads and writes PackStream, the binary format of Bolt's messages, as Cypher values.
//
// Each value starts with a marker byte, which holds its type and, if that is small, its size or the value
// itself. A structure is a tag and a fixed number of fields. Messages are structures, and so are the Cypher
// types that PackStream has no marker for.
package packstream

// Dialect is what differs between versions of Bolt.
type Dialect struct {
	// ElementIDs adds the ids that are strings to nodes and relationships.
	ElementIDs bool
	// UTC counts a datetime's seconds from the epoch in UTC, and not on its own wall clock.
	UTC bool
}

// Markers. The tiny ones hold a size below 16 in their low bits. Those named 8 are followed by a size in one
// byte, and the two markers after each by a size in two and in four.
const (
	tinyString = 0x80
	tinyList   = 0x90
	tinyMap    = 0xA0
	tinyStruct = 0xB0

	nullMarker  = 0xC0
	floatMarker = 0xC1
	falseMarker = 0xC2
	trueMarker  = 0xC3
	int8Marker  = 0xC8
	int16Marker = 0xC9
	int32Marker = 0xCA
	int64Marker = 0xCB
	bytes8      = 0xCC
	string8     = 0xD0
	list8       = 0xD4
	map8        = 0xD8
)

// The tags of structures.
const (
	nodeTag           = 'N'
	relationshipTag   = 'R'
	unboundTag        = 'r'
	pathTag           = 'P'
	dateTag           = 'D'
	timeTag           = 'T'
	localTimeTag      = 't'
	dateTimeTag       = 'I'
	zonedTag          = 'i'
	legacyDateTimeTag = 'F'
	legacyZonedTag    = 'f'
	localDateTimeTag  = 'd'
	durationTag       = 'E'
	point2DTag        = 'X'
	point3DTag        = 'Y'
)
