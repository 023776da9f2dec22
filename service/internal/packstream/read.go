package packstream

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Limits bounds what a message can hold.
type Limits struct {
	// Nesting is the depth of a value inside a field that is a map, as a parameter is.
	Nesting int
	// Memory is how many bytes the values may take, which can be many times their encoding.
	Memory int64
}

// Message is a structure at the top level. It shares no memory with the bytes that it was read from.
type Message struct {
	Tag    byte
	Fields []value.Value
	// Refused is set if the message is well formed but holds what is no Cypher parameter, such as a node or
	// an unknown time zone. Fields has null in its place.
	Refused error
}

// Read reads all of data as one message. The error is a status.Error.
func Read(data []byte, dialect Dialect, limits Limits) (m Message, err error) {
	defer status.Recover(&err)
	r := reader{data: data, dialect: dialect, limits: limits}
	marker := r.take(1)[0]
	if marker&0xF0 != tinyStruct {
		malformed("it starts with 0x%02X, which is not a structure", marker)
	}
	m.Tag = r.take(1)[0]
	m.Fields = r.items(int(marker&0x0F), limits.Nesting+1)
	if len(r.data) > 0 {
		malformed("%d bytes follow its last field", len(r.data))
	}
	m.Refused = r.refused
	return m, nil
}

// reader stops at the first fault with [status.Abort].
type reader struct {
	data    []byte
	dialect Dialect
	limits  Limits
	used    int64
	owed    int // items that have been given memory and have yet to start: each needs a byte of data
	refused error
}

func malformed(format string, args ...any) {
	status.Abort(status.Errorf(status.RequestInvalidFormat, "the message is not PackStream: "+format, args...))
}

func (r *reader) take(n int) []byte {
	if n > len(r.data) {
		malformed("it ends in the middle of a value")
	}
	taken := r.data[:n]
	r.data = r.data[n:]
	return taken
}

func (r *reader) unsigned(width int) (n uint64) {
	for _, b := range r.take(width) {
		n = n<<8 | uint64(b)
	}
	return n
}

// charge comes before each allocation.
func (r *reader) charge(bytes int64) {
	r.used += bytes
	if r.used > r.limits.Memory {
		status.Abort(status.Errorf(status.LimitExceeded,
			"the values of the message take more memory than --query-memory allows. Send them in several statements, or raise the limit"))
	}
}

func (r *reader) value(levels int) value.Value {
	marker := r.take(1)[0]
	kind, size := marker&0xF0, int(marker&0x0F)
	switch marker {
	case nullMarker:
		return value.Null()
	case falseMarker, trueMarker:
		return value.Bool(marker == trueMarker)
	case floatMarker:
		return value.Float(math.Float64frombits(r.unsigned(8)))
	case int8Marker, int16Marker, int32Marker, int64Marker:
		width := 1 << (marker - int8Marker)
		spare := 64 - 8*width
		return value.Int(int64(r.unsigned(width)) << spare >> spare)
	case bytes8, bytes8 + 1, bytes8 + 2:
		return value.Bytes(slices.Clone(r.charged(r.size(marker))))
	case string8, string8 + 1, string8 + 2:
		kind, size = tinyString, r.size(marker)
	case list8, list8 + 1, list8 + 2:
		kind, size = tinyList, r.size(marker)
	case map8, map8 + 1, map8 + 2:
		kind, size = tinyMap, r.size(marker)
	}
	switch kind {
	case tinyString:
		text := r.charged(size)
		if !utf8.Valid(text) {
			malformed("a string is not UTF-8")
		}
		return value.String(string(text))
	case tinyList:
		return value.List(r.items(size, r.inside(levels))...)
	case tinyMap:
		return r.entries(size, r.inside(levels))
	case tinyStruct:
		// A date is no level of nesting in Cypher, so a structure can be one level deeper than a list.
		tag := r.take(1)[0]
		return r.structure(tag, r.items(size, r.inside(levels+1)-1))
	}
	if int8(marker) < -16 {
		malformed("0x%02X is not a marker", marker)
	}
	return value.Int(int64(int8(marker)))
}

func (r *reader) size(marker byte) int {
	return int(min(r.unsigned(1<<(marker&3)), math.MaxInt32/2))
}

func (r *reader) charged(size int) []byte {
	taken := r.take(size)
	r.charge(int64(size))
	return taken
}

func (r *reader) inside(levels int) int {
	if levels <= 0 {
		status.Abort(limit.TooDeep("a value in the message", r.limits.Nesting))
	}
	return levels - 1
}

func (r *reader) items(count, levels int) []value.Value {
	r.owed += count
	if r.owed > len(r.data) {
		malformed("it declares more items than it has bytes")
	}
	r.charge(int64(count) * limit.ValueBytes)
	items := make([]value.Value, count)
	for i := range items {
		r.owed--
		items[i] = r.value(levels)
	}
	return items
}

func (r *reader) entries(count, levels int) value.Value {
	const mapBytes, entryBytes = 48, 40
	pairs := r.items(2*count, levels)
	r.charge(mapBytes + int64(count)*entryBytes)
	var few [8]int
	order := few[:0]
	for i := 0; i < len(pairs); i += 2 {
		order = append(order, i)
		if pairs[i].Kind() != value.KindString {
			malformed("the key of a map is of type %s", pairs[i].Kind())
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return strings.Compare(pairs[i].Text(), pairs[j].Text()) })
	keys, values := make([]string, 0, count), make([]value.Value, 0, count)
	for _, i := range order {
		// The specification lets the last of equal keys win.
		if last := len(keys) - 1; last >= 0 && keys[last] == pairs[i].Text() {
			values[last] = pairs[i+1]
		} else {
			keys, values = append(keys, pairs[i].Text()), append(values, pairs[i+1])
		}
	}
	return value.SortedMap(keys, values)
}
