package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
)

// statementFlags are the flags of the commands that run Cypher.
type statementFlags struct {
	parameters      []string
	format          string
	readOnly, local bool
}

func (f *statementFlags) bind(flags *pflag.FlagSet) {
	flags.StringArrayVarP(&f.parameters, "param", "p", nil, "a parameter, as `name=JSON`; give it once for each")
	flags.StringVarP(&f.format, "format", "f", "table", "the `format` of results: table, json or csv")
	flags.BoolVar(&f.readOnly, "read-only", false, "refuse statements that could write")
	flags.BoolVar(&f.local, "local", false, "let a node of a cluster answer from what it has; implies --read-only")
}

// The server applies its own limit on nesting. This is the highest that it can have.
var parameterLimits = plainjson.Limits{Nesting: 10_000}

func parseParameters(assignments []string) (map[string]*settv1.Value, error) {
	parameters := map[string]*settv1.Value{}
	for _, assignment := range assignments {
		name, text, ok := strings.Cut(assignment, "=")
		if name = strings.TrimPrefix(strings.TrimSpace(name), "$"); !ok || name == "" || !utf8.ValidString(name) {
			return nil, cli.Usagef(`--param takes name=JSON, such as --param age=30 or --param 'city="Oslo"', not %.40q`, assignment)
		}
		if parameters[name] != nil {
			return nil, cli.Usagef("--param %s is given twice", name)
		}
		v, err := plainjson.ParseValue([]byte(text), parameterLimits)
		if err != nil {
			hint := ""
			if !strings.ContainsAny(text, `"[{`) {
				hint = fmt.Sprintf(". A string needs its double quotes: --param '%s=%.40q'", name, text)
			}
			return nil, cli.Usagef("--param %s: %s%s", name, status.Of(err).Message, hint)
		}
		parameters[name] = v
	}
	return parameters, nil
}

// session runs statements on one connection and prints their results.
type session struct {
	io.Closer
	server          *server
	client          settv1.CypherServiceClient
	parameters      map[string]*settv1.Value
	readOnly, local bool
	printer         render.Printer
	// tx is the transaction that statements run in, or empty.
	tx string
}

func (f *statementFlags) open(cmd *cobra.Command, server *server) (*session, error) {
	parameters, err := parseParameters(f.parameters)
	if err != nil {
		return nil, err
	}
	printer, err := render.New(f.format, cmd.OutOrStdout(), cmd.ErrOrStderr())
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	conn, err := server.connect()
	if err != nil {
		return nil, err
	}
	return &session{conn, server, settv1.NewCypherServiceClient(conn), parameters, f.readOnly || f.local, f.local, printer, ""}, nil
}

// run runs one statement, which commits by itself unless a transaction is open. It streams, so a result can have any size.
func (s *session) run(ctx context.Context, query string) (*settv1.Summary, error) {
	unknown := ". If the statement writes, check whether it has committed"
	if s.tx != "" {
		unknown = ""
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := s.client.ExecuteStream(ctx, &settv1.ExecuteStreamRequest{Query: query, Parameters: s.parameters, ReadOnly: s.readOnly, Local: s.local, TransactionId: s.tx})
	if err != nil {
		return nil, s.server.unreachable(err)
	}
	for first := true; ; first = false {
		part, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil, errors.New("the result ended before its summary" + unknown)
		}
		if err != nil {
			return nil, s.server.failed(err, unknown)
		}
		if err := render.Print(s.printer, part, first); err != nil {
			return nil, fmt.Errorf("printing the result: %w%s", err, unknown)
		}
		if summary := part.GetSummary(); summary != nil {
			return summary, nil
		}
	}
}
