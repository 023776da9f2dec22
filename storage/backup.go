package storage

import (
	"context"
	"errors"
	"io"

	"github.com/settdb/sett/storage/internal/backup"
	"github.com/settdb/sett/storage/internal/datadir"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Backup streams the newest snapshot to w while reads and writes go on, and returns its timestamp. It
// holds the graph and all spaces, but neither history nor the change log.
func (s *Store) Backup(ctx context.Context, w io.Writer) (Timestamp, error) {
	tx, err := s.Begin(TxOptions{ReadOnly: true})
	if err != nil {
		return 0, err
	}
	defer tx.Rollback()
	if err := backup.Write(ctx, w, tx.view.Disk()); err != nil {
		return 0, err
	}
	return tx.Snapshot(), nil
}

// Restore makes a database in dir from what [Store.Backup] wrote, and returns the backup's timestamp.
// dir must be absent or empty. If it fails, as it does on a damaged or cut-off backup, it leaves
// nothing that it made.
func Restore(ctx context.Context, dir string, r io.Reader, opts Options) (at Timestamp, err error) {
	if opts, err = opts.withDefaults(); err != nil {
		return 0, err
	}
	if err := datadir.CheckVacant(dir); err != nil {
		return 0, err
	}
	reader, err := backup.NewReader(r)
	if err != nil {
		return 0, err
	}
	err = datadir.Restore(dir, reader.Format, func(folder string) (err error) {
		at, err = restoreInto(ctx, folder, reader, opts)
		return err
	})
	if err != nil {
		return 0, err
	}
	return at, nil
}

func restoreInto(ctx context.Context, folder string, reader *backup.Reader, opts Options) (_ Timestamp, err error) {
	head, err := reader.Head()
	if err != nil {
		return 0, err
	}
	store, err := opts.openKV(folder)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	out := kv.NewBulkWriter(store, head.Timestamp, func() error {
		return errors.Join(ctx.Err(), datadir.CheckRoom(folder, int64(store.WriteLimit()), opts.MinFreeDisk))
	})
	if err := reader.Restore(out, head); err != nil {
		return 0, err
	}
	return head.Timestamp, saveTimestamp(store, keys.Horizon, head.Timestamp)
}
