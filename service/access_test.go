package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/internal/neo4jhttp"
	"github.com/settdb/sett/service/plainjson"
	"github.com/settdb/sett/service/wire"
)

// callers are in order of their rights. The first two do not get in, and the rest are users, named for their role.
var callers = []string{"absent", "wrong", "roleless", "reader", "editor", "architect", "admin"}

const password = "the right password"

// classes has each class of statement, with the first caller who may run it.
var classes = [][2]string{
	{"roleless", "SHOW CURRENT USER"},
	{"reader", "SHOW CURRENT USER WHERE EXISTS { (:Kept) }"},
	{"reader", "MATCH (n) RETURN count(n)"},
	{"reader", "PROFILE MATCH (n) RETURN count(n)"},
	{"reader", "EXPLAIN CREATE (:Written)"},
	{"reader", "EXPLAIN SUGGEST MATCH (n:Kept {x: 1}) SET n:Written"},
	{"reader", "CALL db.advisor.suggestions('CREATE (:Written)')"},
	{"reader", "CALL db.labels()"},
	{"reader", "CALL apoc.schema.nodes()"},
	{"reader", "SHOW INDEXES"},
	{"reader", "SHOW BLOBS"},
	{"reader", "SHOW TRANSACTIONS"},
	{"reader", "TERMINATE TRANSACTION 'none'"},
	{"reader", "SHOW TRIGGERS"},
	{"reader", "CALL db.triggers.await()"},
	{"editor", "CREATE (:Written)"},
	{"editor", "MATCH (n:Absent) DETACH DELETE n"},
	{"editor", "RETURN 1 AS n UNION MERGE (:Written) RETURN 1 AS n"},
	{"editor", "FOREACH (i IN [1] | CREATE (:Written))"},
	{"editor", "CALL () { CALL () { CREATE (:Written) } } RETURN 1"},
	{"editor", "CALL () { CREATE (:Written) } IN TRANSACTIONS"},
	{"editor", "PROFILE CREATE (:Written)"},
	{"editor", "CALL apoc.create.node(['Written'], {})"},
	{"editor", "CALL () { CALL apoc.merge.node(['Written'], {x: 1}) YIELD node RETURN node } RETURN 1"},
	{"editor", "MATCH (n:Written) CALL db.create.setNodeVectorProperty(n, 'v', [1.0])"},
	{"architect", "CREATE INDEX IF NOT EXISTS FOR (n:Written) ON (n.x)"},
	{"architect", "CREATE TRIGGER t IF NOT EXISTS ON :Absent CREATE AFTER COMMIT EXECUTE FINISH"},
	{"architect", "SHOW TRIGGER FAILURES"},
	{"architect", "CALL db.triggers.replay('t')"},
	{"architect", "CALL db.triggers.discard('t')"},
	{"architect", "DROP CONSTRAINT none IF EXISTS"},
	{"architect", "EXPLAIN SUGGEST VERIFY MATCH (n:Kept {x: 1}) SET n:Written"},
	{"architect", "CALL db.advisor.queryStats()"},
	{"architect", "CALL db.advisor.slowQueries()"},
	{"architect", "CALL db.advisor.suggestions()"},
	{"architect", "CALL db.advisor.reset()"},
	{"architect", "UNWIND [] AS id CALL db.advisor.dismiss(id)"},
	{"architect", "RETURN COUNT { CALL db.advisor.queryStats() YIELD query RETURN query }"},
	{"architect", "CALL db.resampleOutdatedIndexes()"},
	{"architect", "CALL db.migrations.release('none')"},
	{"admin", "SHOW USERS"},
	{"admin", "SHOW ROLES"},
	{"admin", "CREATE USER reader IF NOT EXISTS SET PASSWORD 'never to be set'"},
	{"admin", "ALTER USER reader SET STATUS ACTIVE"},
	{"admin", "DROP USER none IF EXISTS"},
	{"admin", "GRANT ROLE reader TO reader"},
	{"admin", "REVOKE ROLE admin FROM reader"},
}

// entrance is an RPC or route, with the first caller who may use it. In its path and body, QUERY stands for a
// statement, TX for an open transaction, BLOB for a blob and USER for the caller.
type entrance struct {
	least, path, body string
}

const (
	withQuery = `{"query": QUERY}`
	withTx    = `{"transaction_id": "TX"}`
	withList  = `{"statements": [{"statement": QUERY}]}`
)

// byStatement is for an entrance that takes every class of statement.
const byStatement = ""

