package service

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/service/internal/packstream"
)

// boltClient sends single messages, which a driver would not allow.
type boltClient struct {
	net.Conn
	in *bufio.Reader
}

var boltTags = map[string]byte{
	"HELLO": 0x01, "GOODBYE": 0x02, "RESET": 0x0F, "RUN": 0x10, "BEGIN": 0x11, "COMMIT": 0x12, "ROLLBACK": 0x13,
	"DISCARD": 0x2F, "PULL": 0x3F, "TELEMETRY": 0x54, "ROUTE": 0x66, "LOGON": 0x6A, "LOGOFF": 0x6B,
}

// handshake returns the client, and the version that the server chose.
func handshake(t testing.TB, conn net.Conn, proposals ...byte) (*boltClient, string) {
	t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	c, chosen := &boltClient{conn, bufio.NewReader(conn)}, make([]byte, 4)
	_, _ = c.Write(slices.Concat([]byte{0x60, 0x60, 0xB0, 0x17}, proposals, make([]byte, 16-len(proposals))))
	_, _ = io.ReadFull(c.in, chosen)
	return c, fmt.Sprintf("%d.%d", chosen[3], chosen[2])
}

func (f fixture) dialBolt(t testing.TB) net.Conn { return must(net.Dial("tcp", f.BoltAddr())) }

// boltAs logs in on Bolt 5.4.
func (f fixture) boltAs(t testing.TB, token object) (*boltClient, error) {
	c, _ := handshake(t, f.dialBolt(t), 0, 0, 4, 5)
	c.send("HELLO", object{}).send("LOGON", token)
	_, err := c.await(2)
	return c, err
}

func (f fixture) openBolt(t testing.TB) *boltClient {
	return must(f.boltAs(t, object{"scheme": "none"}))
}

func chunked(body []byte) (chunks []byte) {
	for chunk := range slices.Chunk(body, math.MaxUint16) {
		chunks = append(binary.BigEndian.AppendUint16(chunks, uint16(len(chunk))), chunk...)
	}
	return append(chunks, 0, 0)
}

func boltMessage(name string, fields ...any) []byte {
	w := packstream.Writer{Dialect: packstream.Dialect{UTC: true}}
	w.Struct(boltTags[name], len(fields))
	for _, field := range fields {
		w.Value(must(value.Of(field)))
	}
	return chunked(w.Bytes)
}

func (c *boltClient) send(name string, fields ...any) *boltClient {
	_, _ = c.Write(boltMessage(name, fields...))
	return c
}

func (c *boltClient) run(query string) *boltClient { return c.send("RUN", query, object{}, object{}) }
func (c *boltClient) pull(n int) *boltClient       { return c.send("PULL", object{"n": n}) }

func (c *boltClient) receive() (packstream.Message, error) {
	var body []byte
	for {
		var size uint16
		if err := binary.Read(c.in, binary.BigEndian, &size); err != nil {
			return packstream.Message{}, err
		}
		if size == 0 {
			return packstream.Read(body, packstream.Dialect{UTC: true}, packstream.Limits{Nesting: 99, Memory: 1 << 30})
		}
		body = append(body, make([]byte, size)...)
		_, _ = io.ReadFull(c.in, body[len(body)-int(size):])
	}
}

// await reads the replies to so many requests. It returns them in short, and the first failure.
func (c *boltClient) await(requests int) (transcript string, failure error) {
	var words []string
	for requests > 0 {
		m, err := c.receive()
		requests--
		switch {
		case err != nil:
			return strings.Join(append(words, "closed"), " "), errors.Join(failure, err)
		case m.Tag == 0x71:
			words, requests = append(words, m.Fields[0].String()), requests+1
		case m.Tag == 0x7E:
			words = append(words, "ignored")
		case m.Tag == 0x7F:
			code := status.Code(m.Fields[0].Get("code").Text())
			words, failure = append(words, code.Title()), errors.Join(failure, status.Errorf(code, "%s", m.Fields[0].Get("message").Text()))
		case m.Fields[0].Get("has_more").Bool():
			words = append(words, "more")
		default:
			words = append(words, "ok")
		}
	}
	return strings.Join(words, " "), failure
}

// want checks the next replies.
func (c *boltClient) want(t testing.TB, transcript string) *boltClient {
	t.Helper()
	requests := len(slices.DeleteFunc(strings.Fields(transcript), func(word string) bool { return word[0] == '[' }))
	if got, err := c.await(requests); got != transcript {
		t.Fatalf("got %.300s (%v), want %s", got, err, transcript)
	}
	return c
}
