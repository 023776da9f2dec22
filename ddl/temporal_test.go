package ddl

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// withHistory returns a fixture with one temporal node, that node, and its two past versions.
func withHistory(t *testing.T) (f *fixture, node graph.ID, past []graph.ID) {
	f = newFixture(t, "CREATE NODE TYPE P TEMPORAL WITH (n: INT)")
	tx := f.writer()
	node = createNode(tx, value.Map(fields{"valid_from": value.Int(0)}), "P")
	for n := range int64(2) {
		check(tx.EndStatement(t.Context()))
		must(tx.SetProperty(graph.Node, node, tx.Token(graph.PropertyKeys, "n"), value.Int(n)))
	}
	check(tx.EndStatement(t.Context()))
	if past = must(tx.PastVersions(nil, node)); len(past) != 2 {
		t.Fatalf("two statements made the past versions %v", past)
	}
	check(f.commit(tx))
	f.wantSound()
	return f, node, past
}

func TestTheWriterRefusesToChangeHistory(t *testing.T) {
	f, _, past := withHistory(t)
	tx := f.writer()
	_, err := tx.SetProperty(graph.Node, past[0], tx.Token(graph.PropertyKeys, "n"), value.Int(9))
	wantCode(t, err, status.ConstraintValidationFailed)
	_, err = tx.SetLabel(past[0], tx.Token(graph.Labels, "P"), false)
	wantCode(t, err, status.ConstraintValidationFailed)
	_, err = tx.Delete(graph.Node, past[0])
	wantCode(t, err, status.ConstraintValidationFailed)
	if tx.stored.HasWrites() {
		t.Error("a refused write has changed something")
	}
}

func TestCheckFindsBrokenHistories(t *testing.T) {
	for want, damage := range map[string]func(tx *Tx, version graph.ID){
		"has lost its version": func(tx *Tx, version graph.ID) { must(tx.stored.Delete(graph.Node, version)) },
		"begins before the one before it ends": func(tx *Tx, version graph.ID) {
			must(tx.stored.SetProperty(graph.Node, version, tx.Token(graph.PropertyKeys, "valid_to"), value.DateTime(time.Unix(1<<40, 0).UTC())))
		},
		"do not refer to each other": func(tx *Tx, version graph.ID) {
			link := binary.BigEndian.AppendUint64([]byte{'n'}, uint64(version))
			check(tx.stored.Space(storage.VersionSpace).Put(link, binary.BigEndian.AppendUint64(nil, uint64(version+100))))
		},
	} {
		f, _, past := withHistory(t)
		tx := f.writer()
		damage(tx, past[0])
		must(tx.stored.Commit(t.Context()))
		if problems := strings.Join(must(f.Check(t.Context())), "\n"); !strings.Contains(problems, want) {
			t.Errorf("got the problems %q, want %q", problems, want)
		}
	}
}

func TestCheckFindsAnEdgeThatItsTypeDoesNotHold(t *testing.T) {
	f := newFixture(t, "CREATE EDGE TYPE T WITH (k: INT NOT NULL) DISCRIMINATED BY (k)")
	tx := f.writer()
	node := createUser(tx, 1)
	must(tx.CreateRel(graph.Rel{Type: tx.Token(graph.RelTypes, "T"), Start: node, End: node}, propertiesOf(tx, value.Map(fields{"k": value.Int(1)}))))
	must(tx.stored.Commit(t.Context()))
	if problems := must(f.Check(t.Context())); len(problems) != 3 || !strings.Contains(problems[0], "index `T(k)`: relationship 0") {
		t.Errorf("got the problems %q", problems)
	}
}

func TestATypeStoredWithoutItsKindIsPlain(t *testing.T) {
	f := newFixture(t, "CREATE EDGE TYPE T WITH (k: INT)", "CREATE UNIQUE INDEX i ON [:T](k)")
	tx := f.writer()
	want := Dump(tx.Schema())
	space := tx.stored.Space(storage.CatalogSpace)
	for key, names := range map[string][]string{"eT": {"temporal", "discriminator", "indexes"}, "ii": {"unique_while_open"}} {
		data, _, err := space.Get([]byte(key))
		check(err)
		object := entries(must(storage.DecodeValue(data)))
		for _, name := range names {
			if _, stored := object[name]; !stored {
				t.Fatalf("%q is stored without %q to begin with", key, name)
			}
			delete(object, name)
		}
		check(space.Put([]byte(key), must(storage.AppendValue(nil, value.Map(object)))))
	}
	check(f.commit(tx))
	f.close()
	f.open()
	if s := f.reader().Schema(); !slices.Equal(Dump(s), want) || !s.Indexes[0].Unique || len(s.Types[0].Indexes) > 0 {
		t.Errorf("got the schema %q, want %q", Dump(s), want)
	}
}
