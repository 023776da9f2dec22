package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/migrate"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// finding is a suggestion, with the query that it is about.
type finding struct {
	File           string  `json:"file,omitempty"`
	Line           int     `json:"line,omitempty"`
	Query          string  `json:"query,omitempty"`
	Kind           string  `json:"kind"`
	Severity       string  `json:"severity"`
	Explanation    string  `json:"explanation"`
	DDL            string  `json:"ddl,omitempty"`
	RewrittenQuery string  `json:"rewritten_query,omitempty"`
	ID             string  `json:"id"`
	Detector       string  `json:"detector"`
	CostBefore     float64 `json:"cost_before"`
	CostAfter      float64 `json:"cost_after,omitempty"`
	Equivalent     bool    `json:"equivalent"`
}

// advice is the report of sett advise.
type advice struct {
	Suggestions []finding `json:"suggestions"`
	// Errors are the files and statements that could not be looked at.
	Errors    []*problem `json:"errors"`
	Migration []string   `json:"migration,omitempty"`

	failures []error
}

// severities ascend.
var severities = []string{"INFO", "WARNING", "CRITICAL"}

func newAdvise(server *server) *cobra.Command {
	var format reportFormat
	var failOn, dir string
	cmd := &cobra.Command{
		Use: "advise [FILE.cypher ...]", Short: "Suggest indexes and rewrites for the queries of files, or for the live workload",
		Long: "Suggest indexes and rewrites for each statement of the files, as EXPLAIN SUGGEST does: nothing is run, and\n" +
			"no parameter is needed. With no files, do so for the queries that the server has been running.",
		RunE: cli.Work(func(cmd *cobra.Command, files []string) error {
			threshold := slices.Index(severities, strings.ToUpper(failOn))
			if cmd.Flag("fail-on").Changed && threshold < 0 {
				return cli.Usagef("--fail-on takes critical, warning or info, not %q", failOn)
			} else if cmd.Flag("write-migration").Changed && dir == "" {
				return cli.Usagef("--write-migration takes a folder")
			}
			db, err := server.database()
			if err != nil {
				return err
			}
			defer func() { _ = db.Close() }()
			a := &advice{Suggestions: []finding{}, Errors: []*problem{}}
			a.fail(a.gather(cmd, db, files))
			if dir != "" && len(a.failures) == 0 {
				a.fail(a.writeMigration(cmd, db, dir))
			}
			if format.json {
				err = printJSON(cmd.OutOrStdout(), a)
			} else {
				err = a.print(cmd)
			}
			return errors.Join(errors.Join(a.failures...), err, a.verdict(threshold))
		}),
	}
	format.bind(cmd.Flags())
	cmd.Flags().StringVar(&failOn, "fail-on", "", "exit with 1 on a suggestion of this `severity` or above: critical, warning or info")
	cmd.Flags().StringVar(&dir, "write-migration", "", "write the suggested indexes as the next migration in this `folder`")
	return cmd
}

func (a *advice) fail(err error) {
	if err != nil {
		a.Errors, a.failures = append(a.Errors, problemOf(err)), append(a.failures, readable(err))
	}
}

// gather goes on past a file or statement that is wrong. It returns an error only if the server cannot go on.
func (a *advice) gather(cmd *cobra.Command, db *database, files []string) error {
	if len(files) == 0 {
		return a.gatherWorkload(cmd.Context(), db)
	}
	for _, name := range files {
		file, pieces, err := readFile(name, cmd.InOrStdin())
		if e, ok := errors.AsType[*status.Error](err); ok {
			err = file.inFile(e.Position, err)
		}
		a.fail(err)
		if err != nil {
			continue
		}
		for _, piece := range pieces {
			reply, err := db.client.Explain(cmd.Context(), &settv1.ExplainRequest{Query: piece.Text})
			if e, ok := wire.FromGRPC(err); err != nil && (!ok || strings.Contains(string(e.Code), ".Security.")) {
				return db.server.unreachable(err)
			} else if err != nil {
				a.fail(file.inFile(piece.Locate(e.Position), e))
			}
			for _, s := range reply.GetSuggestions() {
				a.Suggestions = append(a.Suggestions, finding{
					file.name, piece.At.Line, piece.Text, s.GetKind(), s.GetSeverity(), s.GetExplanation(), s.GetDdl(), s.GetRewrittenQuery(),
					s.GetId(), s.GetDetector(), s.GetCostBefore(), s.GetCostAfter(), s.GetEquivalent(),
				})
			}
		}
	}
	return nil
}

