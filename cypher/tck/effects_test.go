package tck

import (
	"fmt"
	"maps"
	"strconv"

	"github.com/settdb/sett/cypher/value"
)

// graphState is the graph as the TCK measures side effects: as sets of nodes, relationships, labels
// in use, and (entity, key, value) triples. It comes from reading the graph, not from the engine's counters.
type graphState map[string]map[string]bool

func stateOf(w *world) (graphState, error) {
	result, err := w.execute("MATCH (e) RETURN e UNION ALL MATCH ()-[e]->() RETURN e")
	if err != nil {
		return nil, err
	}
	state := graphState{"nodes": {}, "relationships": {}, "labels": {}, "properties": {}}
	for _, row := range result.Rows {
		e := row[0]
		kind := "nodes"
		properties := row[0].Node().Properties
		if e.Kind() == value.KindRelationship {
			kind, properties = "relationships", e.Relationship().Properties
		}
		state[kind][fmt.Sprint(e.ID())] = true
		for _, label := range e.Node().Labels {
			state["labels"][label] = true
		}
		for i, key := range properties.Keys() {
			state["properties"][fmt.Sprint(kind, e.ID(), strconv.Quote(key), properties.Values()[i])] = true
		}
	}
	return state, nil
}

func (before graphState) expectChanges(after graphState, table [][]string) error {
	got, want := map[string]int{}, map[string]int{}
	for kind := range before {
		for member := range before[kind] {
			if !after[kind][member] {
				got["-"+kind]++
			}
		}
		for member := range after[kind] {
			if !before[kind][member] {
				got["+"+kind]++
			}
		}
	}
	for _, row := range table {
		n, err := strconv.Atoi(row[1])
		if err != nil {
			return err
		}
		if n != 0 {
			want[row[0]] = n
		}
	}
	if !maps.Equal(got, want) {
		return fmt.Errorf("the side effects are %v, want %v", got, want)
	}
	return nil
}
