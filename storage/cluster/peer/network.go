package peer

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"time"
)

// Options configures a [Network].
type Options struct {
	ID, Listen string
	// Without TLS, connections stay on loopback, and both ends prove that they know Secret.
	TLS    TLS
	Secret string
	// Accept returns what is to serve a peer's connection and close it, or why it is refused.
	Accept func(Greeting) (func(net.Conn), error)
}

// Network is one node's listener, and its way to the others.
type Network struct {
	options  Options
	listener net.Listener
	closing  context.Context
	close    context.CancelFunc
	serving  sync.WaitGroup
}

const handshakeTime = 5 * time.Second

const needsTLS = "is beyond loopback, where peers need mutual TLS. Set --raft-cert, --raft-key and --raft-ca"

// Listen binds the address. Nothing is answered until [Network.Serve].
func Listen(o Options) (*Network, error) {
	address, err := net.ResolveTCPAddr("tcp", o.Listen)
	switch {
	case err != nil:
		return nil, fmt.Errorf("--raft takes HOST:PORT, such as 127.0.0.1:7082: %w", err)
	case o.TLS.on():
		o.Secret = ""
		if _, err := o.TLS.config(""); err != nil {
			return nil, err
		}
	case !address.IP.IsLoopback():
		return nil, fmt.Errorf("--raft %s %s", o.Listen, needsTLS)
	}
	n := &Network{options: o}
	if n.listener, err = net.ListenTCP("tcp", address); err != nil {
		return nil, fmt.Errorf("%w. Stop what listens there, or give --raft another address", err)
	}
	n.closing, n.close = context.WithCancel(context.Background())
	return n, nil
}

// Addr returns the address that the listener really has.
func (n *Network) Addr() net.Addr { return n.listener.Addr() }

// Serve answers peers in the background.
func (n *Network) Serve() {
	n.serving.Go(func() {
		for n.closing.Err() == nil {
			if c, err := n.listener.Accept(); err == nil {
				n.serving.Go(func() { n.serve(c) })
			} else if !errors.Is(err, net.ErrClosed) {
				time.Sleep(100 * time.Millisecond) // such as too many open files, which passes
			}
		}
	})
}

// serve leaves it to the caller to report a handshake that fails.
func (n *Network) serve(raw net.Conn) {
	c := n.track(raw)
	_ = c.SetDeadline(time.Now().Add(handshakeTime))
	if n.options.TLS.on() {
		c = tls.Server(c, &tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return n.options.TLS.config("") }})
	}
	serve, err := n.answer(c)
	if err != nil {
		_ = c.Close()
		return
	}
	_ = c.SetDeadline(time.Time{})
	serve(c)
}

// Dial connects to the node g.To. Its address is resolved anew each time.
func (n *Network) Dial(ctx context.Context, address string, g Greeting) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, handshakeTime)
	defer cancel()
	dialer := net.Dialer{Control: func(_, resolved string, _ syscall.RawConn) error {
		if at, err := netip.ParseAddrPort(resolved); !n.options.TLS.on() && (err != nil || !at.Addr().IsLoopback()) {
			return fmt.Errorf("%w: the address %s", ErrRefused, needsTLS)
		}
		return nil
	}}
	raw, err := dialer.DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	c := n.track(raw)
	stop := context.AfterFunc(ctx, func() { _ = raw.Close() })
	if n.options.TLS.on() {
		host, _, _ := net.SplitHostPort(address)
		var config *tls.Config
		if config, err = n.options.TLS.config(host); err == nil {
			c = tls.Client(c, config)
		}
	}
	if err == nil {
		err = n.greet(c, g)
	}
	if !stop() {
		err = ctx.Err()
	}
	if err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

// Close cuts every connection, and waits for the calls that were being served.
func (n *Network) Close() {
	n.close()
	_ = n.listener.Close()
	n.serving.Wait()
}

// tracked is a connection that closes with its network.
type tracked struct {
	net.Conn
	untrack func() bool
}

func (n *Network) track(c net.Conn) net.Conn {
	return tracked{c, context.AfterFunc(n.closing, func() { _ = c.Close() })}
}

func (t tracked) Close() error {
	t.untrack()
	return t.Conn.Close()
}
