package storage

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/record"
)

// model is the plainest possible graph. Entities are values, so a copy of the maps is a snapshot.
type model struct {
	entities [2]map[graph.ID]modelEntity
	keys     map[string]string
}

type modelEntity struct {
	labels     [fixtureTokens + 1]bool
	props      [fixtureTokens + 1]string
	relType    graph.Token
	start, end graph.ID
}

func (e modelEntity) tokens() (tokens []graph.Token) {
	for t, has := range e.labels {
		if has {
			tokens = append(tokens, graph.Token(t))
		}
	}
	return tokens
}

func (e modelEntity) properties() (props []graph.Property) {
	for key, text := range e.props {
		if text != "" {
			props = append(props, graph.Property{Key: graph.Token(key), Value: value.String(text)})
		}
	}
	return props
}

func (m model) clone() model {
	return model{[2]map[graph.ID]modelEntity{maps.Clone(m.entities[0]), maps.Clone(m.entities[1])}, maps.Clone(m.keys)}
}

func (m model) ids(e graph.Entity) []graph.ID { return slices.Sorted(maps.Keys(m.entities[e])) }

type halfEdge struct {
	rel, peer graph.ID
	relType   graph.Token
	dir       graph.Direction
}

func sortEdges(edges []halfEdge) []halfEdge {
	slices.SortFunc(edges, func(a, b halfEdge) int { return cmp.Or(cmp.Compare(a.rel, b.rel), cmp.Compare(a.dir, b.dir)) })
	return edges
}

func (m model) edges(node graph.ID, dir graph.Direction, relType graph.Token) (edges []halfEdge) {
	for id, r := range m.entities[graph.Relationship] {
		if relType != graph.NoToken && r.relType != relType {
			continue
		}
		if r.start == node && dir&graph.Outgoing != 0 {
			edges = append(edges, halfEdge{id, r.end, r.relType, graph.Outgoing})
		}
		if r.end == node && dir&graph.Incoming != 0 {
			edges = append(edges, halfEdge{id, r.start, r.relType, graph.Incoming})
		}
	}
	return sortEdges(edges)
}

// simulation drives a store and a model with the same seeded operations.
type simulation struct {
	*fixture
	rand *rand.Rand
}

func (s *simulation) token() graph.Token { return graph.Token(1 + s.rand.IntN(fixtureTokens)) }

// pick favours the lowest ids, which become hubs.
func (s *simulation) pick(ids []graph.ID) graph.ID {
	if s.rand.IntN(3) == 0 {
		return ids[s.rand.IntN(min(2, len(ids)))]
	}
	return ids[s.rand.IntN(len(ids))]
}

func (s *simulation) text() string {
	switch n := s.rand.IntN(10); {
	case n < 3:
		return ""
	case n < 5:
		return strings.Repeat("large", record.InlineBytes/4) + fmt.Sprint(s.rand.Int())
	default:
		return fmt.Sprint(s.rand.IntN(1000))
	}
}

func (s *simulation) key() []byte {
	key := make([]byte, s.rand.IntN(4))
	for i := range key {
		key[i] = "\x00\x01a\xff"[s.rand.IntN(4)]
	}
	return key
}

func (s *simulation) addRel(tx *Tx, m model, relType graph.Token, start, end graph.ID) {
	r := modelEntity{relType: relType, start: start, end: end}
	r.labels[relType] = true
	m.entities[graph.Relationship][must(tx.CreateRel(graph.Rel{Type: relType, Start: start, End: end}, nil))] = r
}

func (s *simulation) remove(tx *Tx, m model, e graph.Entity, id graph.ID) {
	_, existed := m.entities[e][id]
	want(s.t, "Delete", must(tx.Delete(e, id)), existed)
	delete(m.entities[e], id)
}

