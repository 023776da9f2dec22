package segment

import (
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// Stored is a segment as one snapshot has it on disk, without the content of its parts.
type Stored struct {
	ID     ID
	Layout Layout
	Header *Header
	// Unmigrated says that the header was made from keys of format 1.
	Unmigrated bool
	// From is the first snapshot that the base and the deltas up to that snapshot are true for.
	From hlc.Timestamp
	// Deltas ascend by timestamp.
	Deltas []Delta
	// DeltaKeys is all the keys that hold the deltas.
	DeltaKeys [][]byte
}

// ReadHeader returns the header of a segment, or nil if it has none.
func ReadHeader(disk kv.Snapshot, id ID) (*Header, error) {
	data, version, err := disk.Get(id.HeaderKey())
	if err != nil || version == 0 {
		return nil, err
	}
	return DecodeHeader(id, data)
}

// ReadDeltas reads the deltas that follow the header. It starts beyond those that were merged, whose deletions can stay on disk for long.
func (s *Stored) ReadDeltas(disk kv.Snapshot) error {
	s.From = s.Header.Through
	log := kv.Range{Lo: s.ID.DeltaKey(s.Header.Through+1, 0), Hi: s.ID.DeltaKey(hlc.Latest, 0)}
	return disk.Each(log, func(p kv.Pair) error { return s.AddDelta(disk, p) })
}

// AddDelta takes the next key of the segment's log.
func (s *Stored) AddDelta(disk kv.Snapshot, p kv.Pair) error {
	_, number, _ := ParseKey(p.Key)
	at := hlc.Timestamp(number)
	body, sound := codec.Unseal(p.Key, p.Value)
	if !sound {
		return s.ID.Damaged("a delta", "fails its checksum")
	}
	s.DeltaKeys = append(s.DeltaKeys, p.Key)
	d := codec.NewDecoder(body)
	var staged []Part
	switch d.Below(deltaRebased + 1) {
	case deltaChanges:
		s.Deltas = append(s.Deltas, Delta{At: at, Changes: d.Take(len(d.Rest()))})
	case deltaStaged:
		staged = decodeParts(&d)
	case deltaRebased:
		s.From = at
	}
	if !d.Done() {
		return s.ID.Damaged("a delta", "cannot be decoded")
	}
	for i := range staged {
		changes, err := staged[i].Read(disk, s.ID)
		if err != nil {
			return err
		}
		s.Deltas = append(s.Deltas, Delta{At: at, Changes: changes})
		if key := staged[i].StoredKey(s.ID); key != nil {
			s.DeltaKeys = append(s.DeltaKeys, key)
		}
	}
	return nil
}

// Weight returns the size of the deltas, given how many changes they hold.
func (s *Stored) Weight(changes int) Weight {
	w := Weight{Keys: len(s.Deltas), Changes: changes}
	for _, d := range s.Deltas {
		w.Bytes += len(d.Changes)
	}
	return w
}

// Merge makes the base that holds the deltas too, and returns it with their weight. The caller sets its Through.
func (s *Stored) Merge(disk kv.Snapshot, sink Sink) (*Header, Weight, error) {
	if s.ID.Kind != Edges {
		return s.mergeRecords(disk, sink)
	}
	var all []adjacency.Delta
	for _, d := range s.Deltas {
		var err error
		if all, err = d.AppendEdges(all, s.ID, s.Layout); err != nil {
			return nil, Weight{}, err
		}
	}
	weight := s.Weight(len(all))
	next, err := s.ApplyEdges(disk, InListOrder(all), sink)
	return next, weight, err
}
