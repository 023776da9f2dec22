package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/script"
	"github.com/settdb/sett/ddl/migrate"
	"github.com/settdb/sett/service/wire"
)

// migrateFlags are the flags of the commands under migrate.
type migrateFlags struct {
	server      *server
	dir         string
	format      reportFormat
	parameters  []string
	lease, wait time.Duration
	target      migrate.Target
}

const defaultLease = 10 * time.Second

func newMigrate(server *server) *cobra.Command {
	f := &migrateFlags{server: server, lease: defaultLease}
	cmd := group("migrate", "Apply a folder of Cypher files, each once and in order", f.newNew(), f.newPlan(), f.newUp(), f.newDown(), f.newStatus())
	cmd.PersistentFlags().StringVar(&f.dir, "dir", "migrations", "the `folder` of the files")
	f.format.bind(cmd.PersistentFlags())
	return cmd
}

func (f *migrateFlags) bindParameters(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&f.parameters, "param", "p", nil, "a parameter of every statement, as `name=JSON`; give it once for each")
}

func (f *migrateFlags) bindLease(cmd *cobra.Command) {
	cmd.Flags().DurationVar(&f.lease, "lease", defaultLease, "how long other runners wait for this one after it has died")
	cmd.Flags().DurationVar(&f.wait, "wait", time.Hour, "how long to wait for another runner")
}

func (f *migrateFlags) bindTo(cmd *cobra.Command, usage string) {
	cmd.Flags().Func("to", usage, func(text string) error {
		var ok bool
		if f.target.To, ok = migrate.ParseVersion(text); !ok {
			return errors.New("it takes a version, such as 3 or 1.2")
		}
		return nil
	})
}

func (f *migrateFlags) bindTarget(cmd *cobra.Command) {
	f.bindParameters(cmd)
	f.bindTo(cmd, "stop after this `version`")
	cmd.Flags().BoolVar(&f.target.OutOfOrder, "out-of-order", false, "allow a version lower than one that has been applied")
}

// loadOrStart reads a folder that need not be there yet.
func loadOrStart(dir string) (*migrate.Folder, error) {
	folder, err := migrate.Load(dir, script.Read)
	if missing, ok := errors.AsType[*fs.PathError](err); ok && missing.Path == dir && errors.Is(err, fs.ErrNotExist) {
		return &migrate.Folder{Dir: dir}, nil
	}
	return folder, err
}

func (f *migrateFlags) newNew() *cobra.Command {
	var draft migrate.Draft
	cmd := &cobra.Command{
		Use: "new NAME", Short: "Write an empty migration, named as the last one is", Args: cli.Args("NAME"),
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error {
			draft.Name = args[0]
			draft.Now = time.Now()
			draft.Up = "// End each statement with a semicolon.\n"
			paths := []string{}
			folder, err := loadOrStart(f.dir)
			if err == nil {
				paths, err = folder.Create(draft)
			}
			if f.format.json {
				return errors.Join(readable(err), printJSON(cmd.OutOrStdout(), struct {
					Files []string `json:"files"`
					Error *problem `json:"error,omitempty"`
				}{append([]string{}, paths...), problemOf(err)}))
			}
			for _, path := range paths {
				fmt.Fprintln(cmd.OutOrStdout(), path)
			}
			return readable(err)
		}),
	}
	cmd.Flags().BoolVar(&draft.Reversible, "down", false, "also write the file that undoes it")
	cmd.Flags().BoolVar(&draft.Repeatable, "repeatable", false, "make it one that runs again whenever it has changed")
	cmd.MarkFlagsMutuallyExclusive("down", "repeatable")
	return cmd
}

func (f *migrateFlags) newStatus() *cobra.Command {
	var check bool
	cmd := f.command("status", "List the migrations and their states", printStatus, func(ctx context.Context, r *migrate.Runner) (*migrate.Report, error) {
		report, err := r.Status(ctx)
		for _, e := range report.Migrations {
			if err == nil && check && e.State != migrate.Applied && e.State != migrate.Missing {
				err = fmt.Errorf("%s is %s", e.File, e.State)
			}
		}
		return report, err
	})
	cmd.Flags().BoolVar(&check, "check", false, "exit with 1 unless every file is applied")
	return cmd
}

