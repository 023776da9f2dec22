package migrate_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/settdb/sett/ddl/migrate"
)

const stepwise = "// sett:no-transaction\n"

func TestAFileIsWholeOrAbsent(t *testing.T) {
	f := newFixture(t, "V1__a.cypher", "CREATE (:A {p: 1}), (:A {p: 1})", "V3__c.cypher", "CREATE (:C)",
		"V2__b.cypher", "CREATE INDEX b ON :B(p);\nCREATE (:B);\nCREATE CONSTRAINT FOR (a:A) REQUIRE a.p IS UNIQUE")
	f.want(outcome(f.up()), "[V1__a.cypher applied] error: ", "V2__b.cypher:3:1: ", "ConstraintVerificationFailed", "Nothing of this file")
	f.wantGraph("AA")
	f.want(f.query("SHOW INDEXES YIELD name RETURN count(*)"), "[[0]]")
	f.write("V2__b.cypher", "CREATE (:B)")
	f.want(outcome(f.up()), "[V2__b.cypher applied, V3__c.cypher applied]")
	f.want(outcome(f.up()), "[]")
	f.wantGraph("AABC")
	// The checksum is stored, so it must be the same in every release.
	f.want(f.query("CALL db.migrations.history() YIELD id, checksum WHERE id = '3' RETURN checksum"), "7d3ef285824afb0b85d6e1f5be996d787c8346e69f67a78a95b0c999ccb9b089")
}

func TestWhatStopsARunBeforeAnythingIsApplied(t *testing.T) {
	f := newFixture(t, "V2__a.cypher", "CREATE (:A)")
	f.want(outcome(f.up()), "applied")
	f.write("V3__b.cypher", "CREATE (:B)", "V2__a.cypher", "CREATE (:Z)")
	f.want(outcome(f.up()), "[] error: ", "V2__a.cypher: the file has been edited")
	f.want(outcome(f.status()), "[V2__a.cypher edited, V3__b.cypher pending] error: ")
	f.write("V2__a.cypher", "CREATE (:A)")
	for text, want := range map[string]string{
		"RETURN 1;\nCREATE (":                       "V4__c.cypher:2:9: ",
		"RETURN 'open;":                             "V4__c.cypher:1:8: ",
		"CALL { CREATE () } IN TRANSACTIONS":        "start the file with the line // sett:no-transaction",
		"// sett:no-transactions\nRETURN 1":         "V4__c.cypher:1:1: the only directive",
		"RETURN 1;\n" + stepwise + "RETURN 2":       "V4__c.cypher:2:1: the only directive",
		"RETURN 1;// sett:no-transaction\nRETURN 2": "V4__c.cypher:1:1: the only directive",
	} {
		f.write("V4__c.cypher", text)
		f.want(outcome(f.up()), "[] error: ", want)
	}
	f.write("V4__c.cypher", "RETURN '\n"+stepwise+"'", "V1__early.cypher", "CREATE (:E)")
	f.want(outcome(f.up()), "[] error: ", "--out-of-order")
	f.want(outcome(f.runner(nil).Up(t.Context(), migrate.Target{To: "7"})), "[] error: ", "version 7")
	f.wantGraph("A")
	f.want(outcome(f.runner(nil).Up(t.Context(), migrate.Target{To: "3", OutOfOrder: true})), "[V1__early.cypher applied, V3__b.cypher applied]")

	f.remove("V3__b.cypher")
	f.want(outcome(f.up()), "[V4__c.cypher applied] warning: the database is ahead of the files: V3__b.cypher")
}

func TestRepeatableFilesRunLastAndWhenChanged(t *testing.T) {
	f := newFixture(t, "R__r.cypher", "CREATE (:R)", "V1__a.cypher", "CREATE (:A)")
	f.want(outcome(f.up()), "[V1__a.cypher applied, R__r.cypher applied]")
	f.write("V2__b.cypher", "CREATE (:B)")
	f.want(outcome(f.up()), "[V2__b.cypher applied]")
	f.write("R__r.cypher", stepwise+"CREATE (:S); RETURN 1 / 0")
	f.want(outcome(f.up()), "error: ")
	f.write("R__r.cypher", stepwise+"CREATE (:T); CREATE (:U)")
	f.want(outcome(f.up()), "[R__r.cypher applied]")
	f.wantGraph("ARBSTU")
}

func TestAStepwiseFileResumesAtTheStatementThatFailed(t *testing.T) {
	const start = stepwise + "CREATE (:A); CREATE INDEX a ON :A(p);\n"
	f := newFixture(t, "V1__a.cypher", start+"CREATE INDEX a ON :B(p); CREATE (:C)", "U1__a.cypher", "")
	for range 2 {
		f.want(outcome(f.up()), "error: ", "V1__a.cypher:3:1: ", "IndexAlreadyExists", "statement 3 of 4")
	}
	f.want(outcome(f.status()), "[V1__a.cypher partly applied]")
	f.want(outcome(f.runner(nil).Down(t.Context(), migrate.Rollback{Steps: 1})), "[] error: ", "partly applied")
	f.write("V1__a.cypher", stepwise+"CREATE (:Z); CREATE INDEX a ON :A(p); CREATE (:C)")
	f.want(outcome(f.up()), "[] error: ", "edited in the part that has committed")
	f.write("V1__a.cypher", start+"UNWIND [1, 2] AS i CALL { CREATE (:B) } IN TRANSACTIONS OF 1 ROW; CREATE (:C)")
	f.want(outcome(f.runner(nil).Plan(t.Context(), migrate.Target{})), "passed")
	f.want(outcome(f.up()), "[V1__a.cypher applied]")
	f.want(outcome(f.status()), "[V1__a.cypher applied]")
	f.wantGraph("ABBC")
}

