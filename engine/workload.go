package engine

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/column"
	"github.com/settdb/sett/storage"
)

// record adds the statement's run to the workload.
func (x *execution) record(failed bool) {
	s := x.stmt
	if !x.running || !s.recorded || x.db.options.NoQueryStats {
		return
	}
	run := advisor.Run{Session: x.request.Session, Started: x.started, Took: time.Since(x.started), Rows: x.output.count, Failed: failed, Triggered: x.triggered}
	if recorder := s.recorder.Load(); recorder != nil && recorder.Record(run) {
		return
	}
	for _, ix := range advisor.IndexesOf(s.compiled.Load().Plan) {
		x.db.workload.UsesIndex(ix.ID)
	}
	if len(s.text) > advisor.MaxRecordedText {
		return
	}
	if fingerprint, err := advisor.Fingerprint(s.text, x.db.options.Limits.Nesting); err == nil {
		recorder := x.db.workload.Recorder(fingerprint)
		recorder.Record(run)
		s.recorder.Store(recorder)
	}
}

// isWork reports whether a statement belongs in the workload: it is a query that runs, and not one about the server.
func (s *statement) isWork() bool {
	if s.query == nil || s.explains() {
		return false
	}
	for _, p := range s.query.Procedures {
		if p.IsCommand() || strings.HasPrefix(p.Name, "db.advisor.") || strings.HasPrefix(p.Name, "db.migrations.") {
			return false
		}
	}
	return true
}

func (db *DB) advisorProcedures() []*procedure.Procedure {
	text, number, count := types.String, types.Float, types.Int
	stats := slices.Concat(procedure.Columns(text, "query"), procedure.Columns(count, "calls", "errors", "rows"), procedure.Columns(number, "total_ms", "mean_ms", "max_ms"))
	return []*procedure.Procedure{{
		Name: "db.advisor.suggestions", Description: "Gives advice on a query or, with no argument, on the recorded workload, the session's last query first.",
		Params: procedure.Columns(text, "query"), Defaults: []value.Value{value.Null()}, Call: db.suggestions,
		Outputs: slices.Concat(procedure.Columns(text, suggestionColumns[:7]...), procedure.Columns(number, "cost_before", "cost_after"),
			procedure.Columns(types.Bool, "equivalent"), procedure.Columns(count, "rank"), procedure.Columns(text, "query")),
	}, {
		Name: "db.advisor.queryStats", Description: "Lists the recorded queries, the one that has taken most time first.", Outputs: stats,
		Call: func(_ procedure.Env, _ []value.Value, yield procedure.Yield) error {
			return yieldStats(db.workload.Stats(), yield)
		},
	}, {
		Name: "db.advisor.slowQueries", Description: "Lists the recorded queries whose slowest run took at least so long, the slowest first.", Outputs: stats,
		Params: procedure.Columns(number, "min_ms"), Defaults: []value.Value{value.Float(100)},
		Call: func(_ procedure.Env, args []value.Value, yield procedure.Yield) error {
			slow := slices.DeleteFunc(db.workload.Stats(), func(s advisor.QueryStats) bool { return column.Milliseconds(s.Longest).Float() < args[0].Float() })
			slices.SortStableFunc(slow, func(a, b advisor.QueryStats) int { return cmp.Compare(b.Longest, a.Longest) })
			return yieldStats(slow, yield)
		},
	}, {
		Name: "db.advisor.dismiss", Description: "Leaves the suggestion with an id out of db.advisor.suggestions from now on.", Writes: true,
		Params: procedure.Columns(text, "id"), Call: dismiss,
	}, {
		Name: "db.advisor.reset", Description: "Forgets the recorded workload, and what was dismissed.", Writes: true, Call: db.resetAdvisor,
	}}
}

func yieldStats(all []advisor.QueryStats, yield procedure.Yield) error {
	for _, s := range all {
		err := yield(value.String(s.Query), value.Int(s.Calls), value.Int(s.Errors), value.Int(s.Rows),
			column.Milliseconds(s.Total), column.Milliseconds(s.Total/time.Duration(s.Calls)), column.Milliseconds(s.Longest))
		if err != nil {
			return err
		}
	}
	return nil
}

func (db *DB) suggestions(env procedure.Env, args []value.Value, yield procedure.Yield) error {
	x := executionOf(env.Context)
	found, err := x.adviseOn(args[0])
	for i := 0; err == nil && i < len(found); i++ {
		var dismissed bool
		if _, dismissed, err = x.tx.Space(storage.AdviceSpace).Get([]byte(found[i].ID)); err == nil && !dismissed {
			err = yield(append(suggestionRow(found[i]), value.String(cmp.Or(found[i].Query, args[0].Text())))...)
		}
	}
	return err
}

// adviseOn returns the advice on a query's text, or on the workload if that is null.
func (x *execution) adviseOn(text value.Value) ([]advisor.Suggestion, error) {
	if text.IsNull() {
		if err := x.allow(access.ToSeeWorkload); err != nil {
			return nil, err
		}
		stats := x.db.statistics(x.tx)
		found, err := x.db.workload.Advise(x.ctx, advisor.Review{Subject: x.subject(stats), Schema: x.tx.Schema(), Session: x.request.Session})
		return found, cmp.Or(err, stats.err)
	}
	stmt, err := x.db.prepare(text.Text())
	if err != nil || stmt.query == nil {
		return nil, err
	}
	program, err := x.program(stmt, x.tx)
	if err != nil {
		return nil, err
	}
	return x.advise(stmt.text, program.Plan)
}

func dismiss(env procedure.Env, args []value.Value, _ procedure.Yield) error {
	if !advisor.IsID(args[0].Text()) {
		return status.Errorf(status.ArgumentError, "%.40s is not the id of a suggestion. Pass a value of the column `id`", args[0])
	}
	return executionOf(env.Context).tx.Space(storage.AdviceSpace).Put([]byte(args[0].Text()), []byte{})
}

func (db *DB) resetAdvisor(env procedure.Env, _ []value.Value, _ procedure.Yield) error {
	x := executionOf(env.Context)
	if x.stmt.Mode == syntax.Verify {
		return nil // a trial leaves no trace
	}
	space := x.tx.Space(storage.AdviceSpace)
	var ids [][]byte
	dismissed := space.Prefix(nil, false)
	for dismissed.Next() {
		ids = append(ids, slices.Clone(dismissed.Key()))
	}
	err := dismissed.Err()
	for i := 0; err == nil && i < len(ids); i++ {
		err = space.Delete(ids[i])
	}
	db.workload.Reset()
	return err
}
