package packstream

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/internal/valuegen"
)

var (
	modern = Dialect{ElementIDs: true, UTC: true}
	roomy  = Limits{Nesting: 16, Memory: 1 << 20}
)

func encode(d Dialect, fields ...value.Value) []byte {
	w := Writer{Dialect: d}
	w.Struct(1, len(fields))
	for _, field := range fields {
		w.Value(field)
	}
	return w.Bytes
}

// field returns a message whose one field is given in hex.
func field(text string) []byte {
	data, err := hex.DecodeString("B101" + strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func TestKnownBytes(t *testing.T) {
	paris, _ := value.Region("Europe/Paris")
	zoned := value.DateTime(time.Unix(4500, 42).In(paris))
	const name = "8C 4575726F70652F5061726973"
	for _, c := range []struct {
		dialect Dialect
		value   value.Value
		bytes   string
	}{
		{modern, value.List(value.Null(), value.Bool(true), value.Int(-16), value.Int(-17), value.Int(128)), "95 C0 C3 F0 C8EF C90080"},
		{modern, value.List(value.Int(-32769), value.Int(1<<31), value.Float(1.5)), "93 CAFFFF7FFF CB0000000080000000 C13FF8000000000000"},
		{modern, value.Map(map[string]value.Value{"å": value.Bytes([]byte{7})}), "A1 82C3A5 CC0107"},
		{modern, value.String(strings.Repeat("a", 256)), "D10100" + strings.Repeat("61", 256)},
		{modern, value.Date(time.Unix(-1, 0).UTC()), "B144 FF"},
		{modern, zoned, "B369 C91194 2A" + name},
		{Dialect{}, zoned, "B366 C91FA4 2A" + name},
		{Dialect{}, value.DateTime(time.Unix(4500, 42).In(time.FixedZone("", 3600))), "B346 C91FA4 2A C90E10"},
	} {
		if got := encode(c.dialect, c.value); !bytes.Equal(got, field(c.bytes)) {
			t.Errorf("%s is written as %X, want %s", c.value, got[2:], c.bytes)
		}
		if m, err := Read(field(c.bytes), c.dialect, roomy); err != nil || m.Fields[0].String() != c.value.String() {
			t.Errorf("%s is read as %v, %v, want %s", c.bytes, m, err, c.value)
		}
	}
	node := value.Node{ID: 7, Labels: []string{"A"}}.Value()
	for dialect, want := range map[Dialect]string{{}: "B34E 07 918141 A0", modern: "B44E 07 918141 A0 8137"} {
		if got := encode(dialect, node); !bytes.Equal(got, field(want)) {
			t.Errorf("a node is written as %X, want %s", got[2:], want)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := valuegen.Parameter(t)
		m, err := Read(encode(modern, v), modern, roomy)
		if err != nil || m.Refused != nil || m.Fields[0].String() != v.String() {
			t.Fatalf("%s came back as %v, %v", v, m, err)
		}
	})
}

func TestBadMessages(t *testing.T) {
	for text, code := range map[string]status.Code{
		"":                                     status.RequestInvalidFormat,
		"01 01":                                status.RequestInvalidFormat,
		"C4":                                   status.RequestInvalidFormat,
		"81 FF":                                status.RequestInvalidFormat,
		"A1 01 01":                             status.RequestInvalidFormat,
		"D6 FFFFFFFF":                          status.RequestInvalidFormat,
		"DA 7FFFFFFF":                          status.RequestInvalidFormat,
		"CE 7FFFFFFF":                          status.RequestInvalidFormat,
		"B144 80":                              status.RequestInvalidFormat,
		"B346 00 00 00":                        status.RequestInvalidFormat,
		strings.Repeat("91", 18) + "01":        status.LimitExceeded,
		strings.Repeat("B144", 100) + "01":     status.LimitExceeded,
		"D5FFFF" + strings.Repeat("A0", 65535): status.LimitExceeded,
	} {
		if _, err := Read(field(text), modern, roomy); !status.Is(err, code) {
			t.Errorf("%.40s gave %v, want %s", text, err, code)
		}
	}
	for _, text := range []string{"B44E 07 90 A0 80", "B369 00 00 8178", "B174 FF", "B254 00 CB0000000100000000"} {
		if m, err := Read(field(text), modern, roomy); err != nil || m.Refused == nil {
			t.Errorf("%s gave %v, %v, want it refused", text, m, err)
		}
	}
}

// FuzzRead checks that no input panics or passes the limits, and that what is read can be written and read again.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{"A2 8161 93C0C3C8EF 8161 CC0107", "B369 C91194 2A 83555443", "B445 01 02 03 FF", "B358 C91C23 C13FF8000000000000 C10000000000000000", "D6 FFFFFFFF"} {
		f.Add(field(seed), true)
		f.Add(field(seed), false)
	}
	f.Fuzz(func(t *testing.T, data []byte, utc bool) {
		dialect := Dialect{UTC: utc}
		m, err := Read(data, dialect, roomy)
		if err != nil {
			if !status.Is(err, status.RequestInvalidFormat) && !status.Is(err, status.LimitExceeded) {
				t.Fatal(err)
			}
			return
		}
		if err := limit.Nesting(value.List(m.Fields...), roomy.Nesting+2); err != nil {
			t.Fatal(err)
		}
		written := encode(dialect, m.Fields...)
		if again, err := Read(written, dialect, roomy); err != nil || !bytes.Equal(encode(dialect, again.Fields...), written) {
			t.Fatalf("%v came back as %v, %v", m.Fields, again, err)
		}
	})
}
