package csv

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Text is a file as valid UTF-8, without its compression and its byte-order mark. [NewReader] takes one as it is.
type Text struct{ *bufio.Reader }

// NewText works out how a file is compressed and, unless named says, how it is encoded.
func NewText(r io.Reader, named encoding.Encoding) (Text, error) {
	r, err := decompress(r)
	switch {
	case err != nil:
	case named == nil:
		r, err = decode(r)
	default:
		r = transform.NewReader(r, transform.Chain(unicode.BOMOverride(named.NewDecoder()), unreplaced{}))
	}
	if err != nil {
		return Text{}, failedAtStart("the file cannot be read: %w", err)
	}
	return Text{bufio.NewReader(r)}, nil
}

// unreplaced stops at U+FFFD, which the decoders of x/text put for whatever they cannot read.
type unreplaced struct{ transform.NopResetter }

func (unreplaced) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	n := len(src)
	if at := bytes.Index(src, []byte(string(utf8.RuneError))); at >= 0 {
		n, err = at, errors.New("the text is not in the encoding that was named")
	}
	if n > len(dst) {
		for n, err = len(dst), transform.ErrShortDst; n > 0 && !utf8.RuneStart(src[n]); {
			n--
		}
	}
	return copy(dst, src[:n]), n, err
}
