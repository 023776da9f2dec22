package ddl

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

var guards = []string{
	"CREATE UNIQUE INDEX i ON :User(id)",
	"CREATE CONSTRAINT FOR (u:User) REQUIRE u.name IS NOT NULL",
	"CREATE NODE TYPE User WITH (id: STRING)",
}

func TestWriterCannotSlipPastASchemaChange(t *testing.T) {
	for _, guard := range guards {
		f := newFixture(t)
		early := f.writer()
		createUser(early, 1)
		createUser(early, 1)
		must(f.run(guard))
		wantCode(t, f.commit(early), status.Conflict)
	}
}

func TestSchemaChangeCannotMissAWriter(t *testing.T) {
	for _, guard := range guards {
		f := newFixture(t)
		change, writer := f.writer(), f.writer()
		must(change.Execute(t.Context(), parse(guard), nil))
		createUser(writer, 1)
		createUser(writer, 1)
		check(f.commit(writer))
		wantCode(t, f.commit(change), status.Conflict)
		_, err := f.run(guard)
		wantCode(t, err, status.ConstraintVerificationFailed)
	}
}

func TestEachTransactionSeesItsOwnSchema(t *testing.T) {
	f := newFixture(t)
	empty := f.reader()
	created := must(f.run("CREATE INDEX a ON :User(id)"))
	must(f.run("DROP INDEX a"))
	one, other := f.writer(), f.writer()
	must(one.Execute(t.Context(), parse("CREATE INDEX b ON :User(id)"), nil))
	must(other.Execute(t.Context(), parse("CREATE INDEX c ON :User(id)"), nil))

	versions := map[uint64]bool{}
	for tx, want := range map[*Tx]string{empty: "", f.tx(storage.TxOptions{At: created}): "a", f.reader(): "", one: "b", other: "c"} {
		got := ""
		for _, ix := range tx.Schema().Indexes {
			got += ix.Name
		}
		versions[tx.Schema().Version] = true
		if got != want {
			t.Errorf("a transaction sees the indexes %q, want %q", got, want)
		}
	}
	if first, second := f.reader(), f.writer(); len(versions) != 5 || first.Schema() != second.Schema() {
		t.Errorf("five schemas have the versions %v, or one is not shared", versions)
	}
	check(f.commit(one))
	wantCode(t, f.commit(other), status.Conflict)
	_, err := f.reader().Execute(t.Context(), parse("DROP INDEX b"), nil)
	wantCode(t, err, status.AccessMode)
}

func TestIndexBuildsWhileOthersWrite(t *testing.T) {
	f := newFixture(t)
	var next atomic.Int64
	write := func(nodes int) {
		tx := must(f.begin(t.Context(), storage.TxOptions{}))
		for range nodes {
			createUser(tx, next.Add(1))
		}
		if err := f.commit(tx); !status.Is(err, status.Conflict) {
			check(err)
		}
	}
	write(5000)
	var built atomic.Bool
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			for !built.Load() {
				write(3)
			}
		})
	}
	_, err := f.run("CREATE CONSTRAINT FOR (u:User) REQUIRE u.id IS KEY")
	built.Store(true)
	wg.Wait()
	check(err)
	f.wantSound()
}

func TestBuildShowsProgressAndLeavesNothingIfCutShort(t *testing.T) {
	for _, statement := range []string{"CREATE INDEX i ON :User(id)", "CREATE TEXT INDEX i ON :User(id)"} {
		f := newFixture(t)
		tx := f.writer()
		createUser(tx, 1)
		check(f.commit(tx))
		f.close()
		var shown atomic.Value
		f.opts.Fault = func(storage.FaultPoint) error {
			tx := must(f.begin(t.Context(), storage.TxOptions{ReadOnly: true}))
			defer tx.Rollback()
			// The first commit takes an id. The disk fails at the next, when the entries are made.
			if rows := indexRows(tx); len(rows) == 1 && rows[0][3].Float() > 0 {
				shown.Store(value.List(rows[0][1:4]...).String())
				return errors.New("injected")
			}
			return nil
		}
		f.open()
		if _, err := f.run(statement); err == nil || shown.Load() != "['i', 'POPULATING', 100.0]" {
			t.Fatalf("got the error %v, having shown %v", err, shown.Load())
		}
		_ = f.Close() // it may report the failed disk
		check(f.store.Close())
		f.opts.Fault = nil
		f.open()
		folders, _ := os.ReadDir(filepath.Join(f.dir, "indexes"))
		if left := len(indexRows(f.reader())) + len(f.store.Consumers()) + len(folders); left > 0 {
			t.Fatalf("%d things are left of the build", left)
		}
		must(f.run(statement))
		f.wantSound()
	}
}

func TestRulesHoldAtTheEndOfAStatement(t *testing.T) {
	f := newFixture(t, "CREATE NODE TYPE User WITH (id: FLOAT NOT NULL)", "CREATE UNIQUE INDEX ON :User(id)")
	tx := f.writer()
	key := tx.Token(graph.PropertyKeys, "id")
	createUser(tx, 1)
	node := createNode(tx, value.Null(), "User")
	for _, v := range []value.Value{value.Null(), value.String("x"), value.Int(1)} {
		must(tx.SetProperty(graph.Node, node, key, v))
		wantCode(t, tx.Validate(graph.Node, node), status.ConstraintValidationFailed)
	}
	must(tx.SetProperty(graph.Node, node, key, value.Int(2)))
	if got := must(tx.Property(graph.Node, node, key)).String(); got != "2.0" {
		t.Errorf("the statement reads %s back, want 2.0", got)
	}
	check(tx.Validate(graph.Node, node))
	check(f.commit(tx))

	tx = f.writer()
	createNode(tx, value.Null(), "User")
	wantCode(t, f.commit(tx), status.ConstraintValidationFailed)
}

func TestCheckFindsWritesThatWentRoundTheSchema(t *testing.T) {
	f := newFixture(t, "CREATE CONSTRAINT k FOR (u:User) REQUIRE u.name IS KEY")
	tx := f.writer()
	createUser(tx, 1)
	must(tx.stored.Commit(t.Context()))
	problems := strings.Join(must(f.Check(t.Context())), "\n")
	if !strings.Contains(problems, "index `k`: node 0") || !strings.Contains(problems, "node 0 lacks the property `name`") {
		t.Errorf("got the problems %q", problems)
	}
}
