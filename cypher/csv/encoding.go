package csv

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// ErrEncoding is in the chain of an error that naming the file's encoding could settle.
var ErrEncoding = errors.New("Save the file as UTF-8") //nolint:staticcheck // it ends a message, as a sentence

var (
	errNotUTF8  = fmt.Errorf("the text is not valid UTF-8, though it began so. %w", ErrEncoding)
	errNotUTF16 = errors.New("the text is not valid UTF-16, or is cut off. Save the file as UTF-8")
	errCodePage = fmt.Errorf("the encoding is neither UTF-8 nor Windows-1252 throughout, and cannot be told from the text. %w", ErrEncoding)
)

// decode returns r's text as valid UTF-8, without a byte-order mark.
func decode(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := peek(buffered)
	if err != nil {
		return nil, err
	}
	marked := func(mark string) bool {
		if !bytes.HasPrefix(head, []byte(mark)) {
			return false
		}
		_, _ = buffered.Discard(len(mark)) // they are buffered
		return true
	}
	var zeros [2]int // at even and odd offsets. Unmarked UTF-16 has them on one side
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	var decoder transform.Transformer
	switch {
	case marked("\xef\xbb\xbf"):
		decoder = &narrowDecoder{isUTF8: true}
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return nil, errors.New("it is in UTF-32. Save it as UTF-8")
	case marked("\xff\xfe"), zeros[1] > len(head)/8 && zeros[0] <= zeros[1]/8:
		decoder = wideDecoder{order: binary.LittleEndian}
	case marked("\xfe\xff"), zeros[0] > len(head)/8 && zeros[1] <= zeros[0]/8:
		decoder = wideDecoder{order: binary.BigEndian}
	case zeros != [2]int{}:
		return nil, errors.New("it holds zero bytes, so it is not text. Save it as CSV in UTF-8")
	default:
		decoder = &narrowDecoder{}
	}
	return transform.NewReader(buffered, decoder), nil
}

// narrowDecoder reads UTF-8 or Windows-1252, as the first byte beyond ASCII decides.
type narrowDecoder struct {
	transform.NopResetter
	isUTF8, is1252 bool
	previous       rune // in Windows-1252
}

// lookahead is how many bytes it takes to judge one that is beyond ASCII.
const lookahead = 4

func (d *narrowDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		rest := src[read:]
		if n := d.verbatim(rest[:min(len(rest), len(dst)-written)]); n > 0 {
			copy(dst[written:], rest[:n])
			written = written + n
			read = read + n
			d.previous = rune(rest[n-1])
			continue
		}
		r, size := utf8.DecodeRune(rest)
		switch {
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case len(rest) < lookahead && !atEOF:
			return written, read, transform.ErrShortSrc
		case size > 1 && !d.is1252:
			d.isUTF8 = true
		case d.isUTF8:
			return written, read, errNotUTF8
		case size > 1 && (rest[0] == 0xc3 || size > 2), !plausible1252(d.previous, rest):
			return written, read, errCodePage
		default:
			r = charmap.Windows1252.DecodeByte(rest[0])
			size = 1
			d.is1252 = true
		}
		written = written + utf8.EncodeRune(dst[written:], r)
		read = read + size
		d.previous = r
	}
	return written, read, nil
}

// verbatim returns how many of the first bytes need no change.
func (d *narrowDecoder) verbatim(text []byte) int {
	if d.isUTF8 && utf8.Valid(text) {
		return len(text)
	}
	const highBits = 0x8080808080808080
	n := 0
	for n+8 <= len(text) && binary.LittleEndian.Uint64(text[n:])&highBits == 0 {
		n += 8
	}
	for n < len(text) {
		if text[n] < utf8.RuneSelf {
			n++
		} else if _, size := utf8.DecodeRune(text[n:]); d.isUTF8 && size > 1 {
			n += size
		} else {
			break
		}
	}
	return n
}

// plausible1252 reports whether the first byte of text makes sense in a Western language. Other
// alphabets show as long runs beyond ASCII, and other Western code pages as signs inside words.
func plausible1252(previous rune, text []byte) bool {
	var runes [lookahead]rune
	run := 0
	for i, b := range text[:min(len(text), lookahead)] {
		runes[i] = charmap.Windows1252.DecodeByte(b)
		if run == i && b >= utf8.RuneSelf && b != text[max(i-1, 0)] || i == 0 {
			run++
		}
	}
	switch r, next := runes[0], runes[1]; {
	case r == utf8.RuneError || unicode.IsControl(r) || run == lookahead:
		return false
	case unicode.IsLower(previous) && unicode.IsUpper(r):
		return text[0] >= 0xc0 // Ž and Ÿ are a Macintosh's é and ü
	case unicode.IsLetter(previous) && unicode.IsLower(next):
		return unicode.IsLetter(r) && r != 'ˆ' && r != 'ƒ' || bytes.ContainsRune([]byte("’‘´·–—…®™°\u00a0\u00ad"), r)
	default:
		return true
	}
}

// wideDecoder reads UTF-16. Unlike the one in x/text, it does not replace what is broken.
type wideDecoder struct {
	transform.NopResetter
	order binary.ByteOrder
}

func (d wideDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		rest := src[read:]
		switch {
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case len(rest) < 4 && !atEOF:
			return written, read, transform.ErrShortSrc
		case len(rest) < 2:
			return written, read, errNotUTF16
		}
		r, size := rune(d.order.Uint16(rest)), 2
		if utf16.IsSurrogate(r) {
			if len(rest) < 4 {
				return written, read, errNotUTF16
			}
			r, size = utf16.DecodeRune(r, rune(d.order.Uint16(rest[2:]))), 4
			if r == utf8.RuneError {
				return written, read, errNotUTF16
			}
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+size
	}
	return written, read, nil
}
