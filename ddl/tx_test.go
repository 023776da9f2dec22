package ddl

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/validtime"
	"github.com/settdb/sett/storage"
)

// sharedWithStorage lists the methods of storage.Tx whose names a Tx may have too. Before you add one that writes, make
// it pass through the enforcer, and give the valid-time view its answer to it.
var sharedWithStorage = []string{
	// These change no data.
	"AllNames", "ChangesSince", "CountEdges", "CountNodes", "CountRels", "Degree", "Edges", "EdgesBetween", "EstimateNodes",
	"EstimateRels", "Exists", "HasLabel",
	"Labels", "Mark", "Memory", "Name", "PrefetchEdges", "PrefetchRecords", "Properties", "Property", "ReadOnly", "Rel", "Savepoint",
	"Scan", "Snapshot", "Token",
	"LabelsOfEach", "PropertyOfEach", "RelOfEach", "TypeOfEach",
	// These go through the enforcer.
	"CreateNode", "CreateRel", "Delete", "SetLabel", "SetProperty",
	// These keep the indexes and the state of the statement in step.
	"Commit", "Revert", "Rollback",
	// These write what is not the graph.
	"Intern", "Space",
}

// waysToStorage describes each way in which a holder of the type can reach a method of storage.Tx that nobody has vetted.
func waysToStorage(t reflect.Type) (ways []string) {
	stored := reflect.TypeFor[*storage.Tx]()
	givesAway := func(given reflect.Type) bool {
		return given == stored || given == reflect.TypeFor[*storage.Store]() || given == reflect.TypeFor[*validtime.Tx]()
	}
	for field := range t.Elem().Fields() {
		if field.Anonymous && field.Type != reflect.TypeFor[*storage.Reader]() {
			ways = append(ways, "it embeds "+field.Name)
		} else if field.IsExported() && givesAway(field.Type) {
			ways = append(ways, "it exports the field "+field.Name)
		}
	}
	for method := range t.Methods() {
		if _, shared := stored.MethodByName(method.Name); shared && !slices.Contains(sharedWithStorage, method.Name) {
			ways = append(ways, "it has the method "+method.Name)
		}
		if slices.ContainsFunc(slices.Collect(method.Type.Outs()), givesAway) {
			ways = append(ways, "its method "+method.Name+" returns what is beneath it")
		}
	}
	return ways
}

func TestNoWriteOfStorageIsReachableByAccident(t *testing.T) {
	tx := newFixture(t, "CREATE NODE TYPE P TEMPORAL WITH (n: INT)").writer()
	view := tx.ValidAt(time.Now())
	if view == graph.Graph(tx) {
		t.Fatal("the transaction is its own view, although a type is temporal")
	}
	for _, g := range []graph.Graph{tx, view} {
		if ways := waysToStorage(reflect.TypeOf(g)); ways != nil {
			t.Errorf("%T lets writes past the schema: %q", g, ways)
		}
	}
	if got, want := reflect.TypeOf(view).NumMethod(), reflect.TypeFor[graph.Graph]().NumMethod(); got != want {
		t.Errorf("the view has %d methods, want only the %d of graph.Graph", got, want)
	}

	type leaky struct {
		*storage.Tx
		Raw *storage.Tx
	}
	ways := waysToStorage(reflect.TypeFor[*leaky]())
	for _, want := range []string{"it embeds Tx", "it exports the field Raw", "it has the method Adopt", "its method Store returns what is beneath it"} {
		if !slices.Contains(ways, want) {
			t.Errorf("of a type that embeds the storage transaction, the test does not say that %s", want)
		}
	}
}

func TestWritesThroughTheViewMeetTheSchema(t *testing.T) {
	f, node, past := withHistory(t)
	tx := f.writer()
	view, key := tx.ValidAt(time.Now()), tx.Token(graph.PropertyKeys, "n")
	_, err := view.Delete(graph.Node, past[0])
	wantCode(t, err, status.ConstraintValidationFailed)
	must(view.SetProperty(graph.Node, node, key, value.Int(7)))
	check(tx.EndStatement(t.Context()))
	if versions := must(tx.PastVersions(nil, node)); len(versions) != len(past)+1 {
		t.Errorf("after a write the past versions are %v, and before it they were %v", versions, past)
	}
}

func TestAHopAllocatesNothing(t *testing.T) {
	f := newFixture(t, "CREATE NODE TYPE User WITH (id: INT)")
	tx := f.writer()
	from, to := createUser(tx, 1), createUser(tx, 2)
	must(tx.CreateRel(graph.Rel{Type: must(tx.Intern(graph.RelTypes, "T")), Start: from, End: to}, nil))
	check(f.commit(tx))
	var g graph.Graph = f.reader()
	key, buf := g.Token(graph.PropertyKeys, "id"), make([]graph.Segment, 0, 4)
	allocations := testing.AllocsPerRun(100, func() {
		peer := must(g.Edges(buf, from, graph.Outgoing, graph.NoToken))[0].Peers[0]
		if must(g.Property(graph.Node, peer, key)).Int() != 2 {
			t.Fatal("the hop ends at the wrong node")
		}
	})
	if allocations > 0 {
		t.Errorf("a hop allocates %v times", allocations)
	}
}