func (s *simulation) write(tx *Tx, m model) {
	nodes, rels := m.ids(graph.Node), m.ids(graph.Relationship)
	switch op := s.rand.IntN(100); {
	case op < 15 || len(nodes) == 0:
		if s.rand.IntN(10) == 0 {
			s.source.NextID[s.rand.IntN(2)].Add(uint64(s.rand.IntN(2 * idset.ChunkIDs)))
		}
		for range 1 + s.rand.IntN(30)/29*format1.PageIDs { // now and then enough for a page
			var n modelEntity
			n.labels[s.token()], n.labels[s.token()] = s.rand.IntN(4) > 0, true
			n.props[s.token()], n.props[s.token()] = s.text(), s.text()
			m.entities[graph.Node][must(tx.CreateNode(n.tokens(), n.properties()))] = n
		}
	case op < 35:
		s.addRel(tx, m, s.token(), s.pick(nodes), s.pick(nodes))
	case op < 38:
		hub := nodes[s.rand.IntN(min(2, len(nodes)))]
		for range s.rand.IntN(2 * format1.BlockEdges) {
			s.addRel(tx, m, 1, hub, s.pick(nodes))
		}
	case op < 41:
		edges := m.edges(nodes[s.rand.IntN(min(2, len(nodes)))], graph.Outgoing, 1)
		if s.rand.IntN(2) == 0 {
			slices.SortFunc(edges, func(a, b halfEdge) int { return cmp.Compare(a.peer, b.peer) })
		}
		for _, e := range edges[:min(len(edges), s.rand.IntN(len(edges)*5/4+1))] {
			s.remove(tx, m, graph.Relationship, e.rel)
		}
	case op < 48 && len(rels) > 0:
		s.remove(tx, m, graph.Relationship, s.pick(rels))
	case op < 51:
		node := nodes[s.rand.IntN(len(nodes))]
		if s.rand.IntN(2) == 0 {
			s.remove(tx, m, graph.Node, node) // before its relationships
		}
		for _, e := range m.edges(node, graph.Both, graph.NoToken) {
			s.remove(tx, m, graph.Relationship, e.rel)
		}
		s.remove(tx, m, graph.Node, node)
	case op < 60:
		id := s.pick(nodes)
		label := s.token()
		present := s.rand.IntN(2) == 0
		n := m.entities[graph.Node][id]
		want(s.t, "SetLabel", must(tx.SetLabel(id, label, present)), n.labels[label] != present)
		n.labels[label] = present
		m.entities[graph.Node][id] = n
	case op < 80:
		e, ids := graph.Node, nodes
		if len(rels) > 0 && s.rand.IntN(3) == 0 {
			e, ids = graph.Relationship, rels
		}
		id := s.pick(ids)
		key := s.token()
		text := s.text()
		v := value.Null()
		if text != "" {
			v = value.String(text)
		}
		n := m.entities[e][id]
		want(s.t, "SetProperty", must(tx.SetProperty(e, id, key, v)), n.props[key] != "")
		n.props[key] = text
		m.entities[e][id] = n
	case op < 93:
		key, val := s.key(), s.text()
		check(tx.Space(BlobSpace).Put(key, []byte(val)))
		m.keys[string(key)] = val
	default:
		key := s.key()
		check(tx.Space(BlobSpace).Delete(key))
		delete(m.keys, string(key))
	}
}

func (s *simulation) flatten(segments []graph.Segment) (edges []halfEdge) {
	for _, seg := range segments {
		if len(seg.Peers) == 0 || !slices.IsSorted(seg.Peers) {
			s.t.Fatalf("a segment is empty or not sorted: %v", seg)
		}
		for i, rel := range seg.Rels {
			edges = append(edges, halfEdge{rel, seg.Peers[i], seg.Type, seg.Direction})
		}
	}
	return sortEdges(edges)
}

