package derived

import (
	"errors"
	"runtime/debug"

	"github.com/dustin/go-humanize"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/indexes"
)

// errTooLarge marks an index that was closed, or not opened, for lack of memory. Its files are sound.
var errTooLarge = errors.New("the index does not fit in memory")

// weigh counts what an index holds after it has been opened or changed. It fails if the index has grown, and all of them
// together then leave less than a third of Go's memory limit for the store and the queries.
func (f *follower) weigh(in *instance) error {
	sized, ok := in.index.(indexes.Sized)
	if !ok {
		return nil
	}
	before := in.bytes
	total := in.count(sized.Bytes())
	most := debug.SetMemoryLimit(-1) / 3 * 2 // a negative limit only reads it
	if in.bytes <= before || total <= most {
		return nil
	}
	return status.Errorf(status.LimitExceeded, "%w: `%s` has come to %s and all search indexes to %s, of the %s that the memory limit leaves them. "+
		"Raise --memory-limit (or GOMEMLIMIT), or drop an index", errTooLarge, f.Name,
		humanize.IBytes(uint64(in.bytes)), humanize.IBytes(uint64(total)), humanize.IBytes(uint64(most)))
}

// count records that the index holds so many bytes, has the cache make room for them, and returns the sum for its set.
func (in *instance) count(bytes int64) int64 {
	more := bytes - in.bytes
	in.bytes = bytes
	in.set.store.Reserve(more)
	return in.set.memory.Add(more)
}
