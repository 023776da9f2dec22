package advisor

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

var nouns = [...]string{graph.Labels: "label", graph.RelTypes: "relationship type", graph.PropertyKeys: "property"}

// misspeltName finds a name that the query looks for, that neither the data nor the schema nor the
// query's own writes have, and that is close to one that they do.
func misspeltName(a *analysis) (found []Suggestion) {
	for _, m := range a.misspellings {
		found = append(found, a.withRewrite(Suggestion{Kind: Rewrite, Severity: Warning, about: *m.name, Explanation: fmt.Sprintf(
			"Nothing has the %s %s, so that part of the query finds nothing. Did you mean %s?", nouns[m.space], quoted(*m.name), quoted(m.meant))}, a.respelling))
	}
	return found
}

type misspelling struct {
	nameUse
	meant string
}

func (a *analysis) findMisspellings() (found []misspelling) {
	var known [len(nouns)][]string
	for space := range known {
		known[space] = slices.Concat(a.Data.Names(graph.Namespace(space)), a.declaredNames(graph.Namespace(space)))
	}
	var uses []nameUse
	a.eachName(a.Plan.Query.Query, func(use nameUse) {
		uses = append(uses, use)
		if use.writes {
			known[use.space] = append(known[use.space], *use.name)
		}
	})
	for _, use := range uses {
		// A name of one or two letters is near to too many.
		if name := *use.name; len(name) > 2 && !slices.Contains(known[use.space], name) {
			if near := status.Nearest(name, known[use.space]); near != "" {
				found = append(found, misspelling{use, near})
			}
		}
	}
	return found
}

func (a *analysis) isOnMisspeltName(ix *schema.Index) bool {
	return slices.ContainsFunc(a.misspellings, func(m misspelling) bool {
		if m.space == graph.PropertyKeys {
			return containsPath(ix.Properties, schema.Path{*m.name})
		}
		return ix.Target == schema.Target{Edge: m.space == graph.RelTypes, Name: *m.name}
	})
}

func quoted(name string) string {
	if text := syntax.Quote(name); text != name {
		return text
	}
	return "`" + name + "`"
}

func (a *analysis) declaredNames(space graph.Namespace) (names []string) {
	add := func(edge bool, target string, properties ...string) {
		if space == graph.PropertyKeys {
			names = append(names, properties...)
		} else if edge == (space == graph.RelTypes) {
			names = append(names, target)
		}
	}
	for _, t := range a.Plan.Schema.Types {
		add(t.Target.Edge, t.Target.Name)
		for _, p := range t.Properties {
			add(t.Target.Edge, t.Target.Name, p.Name)
		}
	}
	for _, ix := range a.Plan.Schema.Indexes {
		for _, path := range ix.Properties {
			add(ix.Target.Edge, ix.Target.Name, path[0])
		}
	}
	return names
}

// respelling is the edit that corrects every misspelling.
func (a *analysis) respelling(stmt *syntax.Statement) bool {
	a.eachName(stmt.Query, func(use nameUse) {
		for _, m := range a.misspellings {
			if use.space == m.space && use.at == m.at && *use.name == *m.name {
				*use.name = m.meant
			}
		}
	})
	forgetTexts(stmt.Query)
	return true
}