func (a *advice) gatherWorkload(ctx context.Context, db *database) error {
	const columns = "query, kind, severity, explanation, ddl, rewritten_query, id, detector, cost_before, cost_after, equivalent"
	_, err := db.Run(ctx, "", "CALL db.advisor.suggestions() YIELD "+columns+" RETURN "+columns, nil, func(v []value.Value) {
		f := finding{
			Query: v[0].Text(), Kind: v[1].Text(), Severity: v[2].Text(), Explanation: v[3].Text(), DDL: v[4].Text(), RewrittenQuery: v[5].Text(),
			ID: v[6].Text(), Detector: v[7].Text(), CostBefore: v[8].Float(), Equivalent: v[10].Bool(),
		}
		if !v[9].IsNull() {
			f.CostAfter = v[9].Float()
		}
		a.Suggestions = append(a.Suggestions, f)
	})
	return err
}

func (a *advice) writeMigration(cmd *cobra.Command, db *database, dir string) error {
	folder, err := loadOrStart(dir)
	if err != nil {
		return err
	}
	report, err := (&migrate.Runner{Database: db, Folder: folder}).Status(cmd.Context())
	if err != nil {
		return err
	}
	var taken []string
	for _, query := range []string{"SHOW INDEXES YIELD name", "SHOW CONSTRAINTS YIELD name"} {
		names, err := db.texts(cmd.Context(), query, nil)
		taken = append(taken, names...)
		if err != nil {
			return err
		}
	}
	additions, err := migrate.NewAdditions(taken, report)
	for i := 0; err == nil && i < len(a.Suggestions); i++ {
		err = additions.Add(a.Suggestions[i].DDL)
	}
	if err != nil {
		return err
	}
	draft, worthIt := additions.Draft("advised_indexes")
	if !worthIt {
		remark(cmd, "Wrote no migration: there is no index to add beyond those of the pending files")
		return nil
	}
	draft.Now = time.Now()
	if a.Migration, err = folder.Create(draft); err == nil {
		remark(cmd, "Wrote %s", strings.Join(a.Migration, " and "))
	}
	return err
}

func (a *advice) print(cmd *cobra.Command) error {
	var text strings.Builder
	detail := func(label, content string) {
		if content != "" {
			fmt.Fprintf(&text, "  %s%s\n", label, strings.ReplaceAll(printableLines(content), "\n", "\n    "))
		}
	}
	for _, f := range a.Suggestions {
		if f.File != "" {
			fmt.Fprintf(&text, "%s:%d: ", render.Printable(f.File), f.Line)
		}
		fmt.Fprintln(&text, render.Printable(fmt.Sprintf("%s %s (%s)", f.Severity, f.Kind, f.Detector)))
		if f.File == "" {
			detail("query: ", f.Query)
		}
		detail("", f.Explanation)
		detail("run: ", f.DDL)
		if f.Equivalent {
			detail("rewrite, with the same results: ", f.RewrittenQuery)
		} else {
			detail("rewrite, which can change the results: ", f.RewrittenQuery)
		}
		if f.CostAfter > 0 {
			detail("estimated cost: ", fmt.Sprintf("%.0f, then %.0f", f.CostBefore, f.CostAfter))
		}
		if f.File == "" {
			detail("id: ", f.ID)
		}
		text.WriteByte('\n')
	}
	_, err := io.WriteString(cmd.OutOrStdout(), text.String())
	if len(a.failures) == 0 {
		remark(cmd, "%s", english.Plural(len(a.Suggestions), "suggestion", ""))
	}
	return err
}

// verdict fails if a suggestion reaches a threshold, which is an index of severities or -1 for none.
func (a *advice) verdict(threshold int) error {
	n := 0
	for _, f := range a.Suggestions {
		if threshold >= 0 && slices.Index(severities, f.Severity) >= threshold {
			n++
		}
	}
	if n == 0 {
		return nil
	}
	return fmt.Errorf("%s of severity %s or above", english.Plural(n, "suggestion", ""), severities[threshold])
}
