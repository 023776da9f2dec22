package ddl

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// The catalog's space has a key for each object: one of these letters and its name. The value is a map
// in storage's encoding. The letters and the maps' keys are part of the format.
const (
	constraintPrefix = 'c'
	edgeTypePrefix   = 'e'
	indexPrefix      = 'i'
	nodeTypePrefix   = 'n'
	triggerPrefix    = 't'
)

// revisionKey holds a number that every change of the schema raises.
const revisionKey = "#"

type fields = map[string]value.Value

func readRevision(space storage.Space) (uint64, error) {
	data, found, err := space.Get([]byte(revisionKey))
	if !found {
		return 0, err
	}
	v, err := storage.DecodeValue(data)
	return uint64(v.Int()), err
}

func readSchema(space storage.Space) (*schema.Schema, error) {
	s := new(schema.Schema)
	it := space.Range(nil, nil, false)
	for it.Next() {
		v, err := storage.DecodeValue(it.Value())
		if err != nil {
			return nil, err
		}
		switch key := string(it.Key()); {
		case key == revisionKey:
		case len(key) > 1 && key[0] == indexPrefix:
			s.Indexes = append(s.Indexes, decodeIndex(key[1:], v))
		case len(key) > 1 && key[0] == constraintPrefix:
			s.Constraints = append(s.Constraints, decodeConstraint(key[1:], v))
		case len(key) > 1 && key[0] == triggerPrefix:
			s.Triggers = append(s.Triggers, decodeTrigger(key[1:], v))
		case len(key) > 1 && (key[0] == nodeTypePrefix || key[0] == edgeTypePrefix):
			s.Types = append(s.Types, decodeType(schema.Target{Edge: key[0] == edgeTypePrefix, Name: key[1:]}, v))
		default:
			return nil, status.Errorf(status.DatabaseUnavailable, "the schema holds %q, which this release does not know. Use the release that wrote it", key)
		}
	}
	sortSchema(s)
	return s, it.Err()
}

// writeSchema stores how next differs from old. An object that both point at is the same.
func writeSchema(space storage.Space, old, next *schema.Schema) error {
	revision, err := readRevision(space)
	if err == nil {
		err = put(space, revisionKey, value.Int(int64(revision+1)))
	}
	if err == nil {
		err = writeObjects(space, old.Indexes, next.Indexes, encodeIndex)
	}
	if err == nil {
		err = writeObjects(space, old.Constraints, next.Constraints, encodeConstraint)
	}
	if err == nil {
		err = writeObjects(space, old.Types, next.Types, encodeType)
	}
	if err == nil {
		err = writeObjects(space, old.Triggers, next.Triggers, encodeTrigger)
	}
	return err
}

func writeObjects[T any](space storage.Space, old, next []*T, encode func(*T) (key string, _ fields)) (err error) {
	for _, object := range old {
		if err == nil && !slices.Contains(next, object) {
			key, _ := encode(object)
			err = space.Delete([]byte(key))
		}
	}
	for _, object := range next {
		if err == nil && !slices.Contains(old, object) {
			key, f := encode(object)
			err = put(space, key, value.Map(f))
		}
	}
	return err
}

func put(space storage.Space, key string, v value.Value) error {
	data, err := storage.AppendValue(nil, v)
	if err != nil {
		return err
	}
	return space.Put([]byte(key), data)
}

func text[T ~string](s T) value.Value { return value.String(string(s)) }

func listOf[T any](items []T, encode func(T) value.Value) value.Value {
	return value.List(mapped(items, encode)...)
}

func encodePath(p schema.Path) value.Value { return listOf(p, value.String) }
func decodePath(v value.Value) schema.Path { return mapped(v.List(), value.Value.Text) }

func decodeTarget(v value.Value) schema.Target {
	return schema.Target{Edge: v.Get("edge").Bool(), Name: v.Get("target").Text()}
}

