// Package schema is the plain description of indexes, types, constraints and triggers that queries are planned
// against. It holds no behaviour of theirs, so a planner can be given indexes that do not exist.
// It is not part of the supported API.
package schema

// Schema is one version of the catalog. It is immutable once it is shared.
type Schema struct {
	// Version differs between any two schemas of one database that differ. It keys the plan cache.
	Version uint64

	Indexes     []*Index // only those ready for use
	Types       []*Type
	Constraints []*Constraint
	Triggers    []*Trigger
}

// Target is the label or relationship type that a part of the schema is about.
type Target struct {
	Edge bool // Name is a relationship type, not a label
	Name string
}

// IndexesOn returns the indexes of one kind on a target.
func (s *Schema) IndexesOn(target Target, kind IndexKind) []*Index {
	var found []*Index
	for _, ix := range s.Indexes {
		if ix.Target == target && ix.Kind == kind {
			found = append(found, ix)
		}
	}
	return found
}

// Index returns the index with a name, or nil.
func (s *Schema) Index(name string) *Index {
	for _, ix := range s.Indexes {
		if ix.Name == name {
			return ix
		}
	}
	return nil
}

// Type returns the declared type of a target, or nil.
func (s *Schema) Type(target Target) *Type {
	for _, t := range s.Types {
		if t.Target == target {
			return t
		}
	}
	return nil
}

// Constraint is a named rule on the properties of a target.
type Constraint struct {
	Name       string
	Target     Target
	Properties []string
	// Unique alone is a uniqueness constraint, Required alone one of existence, and both a key.
	Unique, Required bool
	// Index names the index that enforces Unique.
	Index string
}