var entrances = func() map[string]entrance {
	all := map[string]entrance{
		"RPC /sett.v1.CypherService/Execute":       {byStatement, "", withQuery},
		"RPC /sett.v1.CypherService/ExecuteStream": {byStatement, "", withQuery},
		"RPC /sett.v1.CypherService/Explain":       {"reader", "", `{"query": "CREATE (:Written)"}`},
		"RPC /sett.v1.CypherService/Begin":         {"roleless", "", "{}"},
		"RPC /sett.v1.CypherService/Commit":        {"roleless", "", withTx},
		"RPC /sett.v1.CypherService/Rollback":      {"roleless", "", withTx},
		"RPC /sett.v1.SchemaService/GetSchema":     {"reader", "", "{}"},
		"RPC /sett.v1.AdminService/Backup":         {"admin", "", "{}"},
		"RPC /sett.v1.AdminService/GetCluster":     {"roleless", "", "{}"},
		"RPC /sett.v1.AdminService/AddMember":      {"admin", "", "{}"},
		"RPC /sett.v1.AdminService/RemoveMember":   {"admin", "", "{}"},
		"RPC /sett.v1.TransferService/Import":      {"editor", "", `{"start": {}}`},
		"RPC /sett.v1.TransferService/Export":      {"reader", "", "{}"},

		"RPC /sett.v1.BlobService/UploadBlob":      {"editor", "", "{}"},
		"RPC /sett.v1.BlobService/DownloadBlob":    {"reader", "", `{"id": "BLOB"}`},
		"RPC /sett.v1.BlobService/GetBlobMetadata": {"reader", "", `{"id": "BLOB"}`},
		"RPC /sett.v1.BlobService/DeleteBlob":      {"editor", "", `{"id": "BLOB"}`},

		"POST /v1/blobs":              {"editor", "", "content"},
		"GET /v1/blobs/{id}":          {"reader", "/v1/blobs/BLOB", ""},
		"GET /v1/blobs/{id}/metadata": {"reader", "/v1/blobs/BLOB/metadata", ""},
		"DELETE /v1/blobs/{id}":       {"editor", "/v1/blobs/BLOB", ""},

		"POST /v1/query":                                  {byStatement, "", withQuery},
		"POST /v1/query/stream":                           {byStatement, "", withQuery},
		"POST /v1/explain":                                {"reader", "", `{"query": "CREATE (:Written)"}`},
		"POST /v1/transactions":                           {"roleless", "", ""},
		"POST /v1/transactions/{transaction_id}/commit":   {"roleless", "/v1/transactions/TX/commit", ""},
		"POST /v1/transactions/{transaction_id}/rollback": {"roleless", "/v1/transactions/TX/rollback", ""},
		"GET /v1/schema":                                  {"reader", "", ""},
		"GET /":                                           {"absent", "", ""},
		"GET /healthz":                                    {"absent", "", ""},
		"GET /metrics":                                    {"absent", "", ""},
		"GET /debug/pprof/":                               {"admin", "", ""},
		"GET /debug/pprof/cmdline":                        {"admin", "", ""},
		"GET /readyz":                                     {"absent", "", ""},

		"GET /db/data/{$}":           {"roleless", "/db/data/", ""},
		"GET /user/{user}":           {"roleless", "/user/USER", ""},
		"POST /user/{user}/password": {"roleless", "/user/USER/password", `{"password": "the next password"}`},

		"BOLT RUN":   {byStatement, "", "QUERY"},
		"BOLT BEGIN": {byStatement, "", "QUERY"},
		"BOLT ROUTE": {"roleless", "", ""},

		"RPC /sett.v1.CypherService/Execute in a transaction": {"reader", "", `{"query": "RETURN 1", "transaction_id": "TX"}`},
		"POST /v1/query in a transaction":                     {"editor", "/v1/query", `{"query": "CREATE (:Written)", "transaction_id": "TX"}`},
	}
	for pattern, root := range map[string]string{"/db/data/transaction": "/db/data/transaction", "/db/{database}/tx": "/db/sett/tx"} {
		all["POST "+pattern] = entrance{"editor", root, statements("CREATE (:Written)")}
		all["POST "+pattern+"/commit"] = entrance{byStatement, root + "/commit", withList}
		all["POST "+pattern+"/{id}"] = entrance{"reader", root + "/TX", statements("RETURN 1")}
		all["POST "+pattern+"/{id}/commit"] = entrance{"roleless", root + "/TX/commit", ""}
		all["DELETE "+pattern+"/{id}"] = entrance{"roleless", root + "/TX", ""}
	}
	return all
}()

// serveAfter starts the doors of a database in which some statements have run.
func serveAfter(t testing.TB, adjust func(*Config), queries ...string) (fixture, *engine.DB) {
	t.Helper()
	db, c := must(engine.Open(t.TempDir(), engine.Options{})), Defaults()
	for _, query := range queries {
		must(db.Execute(t.Context(), engine.Request{Query: query}))
	}
	if adjust != nil {
		adjust(&c)
	}
	return serveDatabase(t, db, c, nil), db
}

