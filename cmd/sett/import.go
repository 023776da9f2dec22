package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	grpcstatus "google.golang.org/grpc/status"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/bulk"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

func newImport(server *server) *cobra.Command {
	var flags importFlags
	cmd := &cobra.Command{
		Use:   "import --nodes [Label=]FILE ... --edges [TYPE=]FILE ...",
		Short: "Load nodes and relationships from CSV, TSV or JSON Lines",
		Long: "Load nodes and relationships from CSV, TSV or JSON Lines, plain or compressed. A FILE of - is standard input.\n\n" +
			"Headers can be plain (id; from, to), neo4j-admin's (id:ID(Person), :LABEL, :START_ID, age:int) or Gremlin's\n" +
			"(~id, ~label, ~from, ~to). A column is text unless its header or the schema gives it a type.\n" +
			"Without --batch the import is one commit, so a bad row leaves nothing behind.",
		Example: "  sett import --nodes Person=people.csv --edges KNOWS=knows.csv.gz --batch 500000",
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error {
			if err := flags.parse(args); err != nil {
				return err
			}
			return runImport(cmd, server, &flags)
		}),
	}
	flags.bind(cmd.Flags())
	return cmd
}

func runImport(cmd *cobra.Command, server *server, flags *importFlags) error {
	conn, err := server.connect()
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	meter, o := startMeter(cmd.ErrOrStderr()), flags.options
	defer meter.stop()
	var printed error
	o.Stored = (&database{conn, server, settv1.NewCypherServiceClient(conn)}).properties
	o.Notice = func(text string) { meter.say("notice: " + text) }
	o.Finished = func(outcome bulk.Outcome) {
		meter.stop()
		printed = printImported(cmd, flags, outcome, time.Since(meter.started))
	}
	outcome, err := bulk.Import(cmd.Context(), conn, o, &meter.Progress)
	if err == nil {
		return printed
	}
	certain, err := server.explained(err, outcome.Started)
	if bad, ok := errors.AsType[*bulk.RowError](err); ok && bad.Skippable {
		return fmt.Errorf("%s\n%s. To go on past bad rows, pass --skip-bad-rows", render.Printable(err.Error()), whatStands(o, outcome, certain, err))
	}
	return fmt.Errorf("%s\n%s", render.Printable(err.Error()), whatStands(o, outcome, certain, err))
}

// explained returns the error of a bulk call in the user's terms, and whether the server is known to have stopped
// where it said.
func (s *server) explained(err error, reached bool) (certain bool, _ error) {
	if errors.Is(err, context.Canceled) {
		return false, errors.New("interrupted")
	}
	call, ok := errors.AsType[*bulk.CallError](err)
	if !ok {
		return true, err
	}
	e, own := wire.FromGRPC(call.Err)
	switch {
	case own:
		return e.Code != status.CommitOutcomeUnknown && e.Code != status.UnknownError, e
	case !reached && grpcstatus.Code(call.Err) == codes.Unavailable:
		return false, s.unreachable(call.Err)
	default:
		return false, s.failed(call.Err, "")
	}
}

func whatStands(o bulk.Options, outcome bulk.Outcome, certain bool, err error) string {
	stands := fmt.Sprintf("%s and %s", counted(outcome.Nodes, "node"), counted(outcome.Relationships, "relationship"))
	switch {
	case errors.Is(err, bulk.ErrChanged):
		return "Put those rows back to go on, or pass --restart to import the files from their first row, beside the " + stands + " that stand"
	case outcome.Finished:
		return "All has been committed: " + stands
	case o.Batch == 0 && outcome.LastSent && !certain:
		return "The import is either whole or absent. Check which before you run it again"
	case o.Batch == 0, !outcome.Started, certain && outcome.Rows == 0:
		return "Nothing was imported"
	case certain:
		return "Committed so far: " + stands + ". Run the same command again to resume"
	default:
		return "Committed so far: at least " + stands + ". Run the same command again to resume"
	}
}

func printImported(cmd *cobra.Command, flags *importFlags, o bulk.Outcome, took time.Duration) error {
	rejects := ""
	if o.BadRows > 0 {
		rejects = flags.options.Rejects
		remark(cmd, "Skipped %s, listed in %s. The first: %v", counted(o.BadRows, "bad row"), rejects, o.FirstBad)
	}
	if o.Earlier > 0 && !o.AlreadyDone {
		remark(cmd, "Resumed after the %s that earlier runs committed", counted(o.Earlier, "row"))
	}
	if flags.format.json {
		return printJSON(cmd.OutOrStdout(), struct {
			Nodes         int64   `json:"nodes"`
			Relationships int64   `json:"relationships"`
			BadRows       int64   `json:"bad_rows"`
			Rejects       string  `json:"rejects,omitempty"`
			EarlierRows   int64   `json:"earlier_rows"`
			Seconds       float64 `json:"seconds"`
		}{o.Nodes, o.Relationships, o.BadRows, rejects, o.Earlier, took.Seconds()})
	}
	what := counted(o.Nodes, "node") + " and " + counted(o.Relationships, "relationship")
	summary := fmt.Sprintf("Imported %s in %s", what, took.Round(time.Millisecond))
	if o.AlreadyDone {
		summary = "An earlier run has imported all " + what + ". Nothing was added"
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), summary)
	return err
}

// properties lists one property of the nodes with a label.
func (d *database) properties(ctx context.Context, label, key string, each func(value.Value, int64)) error {
	query := fmt.Sprintf("MATCH (n:%s) RETURN n.%s, id(n)", syntax.Quote(label), syntax.Quote(key))
	_, err := d.Run(ctx, "", query, nil, func(row []value.Value) { each(row[0], row[1].Int()) })
	return err
}