func (s *simulation) compareState(state State, n modelEntity, exists bool) {
	want(s.t, "Exists", state.Exists(), exists)
	wantSlice(s.t, "Labels", state.Labels(), n.tokens())
	for _, p := range n.properties() {
		want(s.t, "Keys has the key", slices.Contains(slices.Collect(state.Keys()), p.Key), true)
		want(s.t, "the Property of a state", must(state.Property(p.Key)).Text(), p.Value.Text())
	}
	want(s.t, "Properties", fmt.Sprint(must(state.Properties())), fmt.Sprint(n.properties()))
}

func (s *simulation) compareEntity(tx *Tx, m model, e graph.Entity, id graph.ID) {
	n, exists := m.entities[e][id]
	s.compareState(must(tx.State(e, id)), n, exists)
	want(s.t, "Exists", must(tx.Exists(e, id)), exists)
	key := s.token()
	v, err := tx.Property(e, id, key)
	want(s.t, "Property", v.Text(), n.props[key])
	if !exists {
		wantCode(s.t, err, status.EntityNotFound)
	}
	if e == graph.Node {
		want(s.t, "HasLabel", must(tx.HasLabel(id, key)), n.labels[key])
	} else if exists {
		want(s.t, "Rel", must(tx.Rel(id)), graph.Rel{Type: n.relType, Start: n.start, End: n.end})
	}
}

// compareBatches checks the batch reads on some entities, side by side or scattered, and then with one among them that is gone.
func (s *simulation) compareBatches(tx *Tx, m model, e graph.Entity, all []graph.ID) {
	from := s.rand.IntN(len(all))
	ids := slices.Clone(all[from:min(from+60, len(all))])
	for range s.rand.IntN(10) {
		ids[s.rand.IntN(len(ids))] = s.pick(all)
	}
	key := s.token()
	values, labels := make([]value.Value, len(ids)), make([][]graph.Token, len(ids))
	types, rels := make([]graph.Token, len(ids)), make([]graph.Rel, len(ids))
	read := func() (errs []error) {
		if e == graph.Node {
			return []error{tx.PropertyOfEach(e, ids, key, values), tx.LabelsOfEach(ids, labels)}
		}
		return []error{tx.PropertyOfEach(e, ids, key, values), tx.TypeOfEach(ids, types), tx.RelOfEach(ids, rels)}
	}
	tx.PrefetchRecords(e, ids)
	tx.PrefetchEdges(ids, graph.Both, graph.NoToken, true)
	check(errors.Join(read()...))
	for i, id := range ids {
		n := m.entities[e][id]
		want(s.t, "PropertyOfEach", values[i].Text(), n.props[key])
		if e == graph.Node {
			wantSlice(s.t, "LabelsOfEach", labels[i], n.tokens())
		} else {
			want(s.t, "TypeOfEach", types[i], n.relType)
			want(s.t, "RelOfEach", rels[i], graph.Rel{Type: n.relType, Start: n.start, End: n.end})
		}
	}
	gone := ids[len(ids)/2] + 1
	if _, exists := m.entities[e][gone]; !exists && tx.ReadOnly() {
		ids[len(ids)/2] = gone
		for _, err := range read() {
			wantCode(s.t, err, status.EntityNotFound)
		}
	}
}

