package syntax_test

import (
	"testing"

	"github.com/settdb/sett/cypher/syntax"
)

func TestMask(t *testing.T) {
	for text, want := range map[string]string{
		"MATCH (u:User {pin: 1234, name: 'it\\'s'})\n  RETURN u.`a b`, $p": "MATCH (u:User {pin: ?, name: ?}) RETURN u.`a b`, $p",
		"// secret\nRETURN /* secret */ -1.5e3, 0x1F, \"secret\"":          "RETURN -?, ?, ?",
		"/*+ secret */ CREATE USER a SET PASSWORD 'secret'":                "CREATE USER a SET PASSWORD ?",
		"RETURN 'secret": "RETURN...",
		"RETURN aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa, bbbbbbbbbbbbbbbbbbbbbbbbbbbbbb": "RETURN aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa,...",
	} {
		if got := syntax.Mask(text, 60); got != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
}
