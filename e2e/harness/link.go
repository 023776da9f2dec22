package harness

import (
	"net"
	"sync"
	"testing"

	"github.com/settdb/sett/internal/loopback"
)

// link is a proxy on one node's way to another. While it is cut it holds back all bytes, and the fact that a
// connection has closed, and then delivers them late, as a network that loses packets does.
type link struct {
	address string

	mu     sync.Mutex
	mended *sync.Cond
	cut    bool
}

func startLink(t testing.TB, to string) *link {
	l := &link{address: loopback.Address(t)}
	l.mended = sync.NewCond(&l.mu)
	listener, err := net.Listen("tcp", l.address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = listener.Close()
		l.setCut(false)
	})
	go func() {
		for caller, err := listener.Accept(); err == nil; caller, err = listener.Accept() {
			go l.connect(caller, to)
		}
	}()
	return l
}

func (l *link) setCut(cut bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cut = cut
	l.mended.Broadcast()
}

func (l *link) awaitMended() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for l.cut {
		l.mended.Wait()
	}
}

func (l *link) connect(caller net.Conn, to string) {
	l.awaitMended()
	callee, err := net.Dial("tcp", to)
	if err != nil {
		_ = caller.Close()
		return
	}
	go l.carry(caller, callee)
	l.carry(callee, caller)
}

func (l *link) carry(from, to net.Conn) {
	for buffer, err := make([]byte, 32<<10), error(nil); err == nil; {
		var n int
		n, err = from.Read(buffer)
		l.awaitMended()
		if err == nil {
			_, err = to.Write(buffer[:n])
		}
	}
	_ = to.Close()
}
