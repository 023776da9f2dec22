package paged

import (
	"bytes"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
)

func TestRowsStayPutAndAreReadAtAnyPageSize(t *testing.T) {
	const n = 2500
	rows := New[uint32](3)
	rows.Grow(1)
	first := rows.Row(0)
	for i := range uint32(n) {
		rows.Grow(int(i) + 1)
		rows.Row(i)[2] = i + 1
	}
	if &first[0] != &rows.Row(0)[0] {
		t.Error("growing moved a row")
	}
	var file bytes.Buffer
	if err := rows.Write(&file, n); err != nil || file.Len() != 12*n {
		t.Fatalf("wrote %d bytes: %v", file.Len(), err)
	}
	for seed := range uint64(4) {
		restore := invariants.Shrink(seed)
		read, cut := New[uint32](3), New[uint32](3)
		restore()
		if err := read.Read(bytes.NewReader(file.Bytes()), n); err != nil {
			t.Fatal(err)
		}
		for i := range uint32(n) {
			if row := read.Row(i); row[2] != i+1 {
				t.Fatalf("row %d is %v", i, row)
			}
		}
		if cut.Read(bytes.NewReader(file.Bytes()[1:]), n) == nil {
			t.Error("a file that was cut short is read without an error")
		}
	}
}
