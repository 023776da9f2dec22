package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/e2e/harness"
	"github.com/settdb/sett/internal/dataset"
)

// settWith runs the client with some environment variables.
func settWith(t *testing.T, s *harness.Server, environment []string, args ...string) harness.Outcome {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), harness.Binary(t, "sett"), append([]string{"--addr", s.GRPCAddr}, args...)...)
	cmd.Env = harness.Environment(environment...)
	return harness.Finish(t, cmd)
}

func TestLogins(t *testing.T) {
	const first, second = "secret number one", "secret number two"
	file := writeFile(t, filepath.Join(t.TempDir(), "password"), first+"\r\n")
	s := harness.Start(t, "--admin-password-file", file, "--max-login-failures", "1")
	admin := func(password string, args ...string) harness.Outcome {
		return settWith(t, s, []string{"SETT_USER=admin", "SETT_PASSWORD=" + password}, args...)
	}
	s.Sett(t, "query", "RETURN 1").Want(t, 1, "Unauthorized")
	s.Sett(t, "--user", "admin", "query", "RETURN 1").Want(t, 2, "SETT_PASSWORD")
	admin(first, "query", "ALTER CURRENT USER SET PASSWORD FROM '"+first+"' TO $p", "--param", `p="`+second+`"`).Want(t, 0)

	page, err := os.ReadFile(filepath.Join(dataset.Root(), "docs", "security.md"))
	check(t, err)
	example := regexp.MustCompile("(?s)```cypher\n(.*?)```").FindSubmatch(page)[1]
	admin(second, "run", writeFile(t, filepath.Join(t.TempDir(), "users.cypher"), string(example))).Want(t, 0)

	admin(first, "query", "RETURN 1").Want(t, 1, "Unauthorized")
	admin(second, "query", "RETURN 1").Want(t, 1, "AuthenticationRateLimit")
	s.Stop(t)
	if strings.Contains(s.Log(), "secret") || !strings.Contains(s.Log(), "login failed") {
		t.Error("the log has a password, or lacks the failed login")
	}

	s = s.Restart(t)
	admin(second, "query", "RETURN 1").Want(t, 0)
	s.Stop(t)
	s = s.Restart(t, "--reset-admin")
	admin(first, "query", "SHOW USERS").Want(t, 0)
	s.Stop(t)
	harness.StartIn(t, s.Dir).Sett(t, "query", "RETURN 1").Want(t, 1, "Unauthorized")

	harness.Run(t, "settd", "--admin-password-file", writeFile(t, file, "\n")).Want(t, 2, "empty")
	harness.Run(t, "settd", "--jwt-keys", file).Want(t, 2, "--jwt-audience")
	harness.Run(t, "settd", "--tls-cert", file).Want(t, 2, "--tls-key")
}

