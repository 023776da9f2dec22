package validtime

import (
	"time"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// interval is when a version is valid. Either end may be null, or of any type until the statement ends.
type interval struct {
	from, to value.Value
	deleted  bool
}

func (r *Rules) intervalOf(s storage.State) (i interval, err error) {
	var deleted value.Value
	if i.from, err = s.Property(r.from); err == nil {
		i.to, err = s.Property(r.to)
	}
	if err == nil {
		deleted, err = s.Property(r.deleted)
	}
	i.deleted = deleted.Bool()
	return i, err
}

func (i interval) endedBy(t time.Time) bool {
	return i.to.Kind() == value.KindDateTime && !i.to.Time().After(t)
}

func (i interval) holds(t time.Time) bool {
	return !i.deleted && i.from.Kind() == value.KindDateTime && !i.from.Time().After(t) && !i.endedBy(t)
}

func inUTC(v value.Value) value.Value {
	if converted, fits := builtin.Convert(schema.TimeProperties[0].Type, v); fits {
		return converted
	}
	return v
}
