package changelog

import (
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// SearchStored does without the log. It returns, in no order and with repeats, the entities that commits later than after, up to and
// with until, have changed, and perhaps their neighbours. The store must still have the versions from after on.
func SearchStored(source *snapshot.Source, e graph.Entity, after, until hlc.Timestamp) ([]graph.ID, error) {
	s := search{source: source, layout: source.Layout(), end: graph.ID(source.NextID[e].Load())}
	// An installed backup stands for commits whose deltas may have been merged before they came here.
	installed := source.Installed.Load() > after

	lastOfFormat1 := until
	if s.layout.Format > 1 && !installed {
		lastOfFormat1 = min(until, s.layout.Since)
	}
	var err error
	if after < lastOfFormat1 {
		if s.ids, err = format1.WrittenBetween(source.KV, e, after, lastOfFormat1, s.end); err != nil {
			return nil, err
		}
	}
	if installed {
		if err := source.KV.WrittenBetween(keys.Numbered(keys.HeaderPrefix, uint64(e)), after, until, s.addHeader); err != nil {
			return nil, err
		}
	}
	err = source.KV.WrittenBetween(keys.Numbered(keys.DeltaPrefix, uint64(e)), after, until, func(key []byte) error {
		if _, at, _ := segment.ParseKey(key); hlc.Timestamp(at) <= after {
			return nil // it is the deletion of an older one
		}
		return s.addDelta(key, until)
	})
	return s.ids, err
}

type search struct {
	source *snapshot.Source
	layout segment.Layout
	end    graph.ID // above every id
	ids    []graph.ID
}

func (s *search) addHeader(key []byte) error {
	id, _, _ := segment.ParseKey(key)
	first, end := s.layout.IDs(id.Number)
	for entity := first; entity < min(end, s.end); entity++ {
		s.ids = append(s.ids, entity)
	}
	return nil
}

func (s *search) addDelta(key []byte, until hlc.Timestamp) error {
	id, at, _ := segment.ParseKey(key)
	disk := s.source.Disk(min(hlc.Timestamp(at), until))
	data, version, err := disk.Get(key)
	if err != nil {
		return err
	}
	stored := segment.Stored{ID: id}
	if version != 0 {
		if err := stored.AddDelta(disk, kv.Pair{Key: key, Value: data}); err != nil {
			return err
		}
	}
	// Without changes, it is of a bulk load. If it is missing, it came with a backup, or its commit was undone.
	if len(stored.Deltas) == 0 {
		return s.addHeader(key)
	}
	first, _ := s.layout.IDs(id.Number)
	return stored.Deltas[0].EachRecord(id, s.layout, func(slot int, _ []byte) { s.ids = append(s.ids, first+graph.ID(slot)) })
}
