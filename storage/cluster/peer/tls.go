package peer

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
)

// TLS names the PEM files for mutual TLS. They are read for each connection, so they can be replaced at any time.
type TLS struct{ Cert, Key, CA string }

func (t TLS) on() bool { return t != TLS{} }

// config serves either end. A caller passes the host that the other's certificate must name.
func (t TLS) config(host string) (*tls.Config, error) {
	if t.Cert == "" || t.Key == "" || t.CA == "" {
		return nil, errors.New("TLS between peers needs all of --raft-cert, --raft-key and --raft-ca")
	}
	certificate, err := tls.LoadX509KeyPair(t.Cert, t.Key)
	if err != nil {
		return nil, fmt.Errorf("--raft-cert %s with --raft-key %s: %w", t.Cert, t.Key, err)
	}
	pem, err := os.ReadFile(t.CA)
	if err != nil {
		return nil, fmt.Errorf("--raft-ca: %w", err)
	}
	authorities := x509.NewCertPool()
	if !authorities.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("--raft-ca %s holds no certificate in PEM", t.CA)
	}
	return &tls.Config{
		Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS13, SessionTicketsDisabled: true,
		RootCAs: authorities, ServerName: host, ClientCAs: authorities, ClientAuth: tls.RequireAndVerifyClientCert,
	}, nil
}
