package procedure

import (
	"math"
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// searchProcedures returns Neo4j's procedures for its vector and full-text indexes, with its scales of score.
func searchProcedures() (all []*Procedure) {
	for _, e := range []struct {
		entity graph.Entity
		noun   string
		t      types.Type
	}{{graph.Node, "Node", types.Node}, {graph.Relationship, "Relationship", types.Relationship}} {
		word := e.entity.String()
		hits := slices.Concat(Columns(e.t, word), Columns(types.Float, "score"))
		all = append(all, &Procedure{
			Name: "db.index.vector.query" + e.noun + "s", Description: "Finds the nearest " + word + "s in a vector index, with scores from 0 to 1.",
			Params:  slices.Concat(Columns(types.String, "indexName"), Columns(types.Int, "numberOfNearestNeighbours"), Columns(types.List, "query")),
			Outputs: hits, Call: func(env Env, args []value.Value, yield Yield) error { return queryVectors(env, e.entity, args, yield) },
		}, &Procedure{
			Name: "db.index.fulltext.query" + e.noun + "s", Description: "Finds the " + word + "s that match a text query, best first. The options are skip and limit.",
			Params: slices.Concat(Columns(types.String, "indexName", "queryString"), Columns(types.Map, "options")), Defaults: []value.Value{value.Map(nil)},
			Outputs: hits, Call: func(env Env, args []value.Value, yield Yield) error { return queryTexts(env, e.entity, args, yield) },
		}, &Procedure{
			Name: "db.create.set" + e.noun + "VectorProperty", Description: "Sets a property of a " + word + " to a vector of 32-bit floats.", Writes: true,
			Params: slices.Concat(Columns(e.t, word), Columns(types.String, "key"), Columns(types.List, "vector")),
			Call:   func(env Env, args []value.Value, _ Yield) error { return setVector(env, e.entity, args) },
		})
	}
	return all
}

func badArgument(format string, args ...any) error {
	return status.Errorf(status.ArgumentError, format, args...)
}

// FindIndex returns the index that a procedure's argument names.
func FindIndex(s *schema.Schema, name value.Value) (*schema.Index, error) {
	if ix := s.Index(name.Text()); ix != nil {
		return ix, nil
	}
	var names []string
	for _, ix := range s.Indexes {
		names = append(names, ix.Name)
	}
	return nil, status.Errorf(status.IndexNotFound, "there is no index named %.80s.%s SHOW INDEXES lists them", name, status.DidYouMean(name.Text(), names))
}

func findIndexOf(env Env, name value.Value, kind schema.IndexKind, entity graph.Entity) (*schema.Index, error) {
	ix, err := FindIndex(env.Schema, name)
	if err == nil && (ix.Kind != kind || ix.Target.Edge != (entity == graph.Relationship)) {
		return nil, status.Errorf(status.IndexNotApplicable, "`%s` is not a %s index of %ss", ix.Name, kind, entity)
	}
	return ix, err
}

func packed(list value.Value) (value.Value, error) {
	v, ok := builtin.Convert(schema.PropertyType{Name: schema.VectorType, Dimensions: list.Len()}, list)
	if !ok || list.Len() == 0 {
		return v, badArgument("a vector is a list of one or more finite numbers, but this is %.60s", list)
	}
	return v, nil
}

func queryVectors(env Env, entity graph.Entity, args []value.Value, yield Yield) error {
	ix, err := findIndexOf(env, args[0], schema.Vector, entity)
	if err != nil {
		return err
	}
	if args[1].Int() < 1 {
		return badArgument("the number of neighbours must be at least 1, but is %s", args[1])
	}
	query, err := packed(args[2])
	if err != nil {
		return err
	}
	floats, _ := query.Vector()
	hits, err := env.Graph.SearchVector(env.Context, ix, graph.VectorQuery{Vector: floats, K: int(min(args[1].Int(), math.MaxInt32))})
	for i := 0; err == nil && i < len(hits); i++ {
		score := (1 + hits[i].Score) / 2
		if ix.Metric == schema.Euclidean {
			score = 1 / (1 + hits[i].Score*hits[i].Score)
		}
		err = yield(entity.Ref(hits[i].ID), value.Float(score))
	}
	return err
}

func queryTexts(env Env, entity graph.Entity, args []value.Value, yield Yield) error {
	ix, err := findIndexOf(env, args[0], schema.Text, entity)
	if err != nil {
		return err
	}
	if args[1].IsNull() {
		return badArgument("the text query cannot be null")
	}
	for i, key := range args[2].Keys() {
		if n := args[2].Values()[i]; key != "skip" && key != "limit" || n.Kind() != value.KindInt || n.Int() < 0 {
			return badArgument("the options are skip and limit, each an integer from 0 up, but got %.40s: %.40s", key, n)
		}
	}
	skip, query := int(min(args[2].Get("skip").Int(), math.MaxInt32)), graph.TextQuery{Query: args[1].Text(), Patience: env.Patience, Notify: env.Notify}
	if limit, limited := args[2].Lookup("limit"); limited {
		query.Limit = skip + int(min(limit.Int(), math.MaxInt32))
		if limit.Int() == 0 {
			return nil
		}
	}
	hits, err := env.Graph.SearchText(env.Context, ix, query)
	for i := skip; err == nil && i < len(hits); i++ {
		err = yield(entity.Ref(hits[i].ID), value.Float(hits[i].Score))
	}
	return err
}

func setVector(env Env, entity graph.Entity, args []value.Value) error {
	if args[0].IsNull() || args[1].Text() == "" {
		return badArgument("setting a vector needs a %s and the name of a property", entity)
	}
	vector, err := packed(args[2])
	if err != nil {
		return err
	}
	key, err := env.Graph.Intern(graph.PropertyKeys, args[1].Text())
	if err == nil {
		_, err = env.Graph.SetProperty(entity, args[0].ID(), key, vector)
	}
	return err
}
