package enforce

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/spell"
	"github.com/settdb/sett/storage"
)

// verdict is how an entity stands with its rules.
type verdict struct {
	// flaw says what is wrong, to follow "node 7", and advice what to do about it.
	flaw, advice string
	// conversions holds, if there is no flaw, the values that fit only once they are converted.
	conversions []graph.Property
}

// enforce refuses an entity that breaks its rules, and converts the values of one that does not.
// Unless whole is set, it trusts the properties that the change left alone.
func (tx *Tx) enforce(c storage.Change, whole bool) error {
	v, err := tx.judge(c, whole)
	if err != nil {
		return err
	}
	if err := v.refusal(c); err != nil {
		return err
	}
	return tx.store(c.Entity, c.ID, v.conversions)
}

// refusal returns the error for an entity that has a flaw, or nil.
func (v *verdict) refusal(c storage.Change) error {
	if v.flaw == "" {
		return nil
	}
	return status.Errorf(status.ConstraintValidationFailed, "%s %d %s.%s", c.Entity, c.ID, v.flaw, v.advice)
}

func (tx *Tx) store(e graph.Entity, id graph.ID, properties []graph.Property) error {
	for _, p := range properties {
		if _, err := tx.stored.SetProperty(e, id, p.Key, p.Value); err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) judge(c storage.Change, whole bool) (v verdict, err error) {
	var buf [4]*rule
	rules := tx.rules.of(buf[:0], c.Entity, c.After.Labels()...)
	temporal, err := tx.time.IsTemporal(c.Entity, c.ID, c.After)
	if err != nil || len(rules) == 0 && !temporal {
		return v, err
	}
	whole = whole || !slices.Equal(c.Before.Labels(), c.After.Labels())
	var keyBuf [16]graph.Token
	keys := slices.AppendSeq(keyBuf[:0], c.After.Keys())
	for _, key := range keys {
		if !whole && !c.Touched(key) {
			continue
		}
		if !temporal || !tx.time.PlacesInTime(key) {
			if v.flaw, v.advice = tx.undeclared(rules, key); v.flaw != "" {
				return v, nil
			}
		}
		if !slices.ContainsFunc(rules, func(r *rule) bool { return r.checks(key) != nil }) {
			continue
		}
		stored, err := c.After.Property(key)
		if err != nil {
			return v, err
		}
		converted, changed := convert(rules, key, stored)
		if v.flaw, v.advice = misfit(rules, key, converted); v.flaw != "" {
			return v, nil
		}
		if v.flaw, v.advice, err = tx.danglingBlob(rules, key, converted); v.flaw != "" || err != nil {
			return v, err
		}
		if changed {
			v.conversions = append(v.conversions, graph.Property{Key: key, Value: converted})
		}
	}
	if v.flaw, v.advice = missing(rules, keys); v.flaw == "" && temporal {
		v.flaw, v.advice, err = tx.time.CheckInterval(c)
	}
	return v, err
}

func (tx *Tx) undeclared(rules []*rule, key graph.Token) (flaw, advice string) {
	strict := slices.IndexFunc(rules, (*rule).strict)
	if strict < 0 || slices.ContainsFunc(rules, func(r *rule) bool { return r.declared[key] != nil }) {
		return "", ""
	}
	var declared []string
	for _, r := range rules {
		for _, p := range r.declared {
			declared = append(declared, p.Name)
		}
	}
	target, name := rules[strict].typ.Target, tx.stored.Name(graph.PropertyKeys, key)
	return fmt.Sprintf("has the property `%s`, but %s is STRICT and declares no property `%s`", name, spell.Target(target), name),
		fmt.Sprintf("%s To allow undeclared properties: %s", status.DidYouMean(name, declared), &syntax.SetSchemaMode{Target: target, Mode: schema.Validated})
}

func misfit(rules []*rule, key graph.Token, v value.Value) (flaw, advice string) {
	for _, r := range rules {
		p := r.checks(key)
		if p == nil {
			continue
		}
		if _, fits := builtin.Convert(p.Type, v); !fits {
			return fmt.Sprintf("has %s in `%s`, which %s declares as %s", spell.Value(v), p.Name, spell.Target(r.typ.Target), syntax.FormatPropertyType(p.Type)),
				" Give it a value of that type"
		}
	}
	return "", ""
}

func missing(rules []*rule, keys []graph.Token) (flaw, advice string) {
	for _, r := range rules {
		for _, need := range r.required {
			if _, present := slices.BinarySearch(keys, need.key); present {
				continue
			}
			if need.constraint != "" {
				return fmt.Sprintf("lacks the property `%s`, which the constraint `%s` requires", need.name, need.constraint), " Give it a value"
			}
			return fmt.Sprintf("lacks the property `%s`, which %s declares NOT NULL", need.name, spell.Target(r.typ.Target)), " Give it a value"
		}
	}
	return "", ""
}