// login returns a caller's credentials for a header, and for Bolt.
func login(caller string) (string, object) {
	switch caller {
	case "absent":
		return "", object{"scheme": "none"}
	case "wrong": // a password that is wrong would take a hash for each of hundreds of tries
		return "Bearer wrong", object{"scheme": "bearer", "credentials": "wrong"}
	case "guessing":
		return basic("admin", "a guess"), object{"scheme": "basic", "principal": "admin", "credentials": "a guess"}
	default:
		return basic(caller, password), object{"scheme": "basic", "principal": caller, "credentials": password}
	}
}

// try uses an entrance, and returns the code of its failure or "".
func (f fixture) try(t *testing.T, name, caller, query, tx string) status.Code {
	e, words := entrances[name], strings.Fields(name)
	if e.path == "" {
		e.path = words[1]
	}
	header, token := login(caller)
	fill := strings.NewReplacer("QUERY", string(must(json.Marshal(query))), "TX", tx, "USER", caller, "BLOB", idOf([]byte("content"))).Replace
	var err error
	switch words[0] {
	case "RPC":
		err = f.callRPC(metadata.AppendToOutgoingContext(t.Context(), "authorization", header), e.path, fill(e.body))
		if status.Is(err, status.MembershipRefused) { // the caller was let in, and the server is in no cluster
			err = nil
		}
	case "BOLT":
		err = f.tryBolt(t, token, words[1], query)
	default:
		reply := f.send(words[0], fill(e.path), fill(e.body), "Authorization", header)
		if _, code, failed := strings.Cut(reply, `"code":"Neo.Client`+"Error"); failed {
			return status.Code("Neo.ClientError" + code[:strings.IndexByte(code, '"')])
		}
		if reply[0] != '2' || strings.Contains(reply, `"code":"Neo.DatabaseError`) {
			err = errors.New(reply)
		}
	}
	if err != nil {
		return status.Of(err).Code
	}
	return ""
}

func (f fixture) callRPC(ctx context.Context, method, body string) error {
	name := protoreflect.FullName(strings.ReplaceAll(method[1:], "/", "."))
	rpc := must(protoregistry.GlobalFiles.FindDescriptorByName(name)).(protoreflect.MethodDescriptor)
	request := proto.Message(dynamicpb.NewMessage(rpc.Input()))
	if err := plainjson.Unmarshal([]byte(body), request, plainjson.Limits{}); err != nil {
		return err
	}
	stream := must(f.conn.NewStream(ctx, &grpc.StreamDesc{ServerStreams: true}, method))
	_ = stream.SendMsg(request) // a failure shows in the reply
	for {
		if err := stream.RecvMsg(dynamicpb.NewMessage(rpc.Output())); errors.Is(err, io.EOF) {
			return nil
		} else if e, ok := wire.FromGRPC(err); ok {
			return e
		} else if err != nil {
			return err
		}
	}
}

func (f fixture) tryBolt(t *testing.T, token object, message, query string) error {
	c, err := f.boltAs(t, token)
	if err != nil {
		_ = c.run(query).want(t, "closed").Close()
		return err
	}
	defer c.Close() //nolint:errcheck // all has been read
	switch message {
	case "RUN":
		_, err = c.run(query).pull(-1).await(2)
	case "BEGIN":
		_, err = c.send("BEGIN", object{}).run(query).pull(-1).send("COMMIT").await(4)
	default:
		_, err = c.send("ROUTE", object{}, []any{}, object{}).await(1)
	}
	return err
}

