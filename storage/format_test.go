package storage

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/format1"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
	"github.com/settdb/sett/storage/internal/segment"
)

var rewrite = flag.Bool("rewrite", false, "rewrite the golden files; a changed line is a change of format")

func golden(t *testing.T, name, got string) {
	t.Helper()
	if *rewrite {
		check(os.WriteFile("testdata/"+name, []byte(got), 0o644))
	}
	want(t, name, got, string(must(os.ReadFile("testdata/"+name))))
}

func sampleValues() []value.Value {
	at := time.Date(2026, 10, 25, 2, 30, 15, 123456789, time.FixedZone("", -(3*3600+1800)))
	berlin := must(time.LoadLocation("Europe/Berlin"))
	twice := time.Date(2026, 10, 25, 0, 30, 0, 0, time.UTC) // 02:30 comes twice in Berlin that night
	return []value.Value{
		value.Null(), value.Bool(false), value.Bool(true),
		value.Int(0), value.Int(-1), value.Int(math.MaxInt64), value.Int(math.MinInt64),
		value.Float(1), value.Float(math.Copysign(0, -1)), value.Float(math.Inf(1)), value.Float(math.NaN()),
		value.String(""), value.String("Dachs\x00bau"), value.Bytes(nil), value.Bytes([]byte{0, 255}),
		value.List(), value.List(value.Int(1), value.Null(), value.List(value.String("a"))), value.Vector([]float32{0.5, -2}),
		value.Map(nil), value.Map(map[string]value.Value{"b": value.Null(), "": value.Map(map[string]value.Value{"c": value.Float(2)})}),
		value.Date(at), value.Date(time.Date(-999_999_999, 1, 1, 0, 0, 0, 0, time.UTC)), value.LocalTime(at), value.Time(at), value.LocalDateTime(at),
		value.DateTime(at), value.DateTime(twice), value.DateTime(twice.In(berlin)), value.DateTime(twice.Add(time.Hour).In(berlin)),
		value.Duration{Months: -14, Days: 3, Seconds: -2, Nanos: 5}.Value(),
		value.Point{SRID: value.WGS84, X: 13.4, Y: 52.5}.Value(), value.Point{SRID: value.Cartesian3D, X: 1, Y: 2, Z: 3}.Value(),
	}
}

func TestValueFormat(t *testing.T) {
	var lines strings.Builder
	for _, v := range sampleValues() {
		data := must(AppendValue(nil, v))
		fmt.Fprintf(&lines, "%s %s: %x\n", v.Kind(), v, data)
		back := must(DecodeValue(data))
		want(t, "the value read back", fmt.Sprintf("%s %x", back, must(AppendValue(nil, back))), fmt.Sprintf("%s %x", v, data))
		_, err := DecodeValue(data[:len(data)-1])
		wantCode(t, err, status.StorageDamageDetected)
	}
	golden(t, "values.txt", lines.String())
	_, err := AppendValue(nil, value.List(value.NodeRef(1)))
	wantCode(t, err, status.TypeError)
}

func TestKeyFormat(t *testing.T) {
	var last *ChangeSet
	f := newFixture(t, Options{KeepFormat: true, backlog: format1.Limits{Start: 1000, Most: 1000, Idle: time.Hour}, Replicate: func(cs *ChangeSet) error { last = cs; return nil }})
	must(f.Follow("index"))
	f.update(func(tx *Tx) {
		a, b := createNode(tx, 1, 300), must(tx.CreateNode([]graph.Token{1, 2}, nil))
		must(tx.SetProperty(graph.Node, b, 2, value.Bytes(make([]byte, record.InlineBytes))))
		for range format1.InlineEdges + 1 {
			link(tx, a, a)
		}
	})
	f.source.Format1.Limits.Start = 1
	f.update(func(tx *Tx) {
		must(tx.CreateRel(graph.Rel{Type: must(tx.Intern(graph.RelTypes, "KNOWS")), Start: 0, End: 1}, []graph.Property{{Key: 3, Value: value.Bool(true)}}))
		check(tx.Space(300).Put([]byte("key"), []byte("value")))
	})
	f.goldenKeys(t, last, "keys.txt", "format1.backup")
}

func TestSegmentFormat(t *testing.T) {
	var last *ChangeSet
	f := newFixture(t, Options{Replicate: func(cs *ChangeSet) error { last = cs; return nil }})
	must(f.Follow("index"))
	f.update(func(tx *Tx) {
		for i := range int64(200) {
			node := must(tx.CreateNode([]graph.Token{1, 2}[:1+i%2], []graph.Property{
				{Key: 1, Value: value.Int(i * i)}, {Key: 2, Value: value.String(fmt.Sprint("group ", i%3))},
			}))
			link(tx, node, node/2)
		}
		for i, v := range sampleValues()[1:] {
			must(tx.SetProperty(graph.Node, graph.ID(3*i), 3, v))
		}
		must(tx.SetProperty(graph.Node, 7, 4, value.DateTime(time.UnixMilli(1e12).UTC())))
	})
	f.merge()
	f.update(func(tx *Tx) {
		setNumber(tx, 1, -1)
		must(tx.Delete(graph.Relationship, 5))
	})
	b := must(f.BeginBulk())
	defer b.Close()
	must(b.AddRel(graph.Rel{Type: 1, Start: must(b.AddNode([]graph.Token{3}, nil)), End: 1}, nil))
	check(b.Seal(t.Context()))
	space := must(f.NewSpace())
	f.addRun(space, numberedEntries(0, 400, 1))
	run := f.sortedRun(space, numberedEntries(400, 402, 1))
	f.update(func(tx *Tx) {
		check(tx.AdoptBulk(b))
		check(tx.AdoptRun(run))
		check(tx.Space(space).Delete([]byte("key 0000009")))
	})
	f.goldenKeys(t, last, "segments.txt", "format2.backup")
}

// goldenKeys compares the start of each value, a change set and a backup with their golden files.
func (f *fixture) goldenKeys(t *testing.T, last *ChangeSet, keysFile, backupFile string) {
	var lines strings.Builder
	check(f.source.Disk(hlc.Latest).Each(kv.Range{Lo: keys.Committed.Lo, Hi: []byte{0xff}}, func(p kv.Pair) error {
		fmt.Fprintf(&lines, "%c %x: %.40x\n", p.Key[0], p.Key[1:], p.Value)
		return nil
	}))
	for part := range last.Parts(40) {
		fmt.Fprintf(&lines, "change set: %x\n", part)
	}
	golden(t, keysFile, lines.String())

	var backup bytes.Buffer
	must(f.Backup(t.Context(), &backup))
	golden(t, backupFile, backup.String())
}

func FuzzDecoders(f *testing.F) {
	for _, v := range sampleValues() {
		f.Add(must(AppendValue(nil, v)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, err := DecodeValue(data); err == nil {
			must(DecodeValue(must(AppendValue(nil, v))))
		}
		_, _ = record.Decode(graph.Relationship, 0, data)
		_, _ = format1.DecodeAdjacency(0, data)
		_, _ = format1.DecodeDeltas(nil, data)
		_, _ = format1.DecodeBacklog(data, nil)
		_ = new(format1.Page).Decode(graph.Node, 0, data)
		_, _ = DecodeChangeSet([]byte{changeset.Version}, data)
		_, _ = segment.DecodeLayout(data)
		_, _ = segment.DecodeShapes(segment.ID{}, data)
		_ = new(record.Row).Decode(graph.Node, 0, data)
		if m, err := idset.DecodeBitmap(data); err == nil {
			want(t, "the bitmap read back", *must(idset.DecodeBitmap(m.Encode())), *m)
		}
	})
}
