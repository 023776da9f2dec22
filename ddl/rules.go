package ddl

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
)

// rules holds, by graph.Entity and then by label or type, what entities must meet. Uniqueness is not
// among it: indexes enforce that.
type rules [2]map[graph.Token]*rule

// rule is the type and the existence constraints of one target, with their names as tokens. A schema
// change interns every name that it mentions, so all have one.
type rule struct {
	typ      *schema.Type // nil if none is declared
	declared map[graph.Token]*schema.Property
	enforced map[graph.Token]*schema.Property
	required []requirement
}

type requirement struct {
	key        graph.Token
	name       string
	constraint string // empty for NOT NULL in a type
}

func (r rules) empty() bool { return len(r[graph.Node]) == 0 && len(r[graph.Relationship]) == 0 }

func (r *rule) strict() bool { return r.typ != nil && r.typ.Mode == schema.Strict }

// checks returns the declaration that a property must meet, or nil.
func (r *rule) checks(key graph.Token) *schema.Property { return r.enforced[key] }

// of appends the rules for an entity with these labels, or this type.
func (r rules) of(buf []*rule, e graph.Entity, tokens ...graph.Token) []*rule {
	for _, t := range tokens {
		if rule := r[e][t]; rule != nil {
			buf = append(buf, rule)
		}
	}
	return buf
}

func compileRules(names graph.Names, s *schema.Schema) (all rules) {
	ruleOf := func(target schema.Target) *rule {
		e, token := entityOf(target), names.Token(namespaceOf(target), target.Name)
		if all[e] == nil {
			all[e] = map[graph.Token]*rule{}
		}
		if all[e][token] == nil {
			all[e][token] = new(rule)
		}
		return all[e][token]
	}
	for _, t := range s.Types {
		r := ruleOf(t.Target)
		r.typ, r.declared, r.enforced = t, map[graph.Token]*schema.Property{}, map[graph.Token]*schema.Property{}
		for i, p := range t.Properties {
			key := names.Token(graph.PropertyKeys, p.Name)
			if r.declared[key], r.enforced[key] = &t.Properties[i], t.Enforced(p.Name); p.NotNull && r.enforced[key] != nil {
				r.required = append(r.required, requirement{key: key, name: p.Name})
			}
		}
	}
	for _, c := range s.Constraints {
		for i := 0; c.Required && i < len(c.Properties); i++ {
			r := ruleOf(c.Target)
			r.required = append(r.required, requirement{names.Token(graph.PropertyKeys, c.Properties[i]), c.Properties[i], c.Name})
		}
	}
	return all
}

func entityOf(t schema.Target) graph.Entity {
	if t.Edge {
		return graph.Relationship
	}
	return graph.Node
}

func namespaceOf(t schema.Target) graph.Namespace {
	if t.Edge {
		return graph.RelTypes
	}
	return graph.Labels
}
