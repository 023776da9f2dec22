package auth

import (
	"context"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

var quiet = slog.New(slog.DiscardHandler)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestThrottle(t *testing.T) {
	now := time.Unix(1e9, 0)
	throttle := newThrottle(10, func() time.Time { return now })
	var guesses atomic.Int64
	guess := func() error { guesses.Add(1); return ErrRefused }
	right := func() error { return nil }
	var together sync.WaitGroup
	for range 50 {
		together.Go(func() { _ = throttle.attempt("a", "ada", guess) })
	}
	together.Wait()
	if err := throttle.attempt("a", "ada", right); guesses.Load() != 10 || !status.Is(err, status.AuthenticationRateLimit) {
		t.Errorf("%d guesses were checked, and then the right password gave %v", guesses.Load(), err)
	}
	if err := errors.Join(throttle.attempt("b", "ada", right), throttle.attempt("a", "bob", right)); err != nil {
		t.Errorf("another host or name gave %v", err)
	}
	now = now.Add(6 * time.Second)
	if err := throttle.attempt("a", "ada", right); err != nil {
		t.Error(err)
	}
	_, _ = throttle.attempt("a", "ada", guess), throttle.attempt("a", "ada", guess)
	if guesses.Load() != 11 {
		t.Errorf("%d guesses were checked, want one more after six seconds", guesses.Load())
	}
}

func TestJWT(t *testing.T) {
	key, other := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)), must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	file, public := filepath.Join(t.TempDir(), "keys"), pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: must(x509.MarshalPKIXPublicKey(key.Public()))})
	write := func(content string) { must(0, os.WriteFile(file, []byte(content), 0o600)) }
	write(string(public))
	tokens := must(NewJWT(JWTOptions{Keys: file, Audience: "sett", Issuer: "us", RolesClaim: "realm.roles"}, quiet))
	check := func(want string, method jwt.SigningMethod, key any, changes jwt.MapClaims) {
		t.Helper()
		claims := jwt.MapClaims{"sub": "ada", "aud": "sett", "iss": "us", "exp": time.Now().Add(time.Hour).Unix(), "realm": map[string]any{"roles": []string{"editor"}}}
		maps.Copy(claims, changes)
		maps.DeleteFunc(claims, func(_ string, v any) bool { return v == nil })
		p, err := tokens.Authenticate(t.Context(), FromHeader("bearer "+must(jwt.NewWithClaims(method, claims).SignedString(key))))
		got := fmt.Sprint(p.Name, p.Roles, p.Expires.After(time.Now()))
		if err != nil {
			got = status.Of(err).Code.Title()
		}
		if got != want {
			t.Errorf("%s with %v: got %s (%v), want %s", method.Alg(), changes, got, err, want)
		}
	}
	const accepted, refused = "ada[editor] true", "Unauthorized"
	check(accepted, jwt.SigningMethodES256, key, nil)
	check("ada[reader] true", jwt.SigningMethodES256, key, jwt.MapClaims{"realm.roles": "reader"})
	check("ada[] true", jwt.SigningMethodES256, key, jwt.MapClaims{"realm": 1})
	check("TokenExpired", jwt.SigningMethodES256, key, jwt.MapClaims{"exp": 1e9})
	for _, changes := range []jwt.MapClaims{{"exp": nil}, {"sub": nil}, {"aud": nil}, {"aud": "other"}, {"iss": "other"}, {"nbf": 1e11}} {
		check(refused, jwt.SigningMethodES256, key, changes)
	}
	check(refused, jwt.SigningMethodES256, other, nil)
	check(refused, jwt.SigningMethodHS256, public, nil)
	check(refused, jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, nil)

	write("half written")
	check(accepted, jwt.SigningMethodES256, key, nil)

	text := base64.RawURLEncoding.EncodeToString
	point := must(other.PublicKey.Bytes())
	rsaKey := must(rsa.GenerateKey(rand.Reader, 2048))
	edKey := ed25519.NewKeyFromSeed(point[:ed25519.SeedSize])
	write(fmt.Sprintf(`{"keys": [{"kty": "EC", "crv": "P-256", "x": %q, "y": %q}, {"kty": "RSA", "e": "AQAB", "n": %q}, {"kty": "OKP", "crv": "Ed25519", "x": %q}]}`,
		text(point[1:33]), text(point[33:]), text(rsaKey.N.Bytes()), text(edKey.Public().(ed25519.PublicKey))))
	check(refused, jwt.SigningMethodES256, key, nil)
	check(accepted, jwt.SigningMethodES256, other, nil)
	check(accepted, jwt.SigningMethodRS256, rsaKey, nil)
	check(accepted, jwt.SigningMethodEdDSA, edKey, nil)
}

type fixed struct{ err error }

func (f fixed) Authenticate(context.Context, Credentials) (engine.Principal, error) {
	return engine.Principal{Roles: []engine.Role{engine.Admin}}, f.err
}

func TestAFaultyAuthenticatorLetsNobodyIn(t *testing.T) {
	for _, err := range []error{nil, errors.New("the directory is down")} {
		g := &Guard{authenticators: []Authenticator{fixed{err}}, throttle: newThrottle(1, time.Now), logger: quiet}
		g.required.Store(true)
		if _, got := g.Enter(t.Context(), Credentials{Scheme: Basic}); !status.Is(got, status.AuthProviderFailed) {
			t.Errorf("a principal with no name and the error %v gave %v", err, got)
		}
	}
}
