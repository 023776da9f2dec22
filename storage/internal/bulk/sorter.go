package bulk

import (
	"cmp"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/sorted"
	"github.com/settdb/sett/storage/internal/spill"
)

// list is a type and a direction.
type list struct {
	relType graph.Token
	dir     graph.Direction
}

func compareLists(a, b list) int {
	return cmp.Or(cmp.Compare(a.relType, b.relType), cmp.Compare(a.dir, b.dir))
}

// sortKey orders ends as segments hold them. From the top, it is the number of a segment, that of a list, and a slot.
type sortKey uint64

const (
	slotBits = 12
	listBits = 20
)

func (k sortKey) number() uint64 { return uint64(k) >> (slotBits + listBits) }
func (k sortKey) list() int      { return int(k >> slotBits % (1 << listBits)) }
func (k sortKey) slot() graph.ID { return graph.ID(k % (1 << slotBits)) }

func (k sortKey) withList(n int) sortKey {
	return k&^((1<<listBits-1)<<slotBits) | sortKey(n)<<slotBits
}

// end is one end of a relationship.
type end struct {
	key sortKey
	adjacency.Edge
}

// segmentLoad is what a load adds to one segment of edges.
type segmentLoad struct {
	ends  int
	lists []list
}

// sorter sorts the ends of relationships. It collects as many as its memory holds, and writes them out as a sorted run.
type sorter struct {
	layout segment.Layout
	most   int // ends in memory

	// In ends, a list's number is its place in lists, where the two directions of a type are neighbours.
	ends, spare []end
	lists       []list
	places      map[graph.Token]int
	lastType    graph.Token
	lastPlace   int

	runs     []*run
	file     spill.File
	segments map[uint64]*segmentLoad // by number
}

func newSorter(layout segment.Layout, config Config) *sorter {
	const endBytes = 2 * int64(unsafe.Sizeof(end{}))
	return &sorter{
		layout: layout, file: spill.File{Create: config.NewFile}, most: invariants.Size("bulk.sortedEnds", 8, int(max(config.Memory/endBytes, 8))),
		places: map[graph.Token]int{}, segments: map[uint64]*segmentLoad{},
	}
}

func (s *sorter) close() {
	s.file.Close()
	*s = sorter{}
}

func (s *sorter) add(id graph.ID, rel graph.Rel) error {
	if rel.Type != s.lastType {
		if err := s.chooseType(rel.Type); err != nil {
			return err
		}
	}
	s.ends = append(s.ends,
		end{s.keyOf(rel.Start, s.lastPlace), adjacency.Edge{Peer: rel.End, Rel: id}},
		end{s.keyOf(rel.End, s.lastPlace+1), adjacency.Edge{Peer: rel.Start, Rel: id}})
	if len(s.ends) < s.most {
		return nil
	}
	return s.writeRun(true)
}

func (s *sorter) keyOf(node graph.ID, place int) sortKey {
	return sortKey(s.layout.Number(node)<<(slotBits+listBits)) | sortKey(place<<slotBits|s.layout.Slot(node))
}

func (s *sorter) chooseType(relType graph.Token) error {
	place, known := s.places[relType]
	if !known {
		place = len(s.lists)
		if place == 1<<listBits {
			return status.Errorf(status.LimitExceeded, "one commit of an import has at most %d types of relationship. Use a smaller --batch", place/2)
		}
		s.places[relType] = place
		s.lists = append(s.lists, list{relType, graph.Outgoing}, list{relType, graph.Incoming})
	}
	s.lastType, s.lastPlace = relType, place
	return nil
}

// finish makes a run of the ends that are left, which stays in memory.
func (s *sorter) finish() error {
	err := s.writeRun(false)
	s.ends, s.spare = nil, nil
	return err
}

// ranks returns all lists in order, and for each of some lists its place among those.
func (s *sorter) ranks(of []list) (ordered []list, ranks []int) {
	ordered = slices.SortedFunc(slices.Values(s.lists), compareLists)
	ranks = make([]int, len(of))
	for i, l := range of {
		ranks[i], _ = slices.BinarySearchFunc(ordered, l, compareLists)
	}
	return ordered, ranks
}

func (s *sorter) writeRun(toFile bool) error {
	if len(s.ends) == 0 {
		return nil
	}
	ordered, ranks := s.ranks(s.lists)
	for i := range s.ends {
		s.ends[i].key = s.ends[i].key.withList(ranks[s.ends[i].key.list()])
	}
	s.sortEnds()
	s.noteSegments(ordered)

	r := &run{lists: ordered}
	for ends := range slices.Chunk(s.ends, invariants.Size("bulk.blockEnds", 1, 4096)) {
		b := block{data: encodeEnds(ends)}
		if toFile {
			spilled, err := s.file.Write(b.data)
			if err != nil {
				return err
			}
			b = block{spilled: spilled}
		}
		r.blocks = append(r.blocks, b)
	}
	s.runs = append(s.runs, r)
	s.ends = s.ends[:0]
	return nil
}

func (s *sorter) noteSegments(ordered []list) {
	sameList := func(a, b *end) bool { return a.key>>slotBits == b.key>>slotBits }
	for ends := range sorted.Groups(s.ends, sameList) {
		load := s.segments[ends[0].key.number()]
		if load == nil {
			load = new(segmentLoad)
			s.segments[ends[0].key.number()] = load
		}
		load.ends += len(ends)
		if l := ordered[ends[0].key.list()]; !slices.Contains(load.lists, l) {
			load.lists = append(load.lists, l)
		}
	}
}

// sortEnds sorts by key with a radix sort, which skips the bits that all keys share, and then by edge.
func (s *sorter) sortEnds() {
	const digitBits = 12
	var differing sortKey
	for i := range s.ends {
		differing |= s.ends[i].key ^ s.ends[0].key
	}
	s.spare = slices.Grow(s.spare[:0], len(s.ends))[:len(s.ends)]
	for differing != 0 {
		shift := bits.TrailingZeros64(uint64(differing))
		differing &^= (1<<digitBits - 1) << shift
		var next [1<<digitBits + 1]int32
		for i := range s.ends {
			next[s.ends[i].key>>shift%(1<<digitBits)+1]++
		}
		for i := 1; i < len(next); i++ {
			next[i] += next[i-1]
		}
		for i := range s.ends {
			at := &next[s.ends[i].key>>shift%(1<<digitBits)]
			s.spare[*at] = s.ends[i]
			*at++
		}
		s.ends, s.spare = s.spare, s.ends
	}
	for ends := range sorted.Groups(s.ends, func(a, b *end) bool { return a.key == b.key }) {
		if len(ends) > 1 {
			slices.SortFunc(ends, func(a, b end) int { return a.Compare(b.Edge) })
		}
	}
}
