package exec

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/value"
)

func TestAValueThatRowsShareIsChargedOnce(t *testing.T) {
	const n = 10
	text := value.String(strings.Repeat("x", 1000))
	for _, shared := range []value.Value{text, value.List(text), value.Map(map[string]value.Value{"k": text})} {
		r := &run{}
		var saved rows
		for range n {
			if err := saved.add(r, []value.Value{shared}); err != nil {
				t.Fatal(err)
			}
		}
		if want := limit.SizeOf(shared) + (n-1)*limit.ValueBytes; saved.bytes != want {
			t.Errorf("%d rows of one %s are charged %d bytes, want %d", n, shared.Kind(), saved.bytes, want)
		}
	}
}
