package main

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/bulk"
	"github.com/settdb/sett/cypher/csv"
)

// importFlags are the flags of import, of which some must be parsed further.
type importFlags struct {
	options                                 bulk.Options
	named                                   []namedInput
	encoding, delimiter, decimal, dateOrder string
	format                                  reportFormat
}

// namedInput is a --nodes or --edges, and how many arguments that are no flags came before it.
type namedInput struct {
	argument string
	edges    bool
	after    int
}

func (f *importFlags) bind(flags *pflag.FlagSet) {
	input := func(edges bool) func(string) error {
		return func(argument string) error {
			f.named = append(f.named, namedInput{argument, edges, flags.NArg()})
			return nil
		}
	}
	o := &f.options
	flags.SortFlags = false
	flags.Func("nodes", "files of nodes, each as `[Label=]FILE`", input(false))
	flags.Func("edges", "files of relationships, each as `[TYPE=]FILE`, or Label:TYPE:Label=FILE to say what they join", input(true))
	flags.StringVar(&o.Blobs, "blobs", "", "the `directory` of blobs that an export made")
	flags.Int64Var(&o.Batch, "batch", 0, "commit so many `rows` at a time; after a failure, the same command goes on where it stopped")
	flags.BoolVar(&o.Resume, "resume", false, "with --batch, do nothing if this import has been completed before")
	flags.BoolVar(&o.Restart, "restart", false, "with --batch, start from the first row whatever earlier runs committed")
	flags.StringVar(&o.Name, "name", "", "with --batch, the `name` to resume under, in place of the paths of the files")
	flags.BoolVar(&o.SkipBadRows, "skip-bad-rows", false, "go on after a bad row, and write it to the rejects")
	flags.StringVar(&o.Rejects, "rejects", "", "the `file` for the rows that are skipped (default "+defaultRejects+")")
	flags.StringVar(&f.delimiter, "delimiter", "", "the `character` between fields, or tab; by default it is detected")
	flags.StringVar(&o.ListDelimiter, "array-delimiter", ";", "the `text` between labels, and between the items of a list")
	flags.StringVar(&f.encoding, "encoding", "", "the files' `encoding`, such as windows-1251; by default it is detected")
	flags.StringVar(&f.decimal, "decimal", "", "the decimal `mark`: point or comma")
	flags.StringVar(&f.dateOrder, "date-order", "", "the `order` of dates such as 03/04/2025: dmy, mdy or ymd")
	flags.IntVar(&o.Notation.FirstYear, "first-year", 0, "the earliest `year` that one of two figures can mean")
	flags.BoolVar(&o.ShortRows, "short-rows", false, "read the fields that are missing at the end of a row as null")
	flags.StringVar(&o.IDType, "id-type", "", "store the ids of :ID and ~id columns as this `type`: string or integer")
	flags.StringVar(&o.IDProperty, "id-property", "", "store the ids of :ID and ~id columns that name no property under this `key`")
	f.format.bind(flags)
}

const defaultRejects = "sett-rejects.csv"

// parse completes the options. Each argument belongs to the --nodes or --edges before it.
func (f *importFlags) parse(args []string) error {
	o := &f.options
	if len(f.named) == 0 || f.named[0].after > 0 {
		return cli.Usagef("name the files after --nodes and --edges, as in: sett import --nodes Person=people.csv --edges KNOWS=knows.csv")
	}
	for i, named := range f.named {
		end := len(args)
		if i+1 < len(f.named) {
			end = f.named[i+1].after
		}
		for _, argument := range append([]string{named.argument}, args[named.after:end]...) {
			in, err := bulk.ParseInput(argument, named.edges)
			if err != nil {
				return cli.Usagef("%w", err)
			}
			o.Inputs = append(o.Inputs, in)
		}
	}
	switch {
	case o.Batch < 0:
		return cli.Usagef("--batch takes a number of rows, such as 100000")
	case o.Batch == 0 && (o.Resume || o.Restart || o.Name != ""):
		return cli.Usagef("--resume, --restart and --name need --batch: without it, an import is whole or absent")
	case o.Resume && o.Restart:
		return cli.Usagef("--resume and --restart contradict each other")
	case o.Rejects != "" && !o.SkipBadRows:
		return cli.Usagef("--rejects needs --skip-bad-rows")
	}
	o.Rejects = cmp.Or(o.Rejects, defaultRejects)
	return f.parseSpelling()
}

func (f *importFlags) parseSpelling() error {
	o := &f.options
	o.Notation.DecimalMark = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}[f.decimal]
	o.Notation.Order, o.IDType = csv.DateOrder(strings.ToLower(f.dateOrder)), strings.ToLower(o.IDType)
	if f.delimiter == `\t` || strings.EqualFold(f.delimiter, "tab") {
		f.delimiter = "\t"
	}
	if f.delimiter != "" {
		o.Delimiter, _ = utf8.DecodeRuneInString(f.delimiter)
	}
	if f.encoding != "" {
		if o.Encoding, _ = htmlindex.Get(f.encoding); o.Encoding == nil {
			o.Encoding, _ = ianaindex.IANA.Encoding(f.encoding)
		}
	}
	switch {
	case f.decimal != "" && o.Notation.DecimalMark == 0:
		return cli.Usagef("--decimal takes point or comma, not %q", f.decimal)
	case !slices.Contains([]csv.DateOrder{"", csv.DayFirst, csv.MonthFirst, csv.YearFirst}, o.Notation.Order):
		return cli.Usagef("--date-order takes dmy, mdy or ymd, not %q", f.dateOrder)
	case o.Notation.FirstYear != 0 && (o.Notation.FirstYear < 100 || o.Notation.FirstYear > 9900):
		return cli.Usagef("--first-year takes a year in full, such as 1950")
	case utf8.RuneCountInString(f.delimiter) > 1:
		return cli.Usagef("--delimiter takes one character, or tab, not %q", f.delimiter)
	case o.ListDelimiter == "":
		return cli.Usagef("--array-delimiter cannot be empty")
	case f.encoding != "" && o.Encoding == nil:
		return cli.Usagef("there is no --encoding %q. Use a name such as windows-1251, macintosh or shift_jis", f.encoding)
	case !slices.Contains([]string{"", "string", "integer"}, o.IDType):
		return cli.Usagef("--id-type takes string or integer, not %q", o.IDType)
	}
	return nil
}