func (f *migrateFlags) newPlan() *cobra.Command {
	var careful bool
	cmd := f.command("plan", "Try the pending files and roll back, and flag destructive steps", printPlan, func(ctx context.Context, r *migrate.Runner) (*migrate.Report, error) {
		report, err := r.Plan(ctx, f.target)
		for _, e := range report.Migrations {
			if err == nil && careful && len(e.Destructive) > 0 {
				err = fmt.Errorf("%s has a destructive step", e.File)
			}
		}
		return report, err
	})
	f.bindTarget(cmd)
	cmd.Flags().BoolVar(&careful, "fail-on-destructive", false, "exit with 1 if a step is destructive")
	return cmd
}

func (f *migrateFlags) newUp() *cobra.Command {
	cmd := f.command("up", "Apply the pending files", printCount("Applied"), func(ctx context.Context, r *migrate.Runner) (*migrate.Report, error) {
		return r.Up(ctx, f.target)
	})
	f.bindTarget(cmd)
	f.bindLease(cmd)
	return cmd
}

func (f *migrateFlags) newDown() *cobra.Command {
	var steps int
	var all bool
	cmd := f.command("down", "Undo the last migration, or several", printCount("Reverted"), func(ctx context.Context, r *migrate.Runner) (*migrate.Report, error) {
		if all {
			steps = math.MaxInt
		} else if steps < 1 {
			return nil, cli.Usagef("--steps takes a number from 1 up, not %d", steps)
		}
		return r.Down(ctx, migrate.Rollback{To: f.target.To, Steps: steps})
	})
	f.bindParameters(cmd)
	f.bindLease(cmd)
	f.bindTo(cmd, "undo every `version` above this one")
	cmd.Flags().IntVar(&steps, "steps", 1, "how many to undo")
	cmd.Flags().BoolVar(&all, "all", false, "undo them all")
	cmd.MarkFlagsMutuallyExclusive("to", "steps", "all")
	return cmd
}

type migrateWork func(context.Context, *migrate.Runner) (*migrate.Report, error)

// command returns a command that prints the report of some work, even if that has failed.
func (f *migrateFlags) command(use, short string, show func(*cobra.Command, *migrate.Report, error) error, work migrateWork) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: cli.Args(), RunE: cli.Work(func(cmd *cobra.Command, _ []string) error {
		report, err := f.run(cmd, work)
		if report == nil {
			report = &migrate.Report{Migrations: []*migrate.Entry{}, Warnings: []string{}}
		}
		for _, warning := range report.Warnings {
			remark(cmd, "warning: %s", warning)
		}
		if !f.format.json {
			return errors.Join(readable(err), show(cmd, report, err))
		}
		return errors.Join(readable(err), printJSON(cmd.OutOrStdout(), struct {
			*migrate.Report
			Error *problem `json:"error,omitempty"`
		}{report, problemOf(err)}))
	})}
}

func (f *migrateFlags) run(cmd *cobra.Command, work migrateWork) (*migrate.Report, error) {
	if f.lease < 100*time.Millisecond || f.wait < 0 {
		return nil, cli.Usagef("--lease is at least 100ms, and --wait cannot be negative")
	}
	encoded, err := parseParameters(f.parameters)
	if err != nil {
		return nil, err
	}
	runner := &migrate.Runner{Lease: f.lease, Wait: f.wait, Progress: func(text string) { remark(cmd, "%s", text) }}
	if runner.Parameters, err = wire.DecodeParameters(encoded, parameterLimits.Nesting); err != nil {
		return nil, err
	}
	if runner.Folder, err = migrate.Load(f.dir, script.Read); err != nil {
		return nil, err
	}
	db, err := f.server.database()
	if err != nil {
		return nil, err
	}
	defer func() { _ = db.Close() }()
	runner.Database = db
	return work(cmd.Context(), runner)
}
