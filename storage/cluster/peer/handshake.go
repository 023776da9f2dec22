package peer

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
)

// protocol numbers what peers say to each other. Within one number, messages can only gain fields.
const protocol = 1

// Greeting is what the caller says first.
type Greeting struct {
	Protocol int    `json:"protocol"`
	Channel  string `json:"channel"`
	Cluster  string `json:"cluster"`
	From     string `json:"from"`
	To       string `json:"to"`
	Nonce    string `json:"nonce"`
}

// step is each later message of a handshake.
type step struct {
	Nonce   string `json:"nonce,omitempty"`
	Proof   []byte `json:"proof,omitempty"`
	Refusal string `json:"refusal,omitempty"`
}

// ErrRefused is in the error of a connection that the other end has turned down, or that is not to a peer.
var ErrRefused = errors.New("refused")

func writeFrame(w io.Writer, m any) error {
	b, err := json.Marshal(m)
	if err == nil {
		_, err = w.Write(append(binary.BigEndian.AppendUint16(nil, uint16(len(b))), b...))
	}
	return err
}

// readFrame reads no further than the frame, since the stream goes on in other hands.
func readFrame(r io.Reader, m any) error {
	var size uint16
	if err := binary.Read(r, binary.BigEndian, &size); err != nil {
		return err
	}
	b := make([]byte, size)
	if _, err := io.ReadFull(r, b); err != nil {
		return err
	}
	return json.Unmarshal(b, m)
}

func (n *Network) proof(role string, g Greeting, challenge string) []byte {
	mac := hmac.New(sha256.New, []byte(n.options.Secret))
	_, _ = fmt.Fprintf(mac, "%q %q %q %q %q %q", role, g.Channel, g.From, g.To, g.Nonce, challenge)
	return mac.Sum(nil)
}

// greet is the caller's half of a handshake.
func (n *Network) greet(c net.Conn, g Greeting) error {
	g.Protocol = protocol
	g.From = n.options.ID
	g.Nonce = rand.Text()
	var challenge, verdict step
	err := writeFrame(c, g)
	if err == nil {
		err = readFrame(c, &challenge)
	}
	if err == nil {
		err = writeFrame(c, step{Proof: n.proof("caller", g, challenge.Nonce)})
	}
	if err == nil {
		err = readFrame(c, &verdict)
	}
	switch {
	case err != nil:
		return err
	case verdict.Refusal != "":
		return fmt.Errorf("%w: %s", ErrRefused, verdict.Refusal)
	case !hmac.Equal(verdict.Proof, n.proof("listener", g, challenge.Nonce)):
		return fmt.Errorf("%w: it cannot prove that it is a peer", ErrRefused)
	}
	return nil
}

// answer is the listener's half. It returns what is to serve the connection.
func (n *Network) answer(c net.Conn) (serve func(net.Conn), err error) {
	var g Greeting
	var reply step
	challenge := rand.Text()
	if err = readFrame(c, &g); err == nil {
		err = writeFrame(c, step{Nonce: challenge})
	}
	if err == nil {
		err = readFrame(c, &reply)
	}
	switch {
	case err != nil:
		return nil, err
	case g.Protocol != protocol:
		err = fmt.Errorf("it speaks protocol %d, not %d. Run releases that are closer", protocol, g.Protocol)
	case !hmac.Equal(reply.Proof, n.proof("caller", g, challenge)):
		err = errors.New("the two nodes have different passwords for admin. Give them the same, or --raft-cert")
	case g.To != n.options.ID:
		err = fmt.Errorf("the node there is %q, not %.64q", n.options.ID, g.To)
	default:
		serve, err = n.options.Accept(g)
	}
	if err != nil {
		return nil, errors.Join(err, writeFrame(c, step{Refusal: err.Error()}))
	}
	return serve, writeFrame(c, step{Proof: n.proof("listener", g, challenge)})
}
