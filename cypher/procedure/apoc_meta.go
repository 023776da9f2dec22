package procedure

import (
	"cmp"
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

func metaProcedures() []*Procedure {
	config, none := Columns(types.Map, "config"), []value.Value{value.Map(nil)}
	return []*Procedure{{
		Name: "apoc.meta.data", Params: config, Defaults: none, Call: metaData,
		Description: "Lists the properties of each label and type, and the relationships between labels. " +
			"The option sample is about how many of each to look at: 1000, or -1 for all.",
		Outputs: slices.Concat(Columns(types.String, "label", "property"), Columns(types.Int, "count"), Columns(types.Bool, "unique", "index", "existence"),
			Columns(types.String, "type"), Columns(types.Bool, "array"), Columns(types.List, "other"), Columns(types.String, "elementType")),
	}, {
		Name: "apoc.meta.graph", Params: config, Defaults: none, Call: metaGraph, Outputs: Columns(types.List, "nodes", "relationships"),
		Description: "Lists each label as a map of name and count, and each relationship type as a map of type and count.",
	}}
}

// sampleSize reads the options. maxRels bounds APOC's own way of sampling, and so asks nothing of this one.
func sampleSize(config value.Value) (int64, error) {
	for i, key := range config.Keys() {
		if n := config.Values()[i]; key != "sample" && key != "maxRels" || n.Kind() != value.KindInt || n.Int() < 1 && n.Int() != -1 {
			return 0, badArgument("the options are sample and maxRels, each a positive integer or -1, but got %.40s: %.40s", key, n)
		}
	}
	return cmp.Or(config.Get("sample").Int(), 1000), nil
}

// group is the nodes with one label, or the relationships of one type.
type group struct {
	entity graph.Entity
	name   string
	token  graph.Token
	count  int64
}

func groupOf(g graph.Graph, entity graph.Entity, name string) (found group, err error) {
	found = group{entity: entity, name: name, token: g.Token(namespaceOf(entity), name)}
	switch {
	case found.token == graph.NoToken:
	case entity == graph.Node:
		found.count, err = g.CountNodes(found.token)
	default:
		found.count, err = g.CountRels(graph.NoToken, found.token, graph.NoToken)
	}
	return found, err
}

func namespaceOf(entity graph.Entity) graph.Namespace {
	if entity == graph.Node {
		return graph.Labels
	}
	return graph.RelTypes
}

// groups returns those that are not empty: the labels and then the types, each by name.
func groups(g graph.Graph) (all []group, err error) {
	for _, entity := range []graph.Entity{graph.Node, graph.Relationship} {
		for _, name := range slices.Sorted(slices.Values(g.AllNames(namespaceOf(entity)))) {
			found, err := groupOf(g, entity, name)
			if err != nil {
				return nil, err
			}
			if found.count > 0 {
				all = append(all, found)
			}
		}
	}
	return all, nil
}

// sample visits at least size members of the group, evenly spread, or all if size is -1.
func (gr group) sample(env Env, size int64, visit func(graph.ID) error) error {
	if gr.count == 0 {
		return nil
	}
	cursor := env.Graph.Scan(gr.entity, gr.token)
	ids := make([]graph.ID, 1024)
	step := max(gr.count/size, 1)
	seen := int64(0)
	defer cursor.Close()
	for {
		n, err := cursor.Next(ids)
		if err = cmp.Or(err, env.Context.Err()); n == 0 || err != nil {
			return err
		}
		for _, id := range ids[:n] {
			seen++
			if (seen-1)%step == 0 {
				if err := visit(id); err != nil {
					return err
				}
			}
		}
	}
}

var metaTypes = map[value.Kind]string{
	value.KindBytes: "LIST", value.KindTime: "TIME", value.KindLocalTime: "LOCAL_TIME",
	value.KindDateTime: "DATE_TIME", value.KindLocalDateTime: "LOCAL_DATE_TIME",
}

// sighting is a property of a group, or a type of relationship that leaves a label.
type sighting struct {
	kind  string
	count int64
	other map[string]bool
}

// place is where something was seen. name is a property's, unless outgoing says that it is a type's.
type place struct {
	entity      graph.Entity
	label, name string
	outgoing    bool
}

func (p place) compare(q place) int {
	order := cmp.Or(cmp.Compare(p.entity, q.entity), cmp.Compare(p.label, q.label), cmp.Compare(p.name, q.name))
	if order == 0 && p.outgoing != q.outgoing {
		return map[bool]int{false: -1, true: 1}[p.outgoing]
	}
	return order
}

type survey map[place]*sighting

func (s survey) see(key place, kind string) *sighting {
	if s[key] == nil {
		s[key] = &sighting{kind: kind, other: map[string]bool{}}
	}
	s[key].count++
	return s[key]
}

func (s survey) add(g graph.Graph, gr group, id graph.ID) error {
	properties, err := g.Properties(gr.entity, id)
	for _, p := range properties {
		s.see(place{gr.entity, gr.name, g.Name(graph.PropertyKeys, p.Key), false}, cmp.Or(metaTypes[p.Value.Kind()], p.Value.Kind().String()))
	}
	if err != nil || gr.entity == graph.Node {
		return err
	}
	rel, err := g.Rel(id)
	if err != nil {
		return err
	}
	from, err := g.Labels(rel.Start)
	to, toErr := g.Labels(rel.End)
	for _, label := range from {
		seen := s.see(place{graph.Node, g.Name(graph.Labels, label), gr.name, true}, "RELATIONSHIP")
		for _, other := range to {
			seen.other[g.Name(graph.Labels, other)] = true
		}
	}
	return cmp.Or(err, toErr)
}

func metaData(env Env, args []value.Value, yield Yield) error {
	size, err := sampleSize(args[0])
	if err != nil {
		return err
	}
	all, err := groups(env.Graph)
	s := survey{}
	for i := 0; err == nil && i < len(all); i++ {
		err = all[i].sample(env, size, func(id graph.ID) error { return s.add(env.Graph, all[i], id) })
	}
	keys := slices.SortedFunc(maps.Keys(s), place.compare)
	for i := 0; err == nil && i < len(keys); i++ {
		at, seen := keys[i], s[keys[i]]
		var unique, indexed, required bool
		if !at.outgoing {
			unique, indexed, required = rulesOn(env.Schema, schema.Target{Name: at.label, Edge: at.entity == graph.Relationship}, at.name)
		}
		err = yield(value.String(at.label), value.String(at.name), value.Int(seen.count), value.Bool(unique), value.Bool(indexed), value.Bool(required),
			value.String(seen.kind), value.Bool(seen.kind == "LIST"), stringList(slices.Sorted(maps.Keys(seen.other))), value.String(at.entity.String()))
	}
	return err
}

func rulesOn(s *schema.Schema, target schema.Target, property string) (unique, indexed, required bool) {
	for _, ix := range s.Indexes {
		if ix.Target == target && slices.ContainsFunc(ix.Properties, func(p schema.Path) bool { return p.String() == property }) {
			indexed, unique = true, unique || ix.Unique && len(ix.Properties) == 1 && len(ix.Where) == 0
		}
	}
	for _, c := range s.Constraints {
		required = required || c.Target == target && c.Required && slices.Contains(c.Properties, property)
	}
	return unique, indexed, required
}

func stringList(texts []string) value.Value {
	items := make([]value.Value, len(texts))
	for i, text := range texts {
		items[i] = value.String(text)
	}
	return value.List(items...)
}

// metaGraph has exact counts at hand, so it samples nothing.
func metaGraph(env Env, args []value.Value, yield Yield) error {
	_, err := sampleSize(args[0])
	all, groupsErr := groups(env.Graph)
	if err = cmp.Or(err, groupsErr); err != nil {
		return err
	}
	listed, key := map[graph.Entity][]value.Value{}, map[graph.Entity]string{graph.Node: "name", graph.Relationship: "type"}
	for _, gr := range all {
		listed[gr.entity] = append(listed[gr.entity], value.Map(map[string]value.Value{key[gr.entity]: value.String(gr.name), "count": value.Int(gr.count)}))
	}
	return yield(value.List(listed[graph.Node]...), value.List(listed[graph.Relationship]...))
}
