package schema

// Type is what CREATE NODE TYPE or CREATE EDGE TYPE declares.
type Type struct {
	Target     Target
	Mode       Mode
	Properties []Property

	// Temporal makes each entity of the target a version, which is valid for a time.
	Temporal bool
	// Discriminator names the property of DISCRIMINATED BY.
	Discriminator string
	// Indexes holds the B-trees that the database keeps on [Type.EdgeKey]. They are in no other list.
	Indexes []*Index
}

// Property returns the declared property with a name, or nil. A nil Type declares none.
func (t *Type) Property(name string) *Property {
	if t == nil {
		return nil
	}
	for i := range t.Properties {
		if t.Properties[i].Name == name {
			return &t.Properties[i]
		}
	}
	return nil
}

// Mode is how strictly a type is enforced.
type Mode string

// The modes.
const (
	Strict    Mode = "STRICT"    // only declared properties, checked
	Validated Mode = "VALIDATED" // declared properties are checked, others are allowed
	Flexible  Mode = "FLEXIBLE"  // nothing is checked
)

// Property is one declared property.
type Property struct {
	Name    string
	Type    PropertyType
	NotNull bool
}

// PropertyType is the declared type of a property.
type PropertyType struct {
	Name       TypeName
	Item       *PropertyType // of a ListType
	Dimensions int           // of a VectorType
	UTC        bool          // a TimestampType is stored in UTC, so that equal instants are equal values
}

// TypeName is a property type's keyword.
type TypeName string

// The property types.
const (
	StringType    TypeName = "STRING"
	IntType       TypeName = "INT"
	FloatType     TypeName = "FLOAT"
	BoolType      TypeName = "BOOL"
	TimestampType TypeName = "TIMESTAMP"
	DateType      TypeName = "DATE"
	DurationType  TypeName = "DURATION"
	BlobType      TypeName = "BLOB"
	BinaryType    TypeName = "BINARY"
	GeoType       TypeName = "GEO"
	MapType       TypeName = "MAP"
	DocumentType  TypeName = "DOCUMENT"
	ListType      TypeName = "LIST"
	VectorType    TypeName = "VECTOR"
)