// compare checks one random read of each kind.
func (s *simulation) compare(tx *Tx, m model) {
	token := graph.Token(s.rand.IntN(fixtureTokens + 1))
	var members [2][]graph.ID
	for e := range graph.Entity(2) {
		ids := m.ids(e)
		if len(ids) > 0 {
			s.compareEntity(tx, m, e, s.pick(ids)+graph.ID(s.rand.IntN(2)))
			s.compareBatches(tx, m, e, ids)
		}
		members[e] = slices.DeleteFunc(ids, func(id graph.ID) bool { return token != graph.NoToken && !m.entities[e][id].labels[token] })
		wantSlice(s.t, "Scan", scanAll(tx, e, token), members[e])
	}
	want(s.t, "CountNodes", must(tx.CountNodes(token)), int64(len(members[graph.Node])))
	want(s.t, "CountRels", must(tx.CountRels(0, token, 0)), int64(len(members[graph.Relationship])))
	label, at := s.token(), counts.Degree{}
	for _, id := range members[graph.Relationship] {
		r := m.entities[graph.Relationship][id]
		if m.entities[graph.Node][r.start].labels[label] {
			at.Out++
		}
		if m.entities[graph.Node][r.end].labels[label] {
			at.In++
		}
	}
	want(s.t, "CountRels by label", counts.Degree{Out: must(tx.CountRels(label, token, 0)), In: must(tx.CountRels(0, token, label))}, at)

	if nodes := m.ids(graph.Node); len(nodes) > 0 {
		node := s.pick(nodes)
		peer := s.pick(nodes)
		dir := graph.Direction(1 + s.rand.IntN(3))
		relType := token % 3
		edges := m.edges(node, dir, relType)
		between := slices.DeleteFunc(slices.Clone(edges), func(e halfEdge) bool { return e.peer != peer })
		wantSlice(s.t, "EdgesBetween", s.flatten(must(tx.EdgesBetween(nil, node, peer, dir, relType))), between)
		wantSlice(s.t, "Edges", s.flatten(must(tx.Edges(nil, node, dir, relType))), edges)
		want(s.t, "CountEdges", must(tx.CountEdges([]graph.ID{node, node}, dir, relType)), 2*int64(len(edges)))
		want(s.t, "Degree", must(tx.Degree(node, dir, relType)), int64(len(edges)))
	}
	s.compareSpace(tx.Space(BlobSpace), m)
}

func (s *simulation) compareSpace(sp Space, m model) {
	from := s.key()
	to := s.key()
	reverse := s.rand.IntN(2) == 0
	val, found, err := sp.Get(from)
	check(err)
	wantVal, wantFound := m.keys[string(from)]
	want(s.t, "Get", fmt.Sprint(string(val), found), fmt.Sprint(wantVal, wantFound))
	if s.rand.IntN(3) == 0 {
		to = nil
	}
	var got, expected []string
	for _, key := range slices.Sorted(maps.Keys(m.keys)) {
		if key >= string(from) && (to == nil || key < string(to)) {
			expected = append(expected, key, m.keys[key])
		}
	}
	it := sp.Range(from, to, reverse)
	for it.Next() {
		got = append(got, string(it.Key()), string(it.Value()))
		if reverse {
			slices.Reverse(got[len(got)-2:])
		}
	}
	check(it.Err())
	if reverse {
		slices.Reverse(got)
	}
	wantSlice(s.t, "Range", got, expected)
}

// compareChanges checks that ChangesSince leads from one model to the other.
func (s *simulation) compareChanges(tx *Tx, mark Mark, before, after model) {
	seen := [2]map[graph.ID]bool{{}, {}}
	for c := range tx.ChangesSince(mark) {
		want(s.t, "listed before", seen[c.Entity][c.ID], false)
		seen[c.Entity][c.ID] = true
		was, existed := before.entities[c.Entity][c.ID]
		is, exists := after.entities[c.Entity][c.ID]
		s.compareState(c.Before, was, existed)
		s.compareState(c.After, is, exists)
		if key := s.token(); was.props[key] != is.props[key] {
			want(s.t, "Touched", c.Touched(key), true)
		}
	}
	for e := range graph.Entity(2) {
		for _, id := range differences(before, after, e) {
			want(s.t, "listed", seen[e][id], true)
		}
	}
}

func differences(a, b model, e graph.Entity) []graph.ID {
	return slices.DeleteFunc(append(a.ids(e), b.ids(e)...), func(id graph.ID) bool {
		x, inA := a.entities[e][id]
		y, inB := b.entities[e][id]
		return inA == inB && x == y
	})
}

