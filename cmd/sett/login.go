package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"os"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/settdb/sett/cmd/internal/cli"
)

// login is who the client is, and how it knows the server. Secrets come only from the environment, since
// ps shows flags.
type login struct {
	user                      string
	tls                       bool
	ca, clientCert, clientKey string
	flags                     *pflag.FlagSet
}

// bind declares the flags. The client's certificate is not --tls-cert, whose variable is the server's.
func (l *login) bind(into *pflag.FlagSet) {
	l.flags = pflag.NewFlagSet("login", pflag.ContinueOnError)
	l.flags.StringVar(&l.user, "user", "", "the `name` to log in under, with the password in SETT_PASSWORD (SETT_USER)")
	l.flags.BoolVar(&l.tls, "tls", false, "connect with TLS (SETT_TLS)")
	l.flags.StringVar(&l.ca, "tls-ca", "", "a PEM `file` of the authorities to trust in place of the system's; implies --tls (SETT_TLS_CA)")
	l.flags.StringVar(&l.clientCert, "client-cert", "", "a PEM `file` with the certificate for mutual TLS; implies --tls (SETT_CLIENT_CERT)")
	l.flags.StringVar(&l.clientKey, "client-key", "", "a PEM `file` with its private key (SETT_CLIENT_KEY)")
	into.AddFlagSet(l.flags)
}

func (l *login) fromEnvironment() (err error) {
	l.flags.VisitAll(func(flag *pflag.Flag) { err = errors.Join(err, cli.FromEnvironment(flag)) })
	return err
}

func (l *login) dialOptions() ([]grpc.DialOption, error) {
	transport, err := l.transport()
	options := []grpc.DialOption{grpc.WithTransportCredentials(transport)}
	switch password, token := os.Getenv("SETT_PASSWORD"), os.Getenv("SETT_TOKEN"); {
	case l.user != "" && password == "":
		return nil, cli.Usagef("--user needs the password in the environment variable SETT_PASSWORD")
	case l.user != "":
		options = append(options, grpc.WithPerRPCCredentials(authorization("Basic "+base64.StdEncoding.EncodeToString([]byte(l.user+":"+password)))))
	case token != "":
		options = append(options, grpc.WithPerRPCCredentials(authorization("Bearer "+token)))
	}
	return options, err
}

func (l *login) transport() (credentials.TransportCredentials, error) {
	if !l.tls && l.ca == "" && l.clientCert == "" && l.clientKey == "" {
		return insecure.NewCredentials(), nil
	}
	config := &tls.Config{}
	if l.ca != "" {
		authorities, err := os.ReadFile(l.ca)
		if err != nil {
			return nil, cli.Usagef("--tls-ca: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, cli.Usagef("--tls-ca %s holds no certificate in PEM", l.ca)
		}
	}
	if l.clientCert != "" || l.clientKey != "" {
		certificate, err := tls.LoadX509KeyPair(l.clientCert, l.clientKey)
		if err != nil {
			return nil, cli.Usagef("--client-cert with --client-key: %w", err)
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	return credentials.NewTLS(config), nil
}

// authorization is the value of that header.
type authorization string

func (a authorization) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": string(a)}, nil
}

func (authorization) RequireTransportSecurity() bool { return false }
