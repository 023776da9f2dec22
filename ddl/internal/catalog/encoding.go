package catalog

import (
	"time"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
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

type fields = map[string]value.Value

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

func encodeTrigger(t *schema.Trigger) (string, fields) {
	return string(triggerPrefix) + t.Name, fields{
		"edge": value.Bool(t.Target.Edge), "target": text(t.Target.Name), "events": listOf(t.Events, text), "before": value.Bool(t.Before),
		"body": text(t.Body), "on_error": text(t.OnError.Action), "retries": value.Int(int64(t.OnError.Retries)),
		"backoff_ms": value.Int(t.OnError.Backoff.Milliseconds()), "cascade_limit": value.Int(int64(t.CascadeLimit)),
		"cascade_fanout": value.Int(int64(t.CascadeFanout)), "disabled": value.Bool(t.Disabled),
	}
}

func decodeTrigger(name string, v value.Value) *schema.Trigger {
	return &schema.Trigger{
		Name: name, Target: decodeTarget(v), Before: v.Get("before").Bool(), Body: v.Get("body").Text(), Disabled: v.Get("disabled").Bool(),
		Events: mapped(v.Get("events").List(), func(e value.Value) schema.Event { return schema.Event(e.Text()) }),
		OnError: schema.ErrorPolicy{
			Action: schema.ErrorAction(v.Get("on_error").Text()), Retries: int(v.Get("retries").Int()),
			Backoff: time.Duration(v.Get("backoff_ms").Int()) * time.Millisecond,
		},
		CascadeLimit: int(v.Get("cascade_limit").Int()), CascadeFanout: int(v.Get("cascade_fanout").Int()),
	}
}

func mapped[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}
