package enforce

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/ddl/internal/scan"
)

// Rules is what a schema demands of entities. Uniqueness is not among it: indexes enforce that. It never changes, and
// the zero Rules demands nothing.
type Rules struct {
	byTarget [2]map[graph.Token]*rule // by graph.Entity, and then by label or type
	blobs    blobKeys
}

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

func (r *Rules) empty() bool {
	return len(r.byTarget[graph.Node]) == 0 && len(r.byTarget[graph.Relationship]) == 0
}

func (r *rule) strict() bool { return r.typ != nil && r.typ.Mode == schema.Strict }

// checks returns the declaration that a property must meet, or nil.
func (r *rule) checks(key graph.Token) *schema.Property { return r.enforced[key] }

// of appends the rules for an entity with these labels, or this type.
func (r *Rules) of(buf []*rule, e graph.Entity, tokens ...graph.Token) []*rule {
	for _, t := range tokens {
		if rule := r.byTarget[e][t]; rule != nil {
			buf = append(buf, rule)
		}
	}
	return buf
}

// Compile returns the rules of a schema whose names all have tokens.
func Compile(names graph.Names, s *schema.Schema) *Rules {
	var all [2]map[graph.Token]*rule
	ruleOf := func(target schema.Target) *rule {
		e, token := scan.Entity(target), scan.Token(names, target)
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
		r.typ = t
		r.declared = map[graph.Token]*schema.Property{}
		r.enforced = map[graph.Token]*schema.Property{}
		for i, p := range t.Properties {
			key := names.Token(graph.PropertyKeys, p.Name)
			r.declared[key], r.enforced[key] = &t.Properties[i], t.Enforced(p.Name)
			if p.NotNull && r.enforced[key] != nil {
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
	return &Rules{byTarget: all, blobs: compileBlobKeys(all)}
}