func encodeIndex(ix *schema.Index) (string, fields) {
	return string(indexPrefix) + ix.Name, fields{
		"id": value.Int(int64(ix.ID)), "kind": text(ix.Kind), "provider": text(ix.Provider),
		"edge": value.Bool(ix.Target.Edge), "target": text(ix.Target.Name), "properties": listOf(ix.Properties, encodePath),
		"unique": value.Bool(ix.Unique), "sparse": value.Bool(ix.Sparse), "unique_while_open": value.Bool(ix.UniqueWhileOpen),
		"where": listOf(ix.Where, func(c schema.Condition) value.Value {
			return value.List(encodePath(c.Property), text(c.Operator), c.Value)
		}),
		"metric": text(ix.Metric), "dimensions": value.Int(int64(ix.Dimensions)), "options": ix.Options,
	}
}

func decodeIndex(name string, v value.Value) *schema.Index {
	return &schema.Index{
		ID: uint64(v.Get("id").Int()), Name: name, Kind: schema.IndexKind(v.Get("kind").Text()), Provider: v.Get("provider").Text(),
		Target: decodeTarget(v), Properties: mapped(v.Get("properties").List(), decodePath),
		Unique: v.Get("unique").Bool(), Sparse: v.Get("sparse").Bool(), UniqueWhileOpen: v.Get("unique_while_open").Bool(),
		Where: mapped(v.Get("where").List(), func(c value.Value) schema.Condition {
			return schema.Condition{Property: decodePath(c.At(0)), Operator: schema.Operator(c.At(1).Text()), Value: c.At(2)}
		}),
		Metric: schema.Metric(v.Get("metric").Text()), Dimensions: int(v.Get("dimensions").Int()), Options: v.Get("options"),
	}
}

func encodeConstraint(c *schema.Constraint) (string, fields) {
	return string(constraintPrefix) + c.Name, fields{
		"edge": value.Bool(c.Target.Edge), "target": text(c.Target.Name), "properties": encodePath(c.Properties),
		"unique": value.Bool(c.Unique), "required": value.Bool(c.Required), "index": text(c.Index),
	}
}

func decodeConstraint(name string, v value.Value) *schema.Constraint {
	return &schema.Constraint{
		Name: name, Target: decodeTarget(v), Properties: decodePath(v.Get("properties")),
		Unique: v.Get("unique").Bool(), Required: v.Get("required").Bool(), Index: v.Get("index").Text(),
	}
}

func encodeType(t *schema.Type) (string, fields) {
	prefix := nodeTypePrefix
	if t.Target.Edge {
		prefix = edgeTypePrefix
	}
	return string(prefix) + t.Target.Name, fields{
		"mode": text(t.Mode), "temporal": value.Bool(t.Temporal), "discriminator": text(t.Discriminator),
		"indexes": listOf(t.Indexes, func(ix *schema.Index) value.Value {
			_, f := encodeIndex(ix)
			return value.List(text(ix.Name), value.Map(f))
		}),
		"properties": listOf(t.Properties, func(p schema.Property) value.Value {
			return value.Map(fields{"name": text(p.Name), "type": encodePropertyType(&p.Type), "not_null": value.Bool(p.NotNull)})
		}),
	}
}

func decodeType(target schema.Target, v value.Value) *schema.Type {
	return &schema.Type{
		Target: target, Mode: schema.Mode(v.Get("mode").Text()), Temporal: v.Get("temporal").Bool(), Discriminator: v.Get("discriminator").Text(),
		Indexes: mapped(v.Get("indexes").List(), func(named value.Value) *schema.Index {
			ix := decodeIndex(named.At(0).Text(), named.At(1))
			ix.Owned = true
			return ix
		}),
		Properties: mapped(v.Get("properties").List(), func(p value.Value) schema.Property {
			return schema.Property{Name: p.Get("name").Text(), Type: decodePropertyType(p.Get("type")), NotNull: p.Get("not_null").Bool()}
		}),
	}
}

func encodePropertyType(t *schema.PropertyType) value.Value {
	if t == nil {
		return value.Null()
	}
	return value.List(text(t.Name), value.Int(int64(t.Dimensions)), encodePropertyType(t.Item))
}

func decodePropertyType(v value.Value) schema.PropertyType {
	t := schema.PropertyType{Name: schema.TypeName(v.At(0).Text()), Dimensions: int(v.At(1).Int())}
	if !v.At(2).IsNull() {
		t.Item = new(decodePropertyType(v.At(2)))
	}
	return t
}
