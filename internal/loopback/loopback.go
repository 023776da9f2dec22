// Package loopback is for tests of several nodes on one machine.
package loopback

import (
	"fmt"
	"math/rand/v2"
	"net"
	"sync/atomic"
	"testing"
	"time"
)

// The ports are below those that systems give to outgoing connections, so one stays free while its node is down.
const firstPort, ports = 10_000, 22_000

var (
	start = rand.Int32N(ports)
	taken atomic.Int32
)

// Address returns an address that is free, and that this process has not been given before.
func Address(t testing.TB) string {
	t.Helper()
	for range 100 {
		address := fmt.Sprint("127.0.0.1:", firstPort+(start+taken.Add(1))%ports)
		if l, err := net.Listen("tcp", address); err == nil {
			_ = l.Close()
			return address
		}
	}
	t.Fatal("there is no free port")
	return ""
}

// Eventually asks until the answer is yes. Its patience is so long that only a hang exhausts it.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(90 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never came true that %s", what)
		}
	}
}
