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
	"github.com/settdb/sett/storage/internal/adjacency"
	"github.com/settdb/sett/storage/internal/backlog"
	"github.com/settdb/sett/storage/internal/changeset"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/record"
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
	f := newFixture(t, Options{backlog: backlog.Limits{Start: 1000, Most: 1000, Idle: time.Hour}, Replicate: func(cs *ChangeSet) error { last = cs; return nil }})
	must(f.Follow("index"))
	f.update(func(tx *Tx) {
		a, b := createNode(tx, 1, 300), must(tx.CreateNode([]graph.Token{1, 2}, nil))
		must(tx.SetProperty(graph.Node, b, 2, value.Bytes(make([]byte, record.InlineBytes))))
		for range adjacency.InlineEdges + 1 {
			link(tx, a, a)
		}
	})
	f.applier.Limits.Start = 1
	f.update(func(tx *Tx) {
		must(tx.CreateRel(graph.Rel{Type: must(tx.Intern(graph.RelTypes, "KNOWS")), Start: 0, End: 1}, []graph.Property{{Key: 3, Value: value.Bool(true)}}))
		check(tx.Space(300).Put([]byte("key"), []byte("value")))
	})
	var lines strings.Builder
	check(f.source.Disk(hlc.Latest).Each(kv.Range{Lo: keys.Committed.Lo, Hi: []byte{0xff}}, func(p kv.Pair) error {
		fmt.Fprintf(&lines, "%c %x: %.40x\n", p.Key[0], p.Key[1:], p.Value)
		return nil
	}))
	for part := range last.Parts(40) {
		fmt.Fprintf(&lines, "change set: %x\n", part)
	}
	golden(t, "keys.txt", lines.String())

	var backup bytes.Buffer
	must(f.Backup(t.Context(), &backup))
	golden(t, "format1.backup", backup.String())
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
		_, _ = adjacency.Decode(0, data)
		_, _ = backlog.DecodeDeltas(nil, data)
		_, _ = backlog.Decode(data, nil)
		_ = new(record.Page).Decode(graph.Node, 0, data)
		_, _ = DecodeChangeSet([]byte{changeset.Version}, data)
		if m, err := idset.DecodeBitmap(data); err == nil {
			want(t, "the bitmap read back", *must(idset.DecodeBitmap(m.Encode())), *m)
		}
	})
}
