package codec

import (
	"unsafe"

	"github.com/settdb/sett/cypher/graph"
)

// AsString converts without a copy. The bytes must never change again.
func AsString(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// AsBytes converts without a copy. The result must not be changed.
func AsBytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }

var smallTokens = func() (all [1024]graph.Token) {
	for i := range all {
		all[i] = graph.Token(i)
	}
	return all
}()

// OneToken returns a slice of t alone, which most often takes no memory. It must not be changed.
func OneToken(t graph.Token) []graph.Token {
	if int(t) < len(smallTokens) {
		return smallTokens[t : t+1 : t+1]
	}
	return []graph.Token{t}
}
