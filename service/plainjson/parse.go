package plainjson

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/wire"
)

// Limits bounds what is parsed.
type Limits struct {
	// Nesting is how deep a value may nest. Tags add levels to JSON that the value does not have, so this
	// only bounds the recursion, and wire.DecodeParameters applies the limit exactly.
	Nesting int
	// Memory is how many bytes the parsed values may take, which can be forty times their text. Zero is no limit.
	Memory int64
}

// parser reads RFC 8259 into values, in which a tag is still a map. It stops by [status.Abort].
type parser struct {
	text   []byte
	at     int
	limits Limits
	depth  int
	values int64
	// tagged is set once a "$type" key has been seen. Until then there is no tag to resolve.
	tagged bool
}

func parse(text []byte, limits Limits) (v *settv1.Value, tagged bool, err error) {
	defer status.Recover(&err)
	p := parser{text: bytes.TrimPrefix(text, []byte("\uFEFF")), limits: limits}
	if len(text) > 1 && (text[0] == 0 || text[1] == 0 || text[0]^text[1] == 1 && text[0] >= 0xFE) {
		p.fail("it looks like UTF-16. Send it as UTF-8")
	}
	v = p.value()
	p.skipSpace()
	if p.at < len(p.text) {
		p.expected("the end")
	}
	return v, p.tagged, nil
}

func (p *parser) where() string {
	before := p.text[:p.at]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return fmt.Sprintf("line %d, column %d", bytes.Count(before, []byte("\n"))+1, utf8.RuneCount(line)+1)
}

func (p *parser) fail(format string, args ...any) {
	status.Abort(status.Errorf(status.RequestInvalidFormat, "malformed JSON at %s: %s", p.where(), fmt.Sprintf(format, args...)))
}

func (p *parser) expected(what string) {
	switch r, size := utf8.DecodeRune(p.text[p.at:]); {
	case size == 0:
		p.fail("expected %s, but the text ends", what)
	case r == utf8.RuneError && size == 1:
		p.fail("the byte 0x%02X is not UTF-8. Send the text as UTF-8", p.text[p.at])
	default:
		p.fail("expected %s, but found %q", what, r)
	}
}

// peek returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	if p.at < len(p.text) {
		return p.text[p.at]
	}
	return 0
}

func (p *parser) skipSpace() {
	for c := p.peek(); c == ' ' || c == '\n' || c == '\r' || c == '\t'; c = p.peek() {
		p.at++
	}
}

func (p *parser) accept(word string) bool {
	if end := p.at + len(word); end <= len(p.text) && string(p.text[p.at:end]) == word {
		p.at = end
		return true
	}
	return false
}

func (p *parser) punctuation(mark string) bool {
	p.skipSpace()
	return p.accept(mark)
}

func (p *parser) value() *settv1.Value {
	p.values++
	if p.limits.Memory > 0 && p.values*wire.ValueBytes > p.limits.Memory {
		status.Abort(status.Errorf(status.LimitExceeded,
			"the JSON up to %s holds more values than fit in --query-memory. Send them in several requests, or raise the limit", p.where()))
	}
	p.skipSpace()
	switch c := p.peek(); {
	case c == '"':
		return &settv1.Value{Kind: &settv1.Value_StringValue{StringValue: p.string()}}
	case c == '-' || '0' <= c && c <= '9':
		return p.number()
	case c == '[':
		return p.array()
	case c == '{':
		return p.object()
	case p.accept("null"):
		return &settv1.Value{Kind: &settv1.Value_NullValue{}}
	case p.accept("true"):
		return &settv1.Value{Kind: &settv1.Value_BoolValue{BoolValue: true}}
	case p.accept("false"):
		return &settv1.Value{Kind: &settv1.Value_BoolValue{}}
	}
	p.expected("a value")
	return nil
}

// members reads the items of an array or object, from its opening bracket to its closing one.
func (p *parser) members(closing string, member func()) {
	// Each level of a value may have a tag, and so may its leaf. Around it are the request and its parameters.
	p.depth++
	if p.depth > 2*(p.limits.Nesting+1)+2 {
		status.Abort(limit.TooDeep("the JSON at "+p.where(), p.limits.Nesting))
	}
	p.at++
	if !p.punctuation(closing) {
		for member(); !p.punctuation(closing); member() {
			if !p.accept(",") {
				p.expected("',' or '" + closing + "'")
			}
		}
	}
	p.depth--
}

