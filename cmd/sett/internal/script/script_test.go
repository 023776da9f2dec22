package script_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/settdb/sett/cmd/sett/internal/script"
	"github.com/settdb/sett/cypher/status"
)

func TestEveryWayOfSavingGivesOneText(t *testing.T) {
	const want = "// é\nRETURN '🦡\n\uFFFD';\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8,
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, mark := range []string{"", "\uFEFF"} {
			for _, lineEnd := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
				saved, _ := e.NewEncoder().String(mark + strings.ReplaceAll(want, "\n", lineEnd))
				if got, err := script.Read(strings.NewReader(saved)); got != want {
					t.Errorf("%q read as %q, %v", saved, got, err)
				}
			}
		}
	}
}

func TestDamageIsAnErrorAtItsPlace(t *testing.T) {
	for _, saved := range []string{"a\r\nb\xe9c", "\xff\xfea\x00\n\x00b\x00\x00\xd8c\x00", "\xff\xfea\x00\n\x00b\x00c"} {
		_, err := script.Read(strings.NewReader(saved))
		if e := status.Of(err); e == nil || e.Position.Line != 2 || e.Position.Column != 2 || !strings.Contains(e.Message, "UTF-8") {
			t.Errorf("%q gave %v, want an error at line 2, column 2", saved, err)
		}
	}
}
