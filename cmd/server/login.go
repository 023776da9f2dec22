package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service"
	"github.com/settdb/sett/service/auth"
)

// loginSettings is what the flags say of who can connect.
type loginSettings struct {
	passwordFile string
	resetAdmin   bool
	jwt          auth.JWTOptions
}

func (l *loginSettings) bind(f *pflag.FlagSet, doors *service.Config) {
	f.StringVar(&l.passwordFile, "admin-password-file", "", "a `file` with the password for a new user admin (or set SETT_ADMIN_PASSWORD)")
	f.BoolVar(&l.resetAdmin, "reset-admin", false, "give an existing user admin that password, and its role back")
	f.Var(count(&doors.MaxLoginFailures), "max-login-failures", "how often in a minute one host may fail to log in under one name")
	f.StringVar(&l.jwt.Keys, "jwt-keys", "", "a `file` of public keys for bearer tokens, as PEM or a JSON Web Key Set")
	f.StringVar(&l.jwt.Audience, "jwt-audience", "", "the aud that a token must have")
	f.StringVar(&l.jwt.Issuer, "jwt-issuer", "", "the iss that a token must have")
	f.StringVar(&l.jwt.RolesClaim, "jwt-roles-claim", "roles", "the `claim` that holds a token's roles")
	f.StringVar(&doors.TLSCert, "tls-cert", "", "a PEM `file` with the server's certificate chain; turns TLS on for every listener")
	f.StringVar(&doors.TLSKey, "tls-key", "", "a PEM `file` with its private key")
	f.StringVar(&doors.TLSClientCA, "tls-client-ca", "", "a PEM `file` of authorities, one of which must have signed a client's certificate")
}

// adminPassword returns "" if none is given. There is no flag for the password itself, which ps would show.
func (l *loginSettings) adminPassword() (string, error) {
	password, given := os.LookupEnv("SETT_ADMIN_PASSWORD")
	if l.passwordFile != "" {
		content, err := os.ReadFile(l.passwordFile)
		if err != nil {
			return "", fmt.Errorf("--admin-password-file: %w", err)
		}
		password, given = strings.TrimRight(strings.TrimPrefix(string(content), "\uFEFF"), "\r\n"), true
	}
	switch {
	case given && password == "":
		return "", errors.New("the password for admin is empty. Put one in --admin-password-file or SETT_ADMIN_PASSWORD, or leave both out")
	case l.resetAdmin && !given:
		return "", errors.New("--reset-admin needs --admin-password-file or SETT_ADMIN_PASSWORD")
	default:
		return password, nil
	}
}

// addAuthenticators adds those that the flags ask for.
func (l *loginSettings) addAuthenticators(doors *service.Config) error {
	if l.jwt.Keys == "" {
		if l.jwt.Audience != "" || l.jwt.Issuer != "" {
			return errors.New("--jwt-audience and --jwt-issuer need --jwt-keys")
		}
		return nil
	}
	tokens, err := auth.NewJWT(l.jwt, doors.Logger)
	if err == nil {
		doors.Authenticators = append(doors.Authenticators, tokens)
	}
	return err
}

// ensureAdmin makes the user admin. One that exists is left as it is, so that a restart undoes no change.
func (l *loginSettings) ensureAdmin(ctx context.Context, db *engine.DB, password string) error {
	if password == "" {
		return nil
	}
	tx, err := db.Begin(ctx, engine.TxOptions{})
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it has ended if all went well
	found, err := tx.Execute(ctx, engine.Request{Query: "SHOW USERS WHERE user = 'admin'"})
	if err != nil || len(found.Rows) > 0 && !l.resetAdmin {
		return err
	}
	verb := "CREATE"
	if len(found.Rows) > 0 {
		verb = "ALTER"
	}
	for _, query := range []string{verb + " USER admin SET PASSWORD $password CHANGE NOT REQUIRED SET STATUS ACTIVE", "GRANT ROLE admin TO admin"} {
		if _, err := tx.Execute(ctx, engine.Request{Query: query, Parameters: map[string]value.Value{"password": value.String(password)}}); err != nil {
			return fmt.Errorf("cannot set up the user admin: %w", err)
		}
	}
	_, err = tx.Commit(ctx)
	return err
}