func (p *parser) array() *settv1.Value {
	list := new(settv1.ListValue)
	p.members("]", func() { list.Values = append(list.Values, p.value()) })
	return &settv1.Value{Kind: &settv1.Value_ListValue{ListValue: list}}
}

func (p *parser) object() *settv1.Value {
	entries := map[string]*settv1.Value{}
	p.members("}", func() {
		p.skipSpace()
		if p.peek() != '"' {
			p.expected("a key in double quotes")
		}
		start := p.at
		key := p.string()
		if _, seen := entries[key]; seen {
			p.at = start
			p.fail("the key %.80q comes twice in one object. Remove one", key)
		}
		if !p.punctuation(":") {
			p.expected("':'")
		}
		p.tagged = p.tagged || key == typeKey
		entries[key] = p.value()
	})
	return &settv1.Value{Kind: &settv1.Value_MapValue{MapValue: &settv1.MapValue{Entries: entries}}}
}

func (p *parser) digits() {
	start := p.at
	for c := p.peek(); '0' <= c && c <= '9'; c = p.peek() {
		p.at++
	}
	if p.at == start {
		p.expected("a digit")
	}
}

func (p *parser) number() *settv1.Value {
	start := p.at
	p.accept("-")
	if !p.accept("0") {
		p.digits()
	}
	whole := p.at
	if p.accept(".") {
		p.digits()
	}
	if p.accept("e") || p.accept("E") {
		_ = p.accept("+") || p.accept("-")
		p.digits()
	}
	number := p.text[start:p.at]
	if p.at == whole {
		n, err := strconv.ParseInt(string(number), 10, 64)
		if err != nil {
			p.at = start
			p.fail("the integer %.40s does not fit in 64 bits. Send it as a string, or add .0 for a float", number)
		}
		return &settv1.Value{Kind: &settv1.Value_IntValue{IntValue: n}}
	}
	f, err := strconv.ParseFloat(string(number), 64)
	if err != nil {
		p.at = start
		p.fail("the number %.40s is too large for a 64-bit float. Send it as a string", number)
	}
	return &settv1.Value{Kind: &settv1.Value_FloatValue{FloatValue: f}}
}

// string returns a copy, so that a stored string does not keep its whole request alive.
func (p *parser) string() string {
	p.at++
	var unescaped []byte
	for start := p.at; ; {
		switch c := p.peek(); {
		case c == '"':
			p.at++
			if unescaped == nil {
				return string(p.text[start : p.at-1])
			}
			return string(append(unescaped, p.text[start:p.at-1]...))
		case c == '\\':
			unescaped = append(unescaped, p.text[start:p.at]...)
			unescaped = utf8.AppendRune(unescaped, p.escape())
			start = p.at
		case c >= utf8.RuneSelf:
			r, size := utf8.DecodeRune(p.text[p.at:])
			if r == utf8.RuneError && size == 1 {
				p.expected("a character")
			}
			p.at += size
		case c >= ' ':
			p.at++
		case p.at == len(p.text):
			p.expected(`the string's closing '"'`)
		default:
			p.fail(`a string cannot hold the character %q as it is. Write it as \u%04x`, c, c)
		}
	}
}

func (p *parser) escape() rune {
	start := p.at
	p.at++
	if i := bytes.IndexByte([]byte(`"\/bfnrt`), p.peek()); i >= 0 {
		p.at++
		return rune("\"\\/\b\f\n\r\t"[i])
	}
	if !p.accept("u") {
		p.expected(`one of " \ / b f n r t u after the backslash`)
	}
	r := p.hex()
	if !utf16.IsSurrogate(r) {
		return r
	}
	if p.accept(`\u`) {
		if r = utf16.DecodeRune(r, p.hex()); r != utf8.RuneError {
			return r
		}
	}
	p.at = start
	p.fail("%s is half of a surrogate pair, and no character. Send binary data with the tag bytes", p.text[start:start+6])
	return 0
}

func (p *parser) hex() rune {
	end := min(p.at+4, len(p.text))
	n, err := strconv.ParseUint(string(p.text[p.at:end]), 16, 16)
	if err != nil || end-p.at < 4 {
		p.fail(`expected four hexadecimal digits after \u`)
	}
	p.at = end
	return rune(n)
}
