package packed

import (
	"unsafe"

	"github.com/settdb/sett/storage/internal/cache"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Cache keeps lists of runs, their blocks and their bitmaps within the budget of the store's cache. It is safe for concurrent use.
type Cache struct {
	shared  *cache.Cache
	lists   *cache.Map[keys.SpaceID]
	blocks  *cache.Map[blockID]
	bitmaps *cache.Map[blockID]
}

type blockID struct {
	run           keys.SpaceID
	level, number int32
}

type cachedList struct {
	cache.Entry
	runs []Run
}

// NewCache returns an empty cache for a store whose last commit is newest.
func NewCache(shared *cache.Cache, newest hlc.Timestamp) *Cache {
	return &Cache{
		shared: shared, lists: cache.NewMap[keys.SpaceID](shared, newest),
		blocks: cache.NewMap[blockID](shared, 0), bitmaps: cache.NewMap[blockID](shared, newest),
	}
}

// Reader reads runs as one snapshot has them.
type Reader struct {
	cache *Cache
	disk  kv.Snapshot
}

// At returns the reader of a snapshot.
func (c *Cache) At(disk kv.Snapshot) Reader { return Reader{c, disk} }

// Runs returns the runs of a space. The slice must not be changed.
func (r Reader) Runs(space keys.SpaceID) ([]Run, error) {
	if cached := cache.As[cachedList](r.cache.lists.Get(space)); cached != nil && cached.From <= r.disk.At {
		cached.Touch()
		return cached.runs, nil
	}
	key := keys.Runs(space)
	data, version, err := r.disk.Get(key)
	if err != nil {
		return nil, err
	}
	read := new(cachedList)
	read.From = r.disk.At // if there is no list, it is unknown since when
	if version != 0 {
		read.From = version
		if read.runs, err = decodeList(key, data); err != nil {
			return nil, err
		}
	}
	read.Size = int64(unsafe.Sizeof(*read)) + int64(cap(read.runs))*int64(unsafe.Sizeof(Run{}))
	r.cache.lists.Install(space, &read.Entry, r.disk.At)
	return read.runs, nil
}

func decodeList(key, data []byte) ([]Run, error) {
	body, sound := codec.Unseal(key, data)
	d := codec.NewDecoder(body)
	runs := decodeRuns(&d)
	if !sound || !d.Done() {
		return nil, damage.Errorf("the list of the runs of index entries in space %d cannot be decoded", keys.FirstNumber(key))
	}
	return runs, nil
}

// EachList visits every space that has runs.
func (r Reader) EachList(visit func(keys.SpaceID, []Run) error) error {
	return r.disk.Each(keys.All(keys.RunsPrefix), func(p kv.Pair) error {
		runs, err := decodeList(p.Key, p.Value)
		if err != nil {
			return err
		}
		return visit(keys.SpaceID(keys.FirstNumber(p.Key)), runs)
	})
}

func (r Reader) block(run *Run, level, number int) (*block, error) {
	id := blockID{run.Space, int32(level), int32(number)}
	if cached := cache.As[block](r.cache.blocks.Get(id)); cached != nil {
		cached.Touch()
		return cached, nil
	}
	r.cache.shared.CountMiss()
	key := run.blockKey(level, number)
	data, version, err := r.disk.Get(key)
	if err != nil {
		return nil, err
	}
	read := new(block)
	switch body, sound := codec.Unseal(key, data); {
	case version == 0:
		return nil, run.damaged("block", number, "is missing")
	case !sound:
		return nil, run.damaged("block", number, "fails its checksum")
	case !read.decode(body):
		return nil, run.damaged("block", number, "cannot be decoded")
	}
	read.Size = int64(unsafe.Sizeof(*read)) + int64(cap(data))
	r.cache.blocks.Install(id, &read.Entry, r.disk.At)
	return read, nil
}
