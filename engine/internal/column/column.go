package column

import (
	"time"

	"github.com/settdb/sett/cypher/value"
)

// TextOrNull returns s, or null if it is empty.
func TextOrNull(s string) value.Value {
	if s == "" {
		return value.Null()
	}
	return value.String(s)
}

// Milliseconds returns d as a float.
func Milliseconds(d time.Duration) value.Value {
	return value.Float(float64(d) / float64(time.Millisecond))
}
