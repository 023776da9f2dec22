// Package options reads and checks the OPTIONS of an index.
package options

import (
	"maps"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Reader reads options one by one, and remembers the first mistake and what each came to.
type Reader struct {
	provider string
	given    value.Value
	settled  map[string]value.Value
	err      error
}

// Read returns a Reader of the options given to a provider.
func Read(provider string, given value.Value) *Reader {
	r := &Reader{provider: provider, given: given, settled: map[string]value.Value{}}
	if !given.IsNull() && given.Kind() != value.KindMap {
		r.Fail(status.Errorf(status.ArgumentError, "OPTIONS must be a map, not %s", given.Kind()))
	}
	return r
}

// Fail records a mistake, unless err is nil or there is one already.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// Value returns an option of one kind, or fallback if it is not given.
func (r *Reader) Value(name string, kind value.Kind, fallback value.Value) value.Value {
	v := r.given.Get(name)
	if !v.IsNull() && v.Kind() != kind {
		r.Fail(status.Errorf(status.ArgumentError, "the option `%s` must be of type %s, not %s", name, kind, v.Kind()))
	}
	if v.Kind() != kind {
		v = fallback
	}
	r.settled[name] = v
	return v
}

// Int returns an integer option that must be from least to most.
func (r *Reader) Int(name string, fallback, least, most int) int {
	n := r.Value(name, value.KindInt, value.Int(int64(fallback))).Int()
	if n < int64(least) || n > int64(most) {
		r.Fail(status.Errorf(status.ArgumentError, "the option `%s` must be from %d to %d, not %d", name, least, most, n))
		return fallback
	}
	return int(n)
}

// Choice returns a string option that must be one of valid, the first of which is the default.
func (r *Reader) Choice(name string, valid ...string) string {
	s := strings.ToLower(r.Value(name, value.KindString, value.String(valid[0])).Text())
	if !slices.Contains(valid, s) {
		r.Fail(Unknown(name, s, valid))
	}
	r.Settle(name, value.String(s))
	return s
}

// Settle replaces what an option came to with its canonical form.
func (r *Reader) Settle(name string, v value.Value) { r.settled[name] = v }

// Done returns the options with their defaults. It fails if any was wrong, or was given but not read.
// General names those that the database takes before a provider sees them, for the list of valid ones.
func (r *Reader) Done(general ...string) (value.Value, error) {
	for _, name := range r.given.Keys() {
		if _, known := r.settled[name]; !known {
			valid := slices.Concat(slices.Collect(maps.Keys(r.settled)), general, []string{"provider"})
			slices.Sort(valid)
			return value.Null(), status.Errorf(status.ArgumentError, "the index provider `%s` has no option `%s`.%s Its options are: %s",
				r.provider, name, status.DidYouMean(name, valid), strings.Join(valid, ", "))
		}
	}
	maps.DeleteFunc(r.settled, func(_ string, v value.Value) bool { return v.IsNull() })
	return value.Map(r.settled), r.err
}

// Unknown returns the error for a name that is not one of the valid ones.
func Unknown(what, name string, valid []string) error {
	return status.Errorf(status.ArgumentError, "there is no %s `%s`.%s Choose from: %s",
		what, name, status.DidYouMean(name, valid), strings.Join(valid, ", "))
}