// transact runs a random transaction, and returns the model after it.
func (s *simulation) transact(committed model) model {
	memory := limit.NewMemory(1 << 30)
	tx, m := s.begin(TxOptions{Memory: memory, Exclusive: s.rand.IntN(5) == 0}), committed.clone()
	mark, marked := Mark(0), committed
	for range 1 + s.rand.IntN(25) {
		s.write(tx, m)
		switch s.rand.IntN(12) {
		case 0, 1, 2:
			s.compare(tx, m)
		case 3:
			s.compareChanges(tx, mark, marked, m)
			mark, marked = tx.Mark(), m.clone()
		}
	}
	if s.rand.IntN(6) == 0 {
		tx.Rollback()
		m = committed
	} else {
		must(tx.Commit(s.t.Context()))
	}
	want(s.t, "memory held after the end", memory.Used(), 0)
	return m
}

// load runs a random bulk load, and returns the model after it. Now and then a commit comes between its steps, or it is given up.
func (s *simulation) load(committed model) model {
	b := must(s.BeginBulk())
	defer b.Close()
	stored := func(n modelEntity) (props []StoredProperty) {
		for _, p := range n.properties() {
			props = append(props, StoredProperty{Key: p.Key, Value: must(AppendValue(nil, p.Value))})
		}
		return props
	}
	added := [2]map[graph.ID]modelEntity{{}, {}}
	nodes := committed.ids(graph.Node)
	for range s.rand.IntN(40) {
		var n modelEntity
		n.labels[s.token()] = true
		n.props[s.token()], n.props[s.token()] = s.text(), s.text()
		id := must(b.AddNode(n.tokens(), stored(n)))
		added[graph.Node][id] = n
		nodes = append(nodes, id)
	}
	for range min(len(nodes), 1) * s.rand.IntN(100) {
		r := modelEntity{relType: s.token(), start: s.pick(nodes), end: s.pick(nodes)}
		r.labels[r.relType] = true
		r.props[s.token()] = s.text()
		added[graph.Relationship][must(b.AddRel(graph.Rel{Type: r.relType, Start: r.start, End: r.end}, stored(r)))] = r
	}
	check(b.Seal(s.t.Context()))
	if s.rand.IntN(2) == 0 {
		committed = s.transact(committed)
	}
	s.compare(s.reader(), committed)

	m := committed.clone()
	maps.Copy(m.entities[graph.Node], added[graph.Node])
	maps.Copy(m.entities[graph.Relationship], added[graph.Relationship])
	tx := s.writer()
	defer tx.Rollback()
	err := tx.AdoptBulk(b)
	for _, r := range added[graph.Relationship] {
		_, hasStart := m.entities[graph.Node][r.start]
		if _, hasEnd := m.entities[graph.Node][r.end]; !hasStart || !hasEnd {
			wantCode(s.t, err, status.EntityNotFound)
			return committed
		}
	}
	check(err)
	if s.rand.IntN(5) == 0 {
		return committed
	}
	must(tx.Commit(s.t.Context()))
	return m
}

// keepUp does at random what the background would: it folds, begins format 2, and merges or migrates.
func (s *simulation) keepUp(upgrade bool) {
	switch {
	case s.Format() == 1 && upgrade:
		check(s.Upgrade())
	case s.Format() == 1:
		if s.rand.IntN(20) == 0 {
			check(s.foldBacklog())
		}
	case s.rand.IntN(12) == 0:
		s.merge()
	default:
		check(s.merger.MergeDue(s.t.Context()))
	}
}

func TestAgreesWithModel(t *testing.T) {
	for seed, cacheSize := range []int64{1, 32 << 10, 256 << 10, 64 << 20, 2 << 20} {
		t.Run(fmt.Sprint("cache=", cacheSize), func(t *testing.T) {
			t.Parallel()
			// Those that start in format 1 have backlogs that last for a few commits, for many, and never.
			limits := format1.Limits{Start: []int{0, 2, 0, 20, 1 << 20}[seed], Most: []int{0, 6000, 0, 1500, 0}[seed], Idle: time.Hour}
			agreeWithModel(t, uint64(seed), Options{CacheSize: cacheSize, backlog: limits, KeepFormat: limits.Start > 0}, scaled(150), 50)
		})
	}
}

