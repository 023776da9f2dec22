package apply

import (
	"iter"
	"slices"

	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/sorted"
)

// writeRuns takes the keys that the change set deletes out of the runs of their spaces, and changes the lists of runs.
func (u *Update) writeRuns() error {
	if u.layout.Format == 1 {
		return nil
	}
	var written []keys.SpaceID
	isDeletion := func(op changeset.Key) bool { return op.Value == nil }
	for ops := range sorted.Groups(u.changes.Keys, changeset.SameSpace) {
		if !slices.ContainsFunc(ops, isDeletion) {
			continue
		}
		space := keys.SpaceOf(ops[0].Key)
		written = append(written, space)
		if err := u.writeRunsOf(space, ops); err != nil {
			return err
		}
	}
	for _, change := range u.changes.Runs {
		if slices.Contains(written, change.Space) {
			continue
		}
		written = append(written, change.Space)
		if err := u.writeRunsOf(change.Space, nil); err != nil {
			return err
		}
	}
	return nil
}

func (u *Update) writeRunsOf(space keys.SpaceID, ops []changeset.Key) error {
	return u.applier.source.Resident().Runs.Apply(&u.runs, u.out, u.before.Disk(), space, deletions(space, ops), u.changes.Runs)
}

func deletions(space keys.SpaceID, ops []changeset.Key) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, op := range ops {
			if op.Value == nil && !yield(keys.WithinSpace(space, op.Key)) {
				return
			}
		}
	}
}
