package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/backups"
	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/render"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
)

func newBackup(server *server) *cobra.Command {
	var keep int
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Save a snapshot of the running database",
		Long: "Save a snapshot of the running database, for settd restore. FILE appears, or is replaced, only when\n" +
			"the whole backup is on disk. If it is -, the backup goes to standard output. With --keep it is a folder,\n" +
			"in which each backup is named for its time.",
		Args: cli.Args("FILE"),
		RunE: cli.Work(func(cmd *cobra.Command, args []string) (err error) {
			var (
				size     int64
				snapshot time.Time
			)
			write := func(w io.Writer) (err error) {
				size, snapshot, err = download(cmd.Context(), server, w)
				return err
			}
			switch {
			case cmd.Flags().Changed("keep"):
				err = writeAmong(args[0], keep, write, cmd.OutOrStdout())
			case args[0] != "-":
				err = writeWhole(args[0], write)
			case render.IsTerminal(cmd.OutOrStdout()):
				err = cli.Usagef("a backup is binary. Redirect standard output, or name a file")
			default:
				err = write(cmd.OutOrStdout())
			}
			if err == nil {
				fmt.Fprintf(cmd.ErrOrStderr(), "Saved %s, as of %s\n", humanize.IBytes(uint64(size)), snapshot.Format(plainjson.TimestampLayout))
			}
			return err
		}),
	}
	cmd.Flags().IntVar(&keep, "keep", 0, "save into the folder FILE, and then delete all but this `number` of the backups there")
	return cmd
}

// writeAmong adds a backup to a folder and prints its path. It deletes none before the new one is on disk.
func writeAmong(dir string, keep int, write func(io.Writer) error, stdout io.Writer) error {
	if keep < 1 || dir == "-" {
		return cli.Usagef("--keep takes a number from 1, and needs a folder to save in")
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return fmt.Errorf("--keep needs a folder to save in: %w", err)
	}
	path := filepath.Join(dir, backups.Name(time.Now()))
	if err := writeWhole(path, write); err != nil {
		return err
	}
	fmt.Fprintln(stdout, path)
	if err := backups.Prune(path, keep); err != nil {
		return fmt.Errorf("the backup was saved, but older ones could not be deleted: %w", err)
	}
	return nil
}

func download(ctx context.Context, server *server, w io.Writer) (size int64, snapshot time.Time, err error) {
	const consequence = ". The backup was not saved"
	conn, err := server.connect()
	if err != nil {
		return 0, snapshot, err
	}
	defer func() { _ = conn.Close() }()
	stream, err := settv1.NewAdminServiceClient(conn).Backup(ctx, &settv1.BackupRequest{})
	if err != nil {
		return 0, snapshot, server.unreachable(err)
	}
	for {
		part, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return size, snapshot, errors.New("the server ended the backup early" + consequence)
		}
		if err != nil {
			return size, snapshot, server.failed(err, consequence)
		}
		if _, err := w.Write(part.GetChunk()); err != nil {
			return size, snapshot, fmt.Errorf("%w%s", err, consequence)
		}
		size += int64(len(part.GetChunk()))
		if part.GetTimestamp() != nil {
			return size, part.GetTimestamp().AsTime(), nil
		}
	}
}

// writeWhole gives a file its name only once write has succeeded and the content is on disk.
func writeWhole(name string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is a directory or a device. Name a file, or - for standard output", name)
	}
	file, err := os.CreateTemp(filepath.Dir(name), "."+filepath.Base(name)+".*.partial")
	if err != nil {
		return fmt.Errorf("cannot write in %s: %w", filepath.Dir(name), errors.Unwrap(err))
	}
	if err = write(file); err == nil {
		err = file.Sync()
	}
	closeErr := file.Close()
	if err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(file.Name(), name)
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return err
	}
	dir, err := os.Open(filepath.Dir(name))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