// Each seed shrinks the sizes of segments, parts, batches and the backlog in its own way. Half of them run on a
// key-value store that is not Badger, which shows that the store relies on nothing beyond that interface.
func TestAgreesWithModelAtSmallSizes(t *testing.T) {
	for seed := uint64(1); seed <= uint64(scaled(*modelSeeds)); seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Cleanup(invariants.Shrink(seed))
			opts := Options{CacheSize: 16 << 10 << (seed % 5 * 2), backlog: format1.DefaultLimits(), KeepFormat: seed%3 == 0}
			opts.backlog.Idle = time.Hour
			if seed%4 >= 2 {
				opts.wrapKV = inMemory()
			}
			agreeWithModel(t, seed, opts, 40, 15)
		})
	}
}

var modelSeeds = flag.Int("seeds", 10, "how many sets of small sizes the model is compared at")

// agreeWithModel upgrades half way, if the store starts in format 1.
func agreeWithModel(t *testing.T, seed uint64, opts Options, rounds, reopenEvery int) {
	var shipped [][][]byte
	opts.History = time.Hour
	opts.Replicate = func(cs *ChangeSet) error {
		shipped = append(shipped, slices.Collect(cs.Parts(1000)))
		return nil
	}
	s := &simulation{newFixture(t, opts), rand.New(rand.NewPCG(seed, 1))}
	if seed%2 == 0 {
		must(s.Follow("test"))
	}
	type snapshot struct {
		model
		at     Timestamp
		reader *Tx
	}
	m := model{[2]map[graph.ID]modelEntity{{}, {}}, map[string]string{}}
	var past []snapshot
	for round := range rounds {
		if round%reopenEvery == reopenEvery-1 {
			s.reopen()
		}
		s.pass(time.Duration(s.rand.IntN(3)) * time.Microsecond)
		if s.Format() > 1 && s.rand.IntN(6) == 0 {
			m = s.load(m)
		} else {
			m = s.transact(m)
		}
		if s.rand.IntN(20) == 0 {
			s.wantSound()
		}
		s.keepUp(round >= rounds/2)
		past = append(past, snapshot{m, s.Newest(), s.reader()})
		s.compare(s.reader(), m)

		old := past[s.rand.IntN(len(past))]
		s.compare(s.begin(TxOptions{At: old.at}), old.model)
		if old.reader.store == s.Store {
			s.compare(old.reader, old.model)
		}
		changed := must(s.Changed(graph.Node, graph.NoToken, old.at, s.Newest()))
		for _, id := range differences(old.model, m, graph.Node) {
			want(t, "Changed lists the node", slices.Contains(changed, id), true)
		}
		if used := s.Metrics().CacheBytes; used > opts.CacheSize {
			t.Fatalf("the cache holds %d bytes", used)
		}
	}
	want(t, "nodes", s.wantSound().Nodes, int64(len(m.entities[graph.Node])))

	check(s.Reclaim(t.Context())) // so that the sweeper has nothing left to commit

	// The change sets, each applied twice, make the same bytes in another store.
	dir := t.TempDir()
	copyOpts := Options{CacheSize: opts.CacheSize, backlog: opts.backlog, KeepFormat: opts.KeepFormat, Clock: func() time.Time { return time.Unix(1, 0) }}
	check(must(Open(dir, copyOpts)).Close()) // in the format that the first began in
	copyOpts.Replica = new(Replica)
	replica := must(Open(dir, copyOpts))
	defer func() { check(replica.Close()) }()
	for _, parts := range shipped {
		check(replica.Apply(must(DecodeChangeSet(parts...))))
		check(replica.Apply(must(DecodeChangeSet(parts...))))
	}
	var original, copied bytes.Buffer
	must(s.Backup(t.Context(), &original))
	must(replica.Backup(t.Context(), &copied))
	want(t, "the replica is the same", bytes.Equal(original.Bytes(), copied.Bytes()), true)
}
