package btree

import (
	"encoding/binary"
	"math"
	"math/big"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

// The tags, in ascending order of type. The gaps leave room for types to come.
const (
	tagEnd           = 0x00 // closes a list, so that it sorts before any longer one
	tagMap           = 0x10
	tagNode          = 0x18
	tagRelationship  = 0x20
	tagList          = 0x28
	tagPath          = 0x30
	tagBytes         = 0x38
	tagPoint         = 0x40
	tagDateTime      = 0x48
	tagLocalDateTime = 0x50
	tagDate          = 0x58
	tagTime          = 0x60
	tagLocalTime     = 0x68
	tagDuration      = 0x70
	tagString        = 0x78
	tagBool          = 0x80
	tagNumber        = 0x88
	tagNaN           = 0x90
	tagNull          = 0xF0
)

func appendKey(b []byte, v value.Value) []byte {
	switch v.Kind() {
	case value.KindInt, value.KindFloat:
		return appendNumber(b, v)
	case value.KindString:
		return appendString(append(b, tagString), v.Text())
	case value.KindBytes:
		return appendString(append(b, tagBytes), string(v.Bytes()))
	case value.KindBool:
		if v.Bool() {
			return append(b, tagBool, 1)
		}
		return append(b, tagBool, 0)
	case value.KindList:
		return append(appendKeys(append(b, tagList), v.List()), tagEnd)
	case value.KindPath:
		return append(appendKeys(append(b, tagPath), v.Path()), tagEnd)
	case value.KindMap:
		b = binary.BigEndian.AppendUint32(append(b, tagMap), uint32(v.Len()))
		for _, key := range v.Keys() {
			b = appendString(b, key)
		}
		return appendKeys(b, v.Values())
	case value.KindNode:
		return binary.BigEndian.AppendUint64(append(b, tagNode), uint64(v.ID()))
	case value.KindRelationship:
		return binary.BigEndian.AppendUint64(append(b, tagRelationship), uint64(v.ID()))
	case value.KindPoint:
		p := v.Point()
		return appendFloat(appendFloat(appendFloat(appendInt32(append(b, tagPoint), p.SRID), p.X), p.Y), p.Z)
	case value.KindDateTime:
		return appendString(appendZoned(append(b, tagDateTime), v), v.ZoneName())
	case value.KindTime:
		return appendZoned(append(b, tagTime), v)
	case value.KindLocalDateTime:
		return appendInstant(append(b, tagLocalDateTime), v)
	case value.KindLocalTime:
		return appendInstant(append(b, tagLocalTime), v)
	case value.KindDate:
		return appendInt64(append(b, tagDate), v.Time().Unix())
	case value.KindDuration:
		return appendDuration(append(b, tagDuration), v.Duration())
	default:
		return append(b, tagNull)
	}
}

func appendKeys(b []byte, values []value.Value) []byte {
	for _, v := range values {
		b = appendKey(b, v)
	}
	return b
}

// appendNumber writes the nearest float. Where floats are sparser than integers, what the rounding
// took away follows; it is at most 1024 either way.
func appendNumber(b []byte, v value.Value) []byte {
	f := v.Float()
	if math.IsNaN(f) {
		return append(b, tagNaN)
	}
	b = appendFloat(append(b, tagNumber), f)
	if math.Abs(f) < 1<<53 {
		return b
	}
	var rest int64
	switch {
	case v.Kind() == value.KindFloat:
	case f >= 1<<63:
		rest = v.Int() - math.MaxInt64 - 1
	default:
		rest = v.Int() - int64(f)
	}
	return binary.BigEndian.AppendUint16(b, uint16(rest+1<<15))
}

// appendFloat gives both zeros one key, and puts NaN first, as it sorts among a point's coordinates.
func appendFloat(b []byte, f float64) []byte {
	var bits uint64
	switch {
	case f < 0:
		bits = ^math.Float64bits(f)
	case f >= 0:
		bits = math.Float64bits(f) | 1<<63
	}
	return binary.BigEndian.AppendUint64(b, bits)
}

func appendInt64(b []byte, i int64) []byte { return binary.BigEndian.AppendUint64(b, uint64(i)^1<<63) }

func appendInt32(b []byte, i int32) []byte { return binary.BigEndian.AppendUint32(b, uint32(i)^1<<31) }

// appendString ends s with 00 01, which sorts below every continuation, an escaped zero included.
func appendString(b []byte, s string) []byte { return append(appendEscaped(b, s), 0x00, 0x01) }

func appendEscaped(b []byte, s string) []byte {
	for {
		before, after, found := strings.Cut(s, "\x00")
		b = append(b, before...)
		if !found {
			return b
		}
		b, s = append(b, 0x00, 0xFF), after
	}
}

func appendInstant(b []byte, v value.Value) []byte {
	return appendInt32(appendInt64(b, v.Time().Unix()), int32(v.Time().Nanosecond()))
}

func appendZoned(b []byte, v value.Value) []byte {
	_, offset := v.Time().Zone()
	return appendInt32(appendInstant(b, v), int32(offset))
}

// appendDuration writes the average length in seconds, which needs up to 87 bits, and then the parts.
func appendDuration(b []byte, d value.Duration) []byte {
	const (
		secondsPerMonth = 2_629_746
		secondsPerDay   = 86_400
		width           = 12
	)
	sum := new(big.Int).Lsh(big.NewInt(1), 8*width-1)
	sum.Add(sum, new(big.Int).Mul(big.NewInt(d.Months), big.NewInt(secondsPerMonth)))
	sum.Add(sum, new(big.Int).Mul(big.NewInt(d.Days), big.NewInt(secondsPerDay)))
	sum.Add(sum, big.NewInt(d.Seconds))
	b = append(b, sum.FillBytes(make([]byte, width))...)
	return appendInt64(appendInt64(appendInt32(b, d.Nanos), d.Months), d.Days)
}