// The runner's connection breaks for good before each of its calls in turn, and another takes over.
func TestAnyDeathOfARunnerNeedsNoRepair(t *testing.T) {
	for calls, survived := 0, false; !survived; calls++ {
		f := newFixture(t, "V1__a.cypher", "CREATE (:A); CREATE (:B)", "V2__b.cypher", stepwise+`CREATE (:C); CREATE INDEX c ON :C(p);
			CALL { MERGE (:D) } IN TRANSACTIONS; CREATE CONSTRAINT FOR (d:D) REQUIRE d.p IS UNIQUE; CREATE (:E)`)
		left := calls
		_, err := f.runner(func(query string) error {
			left--
			if left < 0 && !strings.Contains(query, "release") { // which stands for the lease running out
				return errors.New("broken")
			}
			return nil
		}).Up(t.Context(), migrate.Target{})
		survived = err == nil
		f.want(outcome(f.runner(nil).Plan(t.Context(), migrate.Target{})))
		f.want(outcome(f.up()))
		f.want(outcome(f.status()), "[V1__a.cypher applied, V2__b.cypher applied]")
		f.wantGraph("ABCDE")
		f.want(f.query("SHOW INDEXES YIELD name RETURN count(*)"), "[[2]]")
		f.check(f.db.Close())
	}
}

func TestDown(t *testing.T) {
	var files []string
	for i, label := range []string{"A", "B", "C", "D"} {
		files = append(files, fmt.Sprintf("%d_x.up.cypher", i+1), "CREATE (:"+label+")", fmt.Sprintf("%d_x.down.cypher", i+1), "MATCH (n:"+label+") DELETE n")
	}
	f := newFixture(t, files...)
	down := func(r migrate.Rollback) string { return outcome(f.runner(nil).Down(t.Context(), r)) }
	f.want(outcome(f.up()))
	f.want(down(migrate.Rollback{Steps: 1}), "[4_x.up.cypher pending]")
	f.remove("1_x.down.cypher")
	f.want(down(migrate.Rollback{To: "0"}), "[] error: ", "there is no 1_x.down.cypher")
	f.wantGraph("ABC")

	f.write("3_x.down.cypher", stepwise+"MATCH (n:C) DELETE n; CREATE (:X); RETURN 1 / 0")
	f.want(down(migrate.Rollback{To: "1"}), "[] error: ", "3_x.down.cypher:2:")
	f.want(outcome(f.up()), "[] error: ", "partly reverted")
	f.write("3_x.down.cypher", stepwise+"MATCH (n:C) DELETE n; CREATE (:X)")
	f.want(down(migrate.Rollback{To: "1"}), "[3_x.up.cypher pending, 2_x.up.cypher pending]")
	f.want(outcome(f.up()))
	f.wantGraph("AXBCD")

	_, err := f.folder().Create(migrate.Draft{Name: "e", Up: "CREATE (:E)"})
	f.check(err)
	f.want(outcome(f.up()))
	f.want(down(migrate.Rollback{Steps: 1}), "[] error: ", "has not been written yet")
}

func TestPlan(t *testing.T) {
	f := newFixture(t, "V1__a.cypher", "CREATE NODE TYPE A WITH (p: INT, q: INT); CREATE INDEX i ON :A(p); CREATE (:A)", "V2__b.cypher", stepwise+`
		MATCH (a:A) CALL (a) { SET a.p = 1 } IN TRANSACTIONS;
		ALTER NODE TYPE A ALTER PROPERTY p SET NOT NULL; MATCH (n:None) SET n += {}, n:L RETURN 'DELETE n'; EXPLAIN MATCH (n) DELETE n;
		DROP INDEX i;
		ALTER NODE TYPE A DROP PROPERTY q;
		MATCH (n:None) FOREACH (i IN [1] | REMOVE n.p, n:L) CALL (n) { DETACH DELETE n };
		MERGE (n:Other) ON MATCH SET n = {} SET n.p = null`,
		"V3__c.cypher", "CREATE (:A)", "V4__d.cypher", "DROP NODE TYPE A")
	report, err := f.runner(nil).Plan(t.Context(), migrate.Target{})
	f.want(outcome(report, err), "[V1__a.cypher pending passed, V2__b.cypher pending passed, V3__c.cypher pending failed, V4__d.cypher pending not tried] error: ")
	var steps []string
	for _, e := range report.Migrations {
		for _, step := range e.Destructive {
			steps = append(steps, fmt.Sprint(step.Line, " ", step.Effect))
		}
	}
	f.want(fmt.Sprint(steps), "[5 drops an index 6 deletes the values of a property 7 removes properties, removes labels, deletes nodes or relationships "+
		"8 replaces all properties, removes properties 1 drops a type]")
	f.write("V3__c.cypher", stepwise+"CALL { CREATE (:A) } IN TRANSACTIONS ON ERROR CONTINUE")
	f.want(outcome(f.runner(nil).Plan(t.Context(), migrate.Target{})), "V3__c.cypher pending not tried", "warning: nothing was tried from")
	f.wantGraph("")
	f.want(f.query("CALL db.schema.dump()")+f.query("CALL db.migrations.history()"), "[][]")
}
