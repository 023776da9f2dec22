package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/cmd/sett/internal/prompt"
	"github.com/settdb/sett/cmd/sett/internal/render"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

// shellCommand is a line that starts with a colon.
type shellCommand struct {
	name, argument, help string
	run                  func(s *shell, ctx context.Context, argument string) error
}

func shellCommands() []shellCommand {
	return []shellCommand{
		{"begin", "", "Open a transaction", (*shell).begin},
		{"commit", "", "Commit it", (*shell).commit},
		{"rollback", "", "Roll it back", (*shell).rollback},
		{"param", "NAME => VALUE", "Set $NAME to JSON or a Cypher expression; a map sets several", (*shell).setParameter},
		{"params", "[clear]", "List the parameters, or forget them", (*shell).listParameters},
		{"format", "table|json|csv", "Choose how results are printed", (*shell).setFormat},
		{"schema", "", "Print the types, constraints and indexes", (*shell).printSchema},
		{"history", "", "List what has been typed", (*shell).printHistory},
		{"help", "", "Print this", (*shell).help},
		{"exit", "", "Leave, as :quit and Ctrl-D do", func(*shell, context.Context, string) error { return errExit }},
	}
}

func commandNames() (names []string) {
	for _, c := range shellCommands() {
		names = append(names, c.name)
	}
	return names
}

func (s *shell) command(ctx context.Context, line string) error {
	name, argument, _ := strings.Cut(strings.TrimSuffix(line, ";"), " ")
	name, argument = strings.ToLower(name), strings.TrimSpace(argument)
	if name == "quit" {
		name = "exit"
	}
	i := slices.Index(commandNames(), name)
	if i < 0 {
		return fmt.Errorf("there is no command :%.40s.%s :help lists them", name, status.DidYouMean(name, commandNames()))
	}
	c := shellCommands()[i]
	if c.argument == "" && argument != "" {
		return fmt.Errorf(":%s takes nothing after it. Put a statement on a line of its own", name)
	}
	return c.run(s, ctx, argument)
}

func (s *shell) help(context.Context, string) error {
	out := s.cmd.OutOrStdout()
	for _, c := range shellCommands() {
		fmt.Fprintf(out, "  %-24s%s\n", ":"+c.name+" "+c.argument, c.help)
	}
	_, err := fmt.Fprintln(out, "\nA statement can take several lines, and ends with a semicolon. Put EXPLAIN or PROFILE before it to see its plan.\n"+
		"Tab completes. Up, Down and Ctrl-R search the history. Ctrl-C cancels a statement, or drops what has been typed.")
	return err
}

var errNoTransaction = errors.New("no transaction is open. Open one with :begin")

func (s *shell) begin(ctx context.Context, _ string) error {
	if s.tx != "" {
		return errors.New("a transaction is open already. End it with :commit or :rollback")
	}
	reply, err := s.client.Begin(ctx, &settv1.BeginRequest{ReadOnly: s.readOnly, Local: s.local})
	if err != nil {
		return s.server.unreachable(err)
	}
	s.tx = reply.GetTransactionId()
	return nil
}

func (s *shell) commit(ctx context.Context, _ string) error {
	switch {
	case s.tx == "":
		return errNoTransaction
	case s.txFailed:
		s.abandon()
		return errors.New("the transaction had failed, so nothing of it was committed")
	}
	_, err := s.client.Commit(ctx, &settv1.CommitRequest{TransactionId: s.tx})
	s.tx, s.known = "", nil
	if err != nil {
		return s.server.failed(err, ". Check whether the transaction has committed")
	}
	return nil
}

func (s *shell) rollback(context.Context, string) error {
	if s.tx == "" {
		return errNoTransaction
	}
	s.abandon()
	return nil
}

// briefly bounds a call that the user did not ask to wait for.
func (s *shell) briefly() (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(s.cmd.Context()), 2*time.Second)
}

// abandon ends the transaction. If the server does not hear, it rolls back by itself.
func (s *shell) abandon() {
	ctx, cancel := s.briefly()
	defer cancel()
	_ = s.db.Rollback(ctx, s.tx)
	s.tx, s.txFailed = "", false
}

var assignment = regexp.MustCompile("^\\$?(?:`([^`]+)`|([\\pL\\pN_]+))(?:\\s*(?:=>|=|:)\\s*|\\s+)(\\S.*)$")

