package validtime

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/ddl/internal/scan"
)

// Rules holds the temporal types of a schema as tokens. It is nil if there are none, which is
// all that other databases ever look at.
type Rules struct {
	targets                     [2][]graph.Token // by graph.Entity
	from, to, ingested, deleted graph.Token
}

// Compile returns the rules of a schema whose names all have tokens.
func Compile(names graph.Names, s *schema.Schema) (all *Rules) {
	key := func(name string) graph.Token { return names.Token(graph.PropertyKeys, name) }
	for _, t := range s.Types {
		if !t.Temporal {
			continue
		}
		if all == nil {
			all = &Rules{from: key(schema.ValidFrom), to: key(schema.ValidTo), ingested: key(schema.IngestionTime), deleted: key(schema.Deleted)}
		}
		e := scan.Entity(t.Target)
		all.targets[e] = append(all.targets[e], scan.Token(names, t.Target))
	}
	return all
}

// any reports whether a label, or a relationship type, is temporal.
func (r *Rules) any(e graph.Entity) bool { return r != nil && len(r.targets[e]) > 0 }

// covers reports whether one of these labels, or this type, is temporal.
func (r *Rules) covers(e graph.Entity, tokens ...graph.Token) bool {
	return r != nil && slices.ContainsFunc(r.targets[e], func(t graph.Token) bool { return slices.Contains(tokens, t) })
}

func (r *Rules) placesInTime(key graph.Token) bool {
	return r != nil && (key == r.from || key == r.to || key == r.ingested || key == r.deleted)
}
