package schema

import "slices"

// The properties that give the versions of a temporal type their place in time.
const (
	ValidFrom = "valid_from"
	ValidTo   = "valid_to"
	// IngestionTime is when the database took a version in.
	IngestionTime = "__ingestion_ts__"
	// Deleted is true of a tombstone: the last version of a node that was deleted.
	Deleted = "__deleted__"
)

// StartKey and EndKey stand for the nodes of a relationship in the indexes of a [Type].
const (
	StartKey = "__src__"
	EndKey   = "__tgt__"
)

// TimeProperties is what a temporal type holds its times to, whatever its mode.
var TimeProperties = []Property{
	{Name: ValidFrom, Type: PropertyType{Name: TimestampType, UTC: true}, NotNull: true},
	{Name: ValidTo, Type: PropertyType{Name: TimestampType, UTC: true}},
	{Name: IngestionTime, Type: PropertyType{Name: TimestampType, UTC: true}},
}

// PlacesInTime reports whether a property of a version is about the version, and not part of its content.
func PlacesInTime(name string) bool {
	return name == ValidFrom || name == ValidTo || name == IngestionTime || name == Deleted
}

// Enforced returns the declaration that a property is held to, or nil. A nil Type has none.
func (t *Type) Enforced(name string) *Property {
	if t == nil {
		return nil
	}
	if t.Temporal {
		if i := slices.IndexFunc(TimeProperties, func(p Property) bool { return p.Name == name }); i >= 0 {
			return &TimeProperties[i]
		}
	}
	if t.Mode == Flexible && name != t.Discriminator {
		return nil
	}
	return t.Property(name)
}

// EdgeKey returns the property in which the relationships between two nodes must differ, or "". A nil
// Type has none.
func (t *Type) EdgeKey() string {
	switch {
	case t == nil:
		return ""
	case t.Temporal && t.Target.Edge:
		return ValidFrom
	default:
		return t.Discriminator
	}
}

// IsTemporal reports whether a target is declared TEMPORAL.
func (s *Schema) IsTemporal(target Target) bool {
	t := s.Type(target)
	return t != nil && t.Temporal
}

// HasTemporalNodes reports whether any label is declared TEMPORAL.
func (s *Schema) HasTemporalNodes() bool {
	return slices.ContainsFunc(s.Types, func(t *Type) bool { return t.Temporal && !t.Target.Edge })
}

// HasIndexes reports whether there is any index, of its own or of a type.
func (s *Schema) HasIndexes() bool {
	return len(s.Indexes) > 0 || slices.ContainsFunc(s.Types, func(t *Type) bool { return len(t.Indexes) > 0 })
}

// RefusesDuplicates reports whether the index is unique, among all entities or among open versions.
func (ix *Index) RefusesDuplicates() bool { return ix.Unique || ix.UniqueWhileOpen }
