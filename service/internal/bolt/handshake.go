package bolt

import (
	"bytes"
	"io"
	"slices"

	"github.com/settdb/sett/service/internal/packstream"
)

// version is a major version in its high byte, and a minor one in its low.
type version uint16

// The versions that changed something for a server.
const (
	v4_4 version = 0x0404
	v5_0 version = 0x0500 // element ids, and datetimes in UTC
	v5_1 version = 0x0501 // LOGON and LOGOFF
	v5_4 version = 0x0504 // TELEMETRY
	v5_6 version = 0x0506 // GQL statuses in place of notifications
	v5_7 version = 0x0507 // GQL statuses in failures
	v5_8 version = 0x0508 // the database's name in the reply to BEGIN and RUN
)

// versions are those that the server speaks, best first. No server has ever spoken 5.5.
var versions = []version{v5_8, v5_7, v5_6, v5_4, 0x0503, 0x0502, v5_1, v5_0, v4_4}

var magic = []byte{0x60, 0x60, 0xB0, 0x17}

const notHTTP = "HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Type: text/plain\r\n\r\n" +
	"This port speaks Bolt over TCP. It has no HTTP and no WebSocket.\n"

func (c *conn) handshake() {
	var hello [20]byte
	c.waiting = atRest
	if _, err := io.ReadFull(c.in, hello[:]); err != nil {
		c.breakOff(errGoodbye)
		return
	}
	if !bytes.HasPrefix(hello[:], magic) {
		if bytes.HasPrefix(hello[:], []byte("GET ")) || bytes.HasPrefix(hello[:], []byte("POST ")) {
			c.out.Bytes = append(c.out.Bytes, notHTTP...)
		}
		c.breakOff(errGoodbye)
		return
	}
	c.version = choose(hello[len(magic):])
	c.out.Dialect = packstream.Dialect{ElementIDs: c.version >= v5_0, UTC: c.version >= v5_0}
	c.out.Bytes = append(c.out.Bytes, 0, 0, byte(c.version), byte(c.version>>8))
	if c.version == 0 {
		c.breakOff(errGoodbye)
	}
}

// choose returns the best version of the first proposal that has one, or 0. A proposal is four bytes: one
// unused, how many earlier minor versions will also do, the minor version and the major.
func choose(proposals []byte) version {
	for p := range slices.Chunk(proposals, 4) {
		newest := version(p[3])<<8 | version(p[2])
		oldest := newest - version(min(p[1], p[2]))
		if i := slices.IndexFunc(versions, func(v version) bool { return v >= oldest && v <= newest }); i >= 0 {
			return versions[i]
		}
	}
	return 0
}
