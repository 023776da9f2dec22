package enforce

import (
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/value"
)

// ConvertAll returns the properties of a new entity with these labels, or this type, as their types store them. It
// leaves the slice that it is given as it is.
func (r *Rules) ConvertAll(properties []graph.Property, e graph.Entity, labelsOrType ...graph.Token) []graph.Property {
	var buf [4]*rule
	rules := r.of(buf[:0], e, labelsOrType...)
	own := false
	for i := 0; len(rules) > 0 && i < len(properties); i++ {
		if v, changed := convert(rules, properties[i].Key, properties[i].Value); changed {
			if !own {
				properties, own = slices.Clone(properties), true
			}
			properties[i].Value = v
		}
	}
	return properties
}

// convert returns v as the types that it fits store it.
func convert(rules []*rule, key graph.Token, v value.Value) (_ value.Value, changed bool) {
	converted := v
	for _, r := range rules {
		if p := r.checks(key); p != nil {
			if next, fits := builtin.Convert(p.Type, converted); fits {
				converted = next
			}
		}
	}
	if sameForm(v, converted) {
		return v, false
	}
	return converted, true
}

// sameForm reports whether a conversion of a left it as it was. Each conversion changes a kind or a zone.
func sameForm(a, b value.Value) bool {
	_, packedA := a.Vector()
	_, packedB := b.Vector()
	if a.Kind() != b.Kind() || packedA != packedB || a.Time().Location() != b.Time().Location() {
		return false
	}
	return packedA || slices.EqualFunc(a.List(), b.List(), sameForm)
}