func TestAccess(t *testing.T) {
	t.Parallel()
	setup := []string{"CREATE (:Kept {x: 1})"}
	for _, user := range callers[2:] {
		setup = append(setup, fmt.Sprintf("CREATE USER %s SET PASSWORD '%s' CHANGE NOT REQUIRED", user, password))
		if user != "roleless" {
			setup = append(setup, fmt.Sprintf("GRANT ROLE %s TO %[1]s", user))
		}
	}
	f, db := serveAfter(t, func(c *Config) { c.MaxLoginFailures = 1000 }, setup...)
	execute := func(query string) *engine.Result { return must(db.Execute(t.Context(), engine.Request{Query: query})) }
	begin := func(owner string) *engine.Tx {
		return must(db.Begin(engine.WithPrincipal(t.Context(), must(db.Authenticate(t.Context(), owner, password))), engine.TxOptions{}))
	}
	names := slices.Sorted(maps.Keys(entrances))

	t.Run("every RPC and route has a row", func(t *testing.T) {
		served := neo4jhttp.Routes()
		for service, info := range f.grpc.GetServiceInfo() {
			for _, method := range info.Methods {
				if !strings.HasPrefix(service, "grpc.") { // health and reflection are open to all
					served = append(served, "RPC /"+service+"/"+method.Name)
				}
			}
		}
		for path, methods := range dig(decode(f.send("GET", "/openapi.json", "")[4:]), "paths").(object) {
			for method := range methods.(object) {
				served = append(served, strings.ToUpper(method)+" "+path)
			}
		}
		for _, name := range served {
			if _, listed := entrances[name]; !listed {
				t.Errorf("%s has no row in entrances", name)
			}
		}
	})

	for rank, caller := range callers {
		t.Run(caller, func(t *testing.T) {
			for _, name := range names {
				rows := [][2]string{{entrances[name].least, ""}}
				if rows[0][0] == byStatement {
					rows = classes
				}
				for i, row := range rows {
					if testing.Short() && i%6 != 0 {
						continue
					}
					var want status.Code
					switch {
					case rank < slices.Index(callers, row[0]) && rank < 2:
						want = status.Unauthorized
					case rank < slices.Index(callers, row[0]):
						want = status.Forbidden
					case name == "BOLT BEGIN" && strings.HasSuffix(row[1], "IN TRANSACTIONS"):
						want = status.SemanticError
					case name == "BOLT BEGIN" && strings.Contains(row[1], "VERIFY"):
						want = status.ForbiddenDueToTransactionType
					}
					if strings.Contains(entrances[name].path+entrances[name].body, "BLOB") {
						must(db.PutBlob(t.Context(), strings.NewReader("content"), engine.BlobOptions{}))
					}
					tx := begin(callers[max(rank, 2)])
					if got := f.try(t, name, caller, row[1], tx.ID()); got != want {
						t.Errorf("%s %s: got %q, want %q", name, row[1], got, want)
					}
					_ = tx.Rollback()
				}
				if strings.HasSuffix(name, "/password") && rank >= 2 {
					execute(fmt.Sprintf("ALTER USER %s SET PASSWORD '%s' CHANGE NOT REQUIRED", caller, password))
				}
			}
			if wrote := len(execute("MATCH (n:Written) RETURN 1").Rows) > 0; wrote != (rank >= slices.Index(callers, "editor")) {
				t.Errorf("has written: %t", wrote)
			}
		})
	}

	t.Run("a wrong password", func(t *testing.T) {
		for _, name := range names {
			if got := f.try(t, name, "guessing", "RETURN 1", "none"); got != status.Unauthorized && entrances[name].least != "absent" {
				t.Errorf("%s: got %q", name, got)
			}
		}
	})

	t.Run("another's transaction", func(t *testing.T) {
		tx := begin("editor")
		for _, name := range names {
			for _, caller := range []string{"reader", "admin"} {
				if e := entrances[name]; strings.Contains(e.path+e.body, "TX") && f.try(t, name, caller, "", tx.ID()) != status.TransactionNotFound {
					t.Errorf("%s found it through %s", caller, name)
				}
			}
		}
		if err := tx.Rollback(); err != nil {
			t.Errorf("it has not stayed open: %v", err)
		}
	})
}

func TestNoBoltRequestComesBeforeTheLogin(t *testing.T) {
	f, db := serveAfter(t, nil, "CREATE USER ada SET PASSWORD '"+password+"' CHANGE NOT REQUIRED", "GRANT ROLE reader TO ada")
	for _, message := range [][]byte{boltMessage("RUN", "RETURN 1", object{}, object{}), boltMessage("BEGIN", object{}), boltMessage("RESET"), boltMessage("ROUTE", object{}, nil, nil)} {
		_, token := login("ada")
		loggedOff := must(f.boltAs(t, token)).send("LOGOFF").want(t, "ok")
		greeted, _ := handshake(t, f.dialBolt(t), 0, 0, 4, 5)
		fresh, _ := handshake(t, f.dialBolt(t), 0, 0, 4, 4)
		for _, c := range []*boltClient{loggedOff, greeted.send("HELLO", object{}).want(t, "ok"), fresh} {
			_, _ = c.Write(message)
			c.want(t, "Invalid closed")
		}
	}
	old, _ := handshake(t, f.dialBolt(t), 0, 0, 4, 4)
	old.send("HELLO", object{"scheme": "none"}).want(t, "Unauthorized closed")

	_, token := login("ada")
	c := must(f.boltAs(t, token))
	must(db.Execute(t.Context(), engine.Request{Query: "DROP USER ada"}))
	c.run("RETURN 1").want(t, "AuthorizationExpired")
	wantPrefix(t, f.send("POST", "/v1/query", returnOne), "401") // losing the last user does not open the server
}

func TestAServerWithNoUsersMakesNone(t *testing.T) {
	wantPrefix(t, serve(t, nil).send("POST", "/v1/query", `{"query": "CREATE USER ada SET PASSWORD 'a long password'"}`), "403")
}
