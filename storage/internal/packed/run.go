package packed

import (
	"math"
	"slices"

	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/keys"
)

// The first bytes of the keys in a run's space. They are part of the format.
const (
	blockPrefix   = 'b'
	deletedPrefix = 'd'
)

const (
	mostBlocks = math.MaxInt32
	mostLevels = 64
)

// Run describes one run.
type Run struct {
	// Space holds its blocks and bitmaps.
	Space keys.SpaceID
	// Leaves is the number of blocks in level 0, and Levels that of levels. The last has one block.
	Leaves, Levels int
	// Thinned counts the leaves that have lost half of their entries or more, and HasDeletions says whether any has lost one.
	Thinned      int
	HasDeletions bool
}

func (r *Run) blockKey(level, number int) []byte {
	return keys.InSpace(r.Space, keys.Numbered(blockPrefix, uint64(level), uint64(number)))
}

func (r *Run) deletedKey(leaf int) []byte {
	return keys.InSpace(r.Space, keys.Numbered(deletedPrefix, uint64(leaf)))
}

func (r *Run) damaged(what string, number int, fault string) error {
	return damage.Errorf("%s %d of the run of index entries in space %d %s", what, number, r.Space, fault)
}

func appendRuns(b []byte, runs []Run) []byte {
	b = codec.AppendUint(b, len(runs))
	for _, r := range runs {
		b = codec.AppendUint(b, r.Space)
		for _, n := range [...]int{r.Leaves, r.Levels, r.Thinned} {
			b = codec.AppendUint(b, n)
		}
		b = codec.AppendBool(b, r.HasDeletions)
	}
	return b
}

func decodeRuns(d *codec.Decoder) (runs []Run) {
	for n := d.Count(); n > 0 && !d.Failed(); n-- {
		r := Run{
			Space: keys.SpaceID(d.Uvarint()), Leaves: d.UintBelow(mostBlocks), Levels: d.UintBelow(mostLevels),
			Thinned: d.UintBelow(mostBlocks), HasDeletions: d.Bool(),
		}
		if r.Leaves == 0 || r.Levels == 0 {
			d.Fail()
		}
		runs = append(runs, r)
	}
	return runs
}

// Change is what a commit does to the list of a space's runs.
type Change struct {
	Space          keys.SpaceID
	Removed, Added []Run
}

// AddsEntries reports whether the space has other content afterwards. A merge leaves that as it is.
func (c *Change) AddsEntries() bool { return len(c.Removed) == 0 }

// Append appends the form that the change has in a change set.
func (c *Change) Append(b []byte) []byte {
	return appendRuns(appendRuns(codec.AppendUint(b, c.Space), c.Removed), c.Added)
}

// DecodeChange reads what Append wrote.
func DecodeChange(d *codec.Decoder) Change {
	return Change{Space: keys.SpaceID(d.Uvarint()), Removed: decodeRuns(d), Added: decodeRuns(d)}
}

// applyTo returns the list that follows runs, which it may overwrite.
func (c *Change) applyTo(runs []Run) []Run {
	runs = slices.DeleteFunc(runs, func(r Run) bool { return Lists(c.Removed, r.Space) })
	return append(runs, c.Added...)
}

// Lists reports whether one of runs has a space.
func Lists(runs []Run, space keys.SpaceID) bool {
	return slices.ContainsFunc(runs, func(r Run) bool { return r.Space == space })
}
