// Package script reads Cypher files as editors and shells save them.
package script

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/status"
)

// Read returns the text of a script in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Every line
// end becomes \n, so that a string that spans lines has the same value whichever system saved the file.
//
// A legacy code page cannot be told from another, so it is an error, as is any damaged character. Such an
// error is a [status.Error] with a position.
func Read(r io.Reader) (string, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return "", err
	}
	if width, order := detect(data); width > 1 {
		if data, err = decodeWide(data, width, order); err != nil {
			return "", err
		}
	}
	text := normalize(string(data))
	if err := CheckUTF8(text); err != nil {
		return "", err
	}
	return text, nil
}

// Files that were joined have a byte-order mark at the start of each, and DOS tools end a file with Ctrl-Z.
var lineEnds = strings.NewReplacer("\r\n\uFEFF", "\n", "\n\uFEFF", "\n", "\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

func normalize(text string) string {
	return lineEnds.Replace(strings.TrimSuffix(strings.TrimLeft(text, "\uFEFF"), "\x1a"))
}

// detect returns the size of a code unit and its byte order. Without a mark, the zero bytes of the first
// character tell: Cypher starts with ASCII.
func detect(data []byte) (int, binary.ByteOrder) {
	first := func(r uint32) bool { return r == 0xFEFF || 0 < r && r < utf8.RuneSelf }
	orders := []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}
	for _, order := range orders {
		if len(data) >= 4 && first(order.Uint32(data)) {
			return 4, order
		}
	}
	for _, order := range orders {
		if len(data) >= 2 && first(uint32(order.Uint16(data))) {
			return 2, order
		}
	}
	return 1, nil
}

// decodeWide converts to UTF-8. The decoders of x/text would put U+FFFD for a damaged character, silently.
func decodeWide(data []byte, width int, order binary.ByteOrder) ([]byte, error) {
	var text bytes.Buffer
	for len(data) > 0 {
		r, size := rune(-1), width
		switch {
		case len(data) < width:
		case width == 4:
			r = rune(order.Uint32(data))
		default:
			r = rune(order.Uint16(data))
			if utf16.IsSurrogate(r) && len(data) >= 4 {
				if pair := utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); pair != utf8.RuneError {
					r, size = pair, 4
				}
			}
		}
		if !utf8.ValidRune(r) {
			return nil, status.Errorf(status.RequestInvalidFormat,
				"the file is in UTF-%d, but is damaged or cut off here. Save it again as UTF-8", 8*width).At(endOf(normalize(text.String())))
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.Bytes(), nil
}

// CheckUTF8 returns an error at the first byte of text that is not UTF-8.
func CheckUTF8(text string) error {
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			return status.Errorf(status.RequestInvalidFormat,
				"the byte 0x%02X is not UTF-8. The text may be in a code page such as Windows-1252: save it as UTF-8, "+
					"or convert it with iconv -f CP1252 -t UTF-8", text[i]).At(endOf(text[:i]))
		}
	}
	return nil
}

func endOf(text string) status.Position {
	line := text[strings.LastIndexByte(text, '\n')+1:]
	return status.Position{Offset: len(text), Line: strings.Count(text, "\n") + 1, Column: utf8.RuneCountInString(line) + 1}
}