func (s *shell) setParameter(ctx context.Context, argument string) error {
	m := assignment.FindStringSubmatch(argument)
	switch {
	case argument == "":
		return s.listParameters(ctx, "")
	case m != nil:
		v, err := s.evaluate(ctx, m[3])
		if err == nil {
			s.parameters[m[1]+m[2]] = v
		}
		return err
	case argument[0] == '{':
		v, err := s.evaluate(ctx, argument)
		if err != nil || v.GetMapValue() != nil {
			maps.Copy(s.parameters, v.GetMapValue().GetEntries())
			return err
		}
	}
	return errors.New(":param takes a name and a value, as in :param name => 'Ada', or a map of them")
}

// evaluate reads JSON as --param does, and has the server work out anything else.
func (s *shell) evaluate(ctx context.Context, text string) (*settv1.Value, error) {
	if v, err := plainjson.ParseValue([]byte(text), parameterLimits); err == nil {
		return v, nil
	}
	reply, err := s.client.Execute(ctx, &settv1.ExecuteRequest{Query: "RETURN " + text + "\nAS value", Parameters: s.parameters, ReadOnly: true})
	if e, ok := wire.FromGRPC(err); ok {
		return nil, fmt.Errorf("%.60s is neither JSON nor a Cypher expression: %s", text, e.Message)
	} else if err != nil {
		return nil, s.server.unreachable(err)
	}
	if len(reply.GetRows()) != 1 || len(reply.GetColumns()) != 1 {
		return nil, fmt.Errorf("%.60s is not one value", text)
	}
	v := reply.GetRows()[0].GetValues()[0]
	_, err = wire.DecodeParameters(map[string]*settv1.Value{"value": v}, parameterLimits.Nesting)
	return v, err
}

func (s *shell) listParameters(ctx context.Context, argument string) error {
	switch argument {
	case "":
	case "clear":
		clear(s.parameters)
	default:
		return s.setParameter(ctx, argument)
	}
	for _, name := range slices.Sorted(maps.Keys(s.parameters)) {
		v, err := wire.Decode(s.parameters[name])
		if err != nil {
			return err
		}
		fmt.Fprintln(s.cmd.OutOrStdout(), render.Printable("$"+syntax.Quote(name)+" = "+v.String()))
	}
	return nil
}

func (s *shell) setFormat(_ context.Context, format string) error {
	printer, err := render.New(format, s.cmd.OutOrStdout(), s.cmd.ErrOrStderr())
	if err != nil {
		return errors.New(":format takes table, json or csv")
	}
	s.printer, s.format = printer, format
	return nil
}

func (s *shell) printSchema(ctx context.Context, _ string) error {
	statements, err := s.db.texts(ctx, "CALL db.schema.dump()", nil)
	return printStatements(s.cmd, reportFormat{}, statements, err)
}

func (s *shell) printHistory(context.Context, string) error {
	for i, entry := range s.input.History() {
		fmt.Fprintf(s.cmd.OutOrStdout(), "%5d  %s\n", i+1, entry)
	}
	return nil
}

// vocabulary returns the names that are declared or in use. What cannot be had is only not completed.
func (s *shell) vocabulary() prompt.Vocabulary {
	if s.known == nil {
		ctx, cancel := s.briefly()
		defer cancel()
		s.known = &prompt.Vocabulary{Commands: commandNames()}
		gather := func(into *[]string, query string) {
			_, _ = s.db.Run(ctx, "", query, nil, func(row []value.Value) {
				*into = append(*into, row[0].Text())
				if len(row) > 1 {
					for _, property := range row[1].List() {
						s.known.Keys = append(s.known.Keys, property.Get("name").Text())
					}
				}
			})
		}
		gather(&s.known.Labels, "CALL db.labels()")
		gather(&s.known.Labels, "SHOW NODE TYPES YIELD name, properties")
		gather(&s.known.Types, "CALL db.relationshipTypes()")
		gather(&s.known.Types, "SHOW EDGE TYPES YIELD name, properties")
		gather(&s.known.Keys, "CALL db.propertyKeys()")
		gather(&s.known.Procedures, "SHOW PROCEDURES YIELD name")
		gather(&s.known.Functions, "SHOW FUNCTIONS YIELD name")
	}
	s.known.Parameters = slices.Collect(maps.Keys(s.parameters))
	return *s.known
}
