package advice

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/column"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// Host tells of the statement that has called a procedure, given the procedure's context.
type Host interface {
	Tx(ctx context.Context) *storetx.Tx
	// Session is that of the statement's request, or empty.
	Session(ctx context.Context) string
	// Allow checks a need that depends on the arguments, and so was not known before the statement ran.
	Allow(ctx context.Context, need access.Need) error
	// Verifying reports whether EXPLAIN SUGGEST VERIFY is running the statement, and so will roll it back.
	Verifying(ctx context.Context) bool
}

type procedures struct {
	*Adviser
	host Host
}

// Procedures returns those whose names start with db.advisor.
func (a *Adviser) Procedures(host Host) []*procedure.Procedure {
	p := procedures{a, host}
	text := types.String
	number := types.Float
	count := types.Int
	queryStats := slices.Concat(procedure.Columns(text, "query"), procedure.Columns(count, "calls", "errors", "rows"), procedure.Columns(number, "total_ms", "mean_ms", "max_ms"))
	return []*procedure.Procedure{{
		Name: "db.advisor.suggestions", Description: "Gives advice on a query or, with no argument, on the recorded workload, the session's last query first.",
		Params: procedure.Columns(text, "query"), Defaults: []value.Value{value.Null()}, Call: p.suggestions,
		Outputs: slices.Concat(procedure.Columns(text, Columns[:7]...), procedure.Columns(number, "cost_before", "cost_after"),
			procedure.Columns(types.Bool, "equivalent"), procedure.Columns(count, "rank"), procedure.Columns(text, "query")),
	}, {
		Name: "db.advisor.queryStats", Description: "Lists the recorded queries, the one that has taken most time first.", Outputs: queryStats,
		Call: func(_ procedure.Env, _ []value.Value, yield procedure.Yield) error {
			return yieldStats(p.workload.Stats(), yield)
		},
	}, {
		Name: "db.advisor.slowQueries", Description: "Lists the recorded queries whose slowest run took at least so long, the slowest first.", Outputs: queryStats,
		Params: procedure.Columns(number, "min_ms"), Defaults: []value.Value{value.Float(100)},
		Call: func(_ procedure.Env, args []value.Value, yield procedure.Yield) error {
			slow := slices.DeleteFunc(p.workload.Stats(), func(s advisor.QueryStats) bool { return column.Milliseconds(s.Longest).Float() < args[0].Float() })
			slices.SortStableFunc(slow, func(a, b advisor.QueryStats) int { return cmp.Compare(b.Longest, a.Longest) })
			return yieldStats(slow, yield)
		},
	}, {
		Name: "db.advisor.dismiss", Description: "Leaves the suggestion with an id out of db.advisor.suggestions from now on.", Writes: true,
		Params: procedure.Columns(text, "id"), Call: p.dismiss,
	}, {
		Name: "db.advisor.reset", Description: "Forgets the recorded workload, and what was dismissed.", Writes: true, Call: p.reset,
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

func (p procedures) suggestions(env procedure.Env, args []value.Value, yield procedure.Yield) error {
	found, err := p.adviseOn(env.Context, args[0])
	for i := 0; err == nil && i < len(found); i++ {
		var dismissed bool
		if _, dismissed, err = p.host.Tx(env.Context).Space(storage.AdviceSpace).Get([]byte(found[i].ID)); err == nil && !dismissed {
			err = yield(append(Row(found[i]), value.String(cmp.Or(found[i].Query, args[0].Text())))...)
		}
	}
	return err
}

// adviseOn returns the advice on a query's text, or on the workload if that is null.
func (p procedures) adviseOn(ctx context.Context, text value.Value) ([]advisor.Suggestion, error) {
	if !text.IsNull() {
		return p.suggestForText(ctx, p.host.Tx(ctx), text.Text())
	}
	if err := p.host.Allow(ctx, access.ToSeeWorkload); err != nil {
		return nil, err
	}
	return p.suggestForWorkload(ctx, p.host.Tx(ctx), p.host.Session(ctx))
}

func (p procedures) dismiss(env procedure.Env, args []value.Value, _ procedure.Yield) error {
	if !advisor.IsID(args[0].Text()) {
		return status.Errorf(status.ArgumentError, "%.40s is not the id of a suggestion. Pass a value of the column `id`", args[0])
	}
	return p.host.Tx(env.Context).Space(storage.AdviceSpace).Put([]byte(args[0].Text()), []byte{})
}

func (p procedures) reset(env procedure.Env, _ []value.Value, _ procedure.Yield) error {
	if p.host.Verifying(env.Context) {
		return nil // a verification leaves no trace
	}
	space := p.host.Tx(env.Context).Space(storage.AdviceSpace)
	var ids [][]byte
	dismissed := space.Prefix(nil, false)
	for dismissed.Next() {
		ids = append(ids, slices.Clone(dismissed.Key()))
	}
	err := dismissed.Err()
	for i := 0; err == nil && i < len(ids); i++ {
		err = space.Delete(ids[i])
	}
	p.workload.Reset()
	return err
}
