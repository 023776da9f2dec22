package service_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service"
	"github.com/settdb/sett/service/auth"
)

// apiKeys knows callers by the digest of a key, so that neither its table nor its timing gives a key away.
type apiKeys map[[sha256.Size]byte]engine.Principal

func (k apiKeys) Authenticate(_ context.Context, c auth.Credentials) (engine.Principal, error) {
	if c.Scheme != "apikey" {
		return engine.Principal{}, auth.ErrAbstain
	}
	principal, known := k[sha256.Sum256([]byte(c.Secret))]
	if !known {
		return engine.Principal{}, auth.ErrRefused
	}
	return principal, nil
}

// A server that takes API keys on every door, beside the passwords of its users.
func Example_authenticator() {
	dir, err := os.MkdirTemp("", "sett")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is temporary
	db, err := engine.Open(dir, engine.Options{})
	if err != nil {
		panic(err)
	}
	defer db.Close() //nolint:errcheck // likewise

	config := service.Defaults()
	config.GRPC = ""
	config.HTTP = "127.0.0.1:0"
	config.Bolt = ""
	config.Authenticators = []auth.Authenticator{apiKeys{
		sha256.Sum256([]byte("dashboard-key")): {Name: "dashboard", Roles: []engine.Role{engine.Reader}},
	}}
	server, err := service.Start(db, config)
	if err != nil {
		panic(err)
	}
	defer server.Close()

	for _, try := range [][2]string{{"dashboard-key", "RETURN 1"}, {"dashboard-key", "CREATE ()"}, {"a-guess", "RETURN 1"}} {
		request, _ := http.NewRequest(http.MethodPost, "http://"+server.HTTPAddr()+"/v1/query", strings.NewReader(`{"query": "`+try[1]+`"}`))
		request.Header.Set("Authorization", "ApiKey "+try[0])
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			panic(err)
		}
		_ = response.Body.Close()
		fmt.Println(try[0], try[1], response.Status)
	}
	// Output:
	// dashboard-key RETURN 1 200 OK
	// dashboard-key CREATE () 403 Forbidden
	// a-guess RETURN 1 401 Unauthorized
}