// certify writes a self-signed certificate for loopback to base.pem, and its key to base.key.
func certify(t *testing.T, base, name string) *ecdsa.PrivateKey {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	check(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	writeFile(t, base+".pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	writeFile(t, base+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
	return key
}

func TestTokens(t *testing.T) {
	issuer := filepath.Join(t.TempDir(), "issuer")
	claims := jwt.MapClaims{"sub": "ada", "aud": "sett", "exp": time.Now().Add(time.Hour).Unix(), "roles": []string{"reader"}}
	token, err := jwt.NewWithClaims(jwt.SigningMethodES256, claims).SignedString(certify(t, issuer, "issuer"))
	check(t, err)
	s := harness.Start(t, "--jwt-keys", issuer+".pem", "--jwt-audience", "sett")
	s.Sett(t, "query", "RETURN 1").Want(t, 1, "Unauthorized")
	settWith(t, s, []string{"SETT_TOKEN=" + token}, "query", "RETURN 1").Want(t, 0)
	settWith(t, s, []string{"SETT_TOKEN=" + token}, "query", "CREATE ()").Want(t, 1, "Forbidden", "ada")
	_, err = s.Post("/v1/query", `{"query": "RETURN 1"}`, "Authorization", "Bearer "+token+"x")
	harness.WantError(t, err, status.Unauthorized)
	if strings.Contains(s.Log(), token) {
		t.Error("the log has the token")
	}
}

func TestMutualTLSOnEveryDoor(t *testing.T) {
	dir := t.TempDir()
	server := filepath.Join(dir, "server")
	client := filepath.Join(dir, "client")
	stranger := filepath.Join(dir, "stranger")
	certify(t, client, "client")
	certify(t, stranger, "stranger")
	certify(t, server, "the first")
	s := harness.Start(t, "--tls-cert", server+".pem", "--tls-key", server+".key", "--tls-client-ca", client+".pem")

	// greet trusts only the certificate that is in the server's file now.
	greet := func(address, as, greeting string) (string, error) {
		authority, err := os.ReadFile(server + ".pem")
		check(t, err)
		certificate, err := tls.LoadX509KeyPair(as+".pem", as+".key")
		check(t, err)
		config := &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{certificate}}
		config.RootCAs.AppendCertsFromPEM(authority)
		conn, err := tls.Dial("tcp", address, config)
		if err != nil {
			return "", err
		}
		defer conn.Close() //nolint:errcheck // all has been read
		_, _ = io.WriteString(conn, greeting)
		reply := make([]byte, 4)
		_, err = io.ReadFull(conn, reply)
		return string(reply), err
	}
	for range 2 {
		for _, door := range [][3]string{
			{s.HTTPAddr, "GET /healthz HTTP/1.0\r\n\r\n", "HTTP"},
			{s.BoltAddr, "\x60\x60\xB0\x17\x00\x00\x04\x05" + strings.Repeat("\x00", 12), "\x00\x00\x04\x05"},
		} {
			if reply, err := greet(door[0], client, door[1]); reply != door[2] {
				t.Errorf("got %q, %v, want %q", reply, err, door[2])
			}
			if reply, err := greet(door[0], stranger, door[1]); err == nil {
				t.Errorf("a stranger got %q", reply)
			}
		}
		s.Sett(t, "--tls-ca", server+".pem", "--client-cert", client+".pem", "--client-key", client+".key", "query", "RETURN 1").Want(t, 0)
		s.Sett(t, "--tls-ca", server+".pem", "query", "RETURN 1").Want(t, 1)
		s.Sett(t, "query", "RETURN 1").Want(t, 1, "--tls")
		certify(t, server, "the certificate that renews it")
	}
	s.Stop(t)
}

func TestLoadCSVFromTheWeb(t *testing.T) {
	var reached atomic.Bool
	forbidden := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached.Store(true) }))
	defer forbidden.Close()
	allowed := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/rows", http.StatusFound)
		case "/away":
			http.Redirect(w, r, forbidden.URL, http.StatusFound)
		case "/loop":
			http.Redirect(w, r, "/loop", http.StatusFound)
		case "/cut":
			w.Header().Set("Content-Length", "100")
			fallthrough
		case "/rows":
			fmt.Fprint(w, "a\nb\n")
		default:
			http.NotFound(w, r)
		}
	}))
	defer allowed.Close()
	const load = "LOAD CSV FROM $url AS row RETURN row[0]"
	harness.WantError(t, errorOf(harness.Start(t).GRPC().Execute(harness.Query(load, "url", forbidden.URL))), status.ExternalResourceFailed, "--import-hosts")

	door := harness.Start(t, "--import-hosts", "127.0.0.1,"+allowed.Listener.Addr().String()).GRPC()
	door.Want(t, "[[a] [b]]", load, "url", allowed.URL+"/moved")
	for url, words := range map[string]string{
		forbidden.URL + "/": "--import-hosts", allowed.URL + "/away": "--import-hosts", allowed.URL + "/loop": "more than 10", allowed.URL + "/cut": "broke off",
		allowed.URL + "/none": "404", allowed.URL + "@" + forbidden.Listener.Addr().String(): "--import-hosts",
	} {
		_, err := door.Execute(harness.Query(load, "url", url+"?key=secret"))
		harness.WantError(t, err, status.ExternalResourceFailed, words)
		if strings.Contains(fmt.Sprint(err), "secret") {
			t.Errorf("the error quotes the query of the URL: %v", err)
		}
	}
	if reached.Load() {
		t.Error("the server fetched from a host that is not allowed")
	}
}
