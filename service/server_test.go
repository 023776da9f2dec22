package service

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/wire"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type fixture struct {
	*Server
	conn   *grpc.ClientConn
	cypher settv1.CypherServiceClient
	client *http.Client
}

// serve starts the doors of a new database, after adjust has had its say.
func serve(t testing.TB, adjust func(*Config, *handler.Set)) fixture {
	t.Helper()
	return serveDatabase(t, must(engine.Open(t.TempDir(), engine.Options{})), Defaults(), adjust)
}

// serveDatabase closes db with the test.
func serveDatabase(t testing.TB, db *engine.DB, c Config, adjust func(*Config, *handler.Set)) fixture {
	t.Helper()
	c.GRPC = "127.0.0.1:0"
	c.HTTP = "127.0.0.1:0"
	c.Bolt = "127.0.0.1:0"
	handlers := must(newHandlers(db, c))
	if adjust != nil {
		adjust(&c, &handlers)
	}
	f := fixture{Server: must(start(db, handlers, c)), client: &http.Client{Transport: &http.Transport{}}}
	f.conn = must(grpc.NewClient(f.GRPCAddr(), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithStaticStreamWindowSize(1<<16)))
	f.cypher = settv1.NewCypherServiceClient(f.conn)
	t.Cleanup(func() {
		_ = f.conn.Close()
		f.Close()
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return f
}

// send returns the status and the body of a reply, as one text. Headers come as name, value.
func (f fixture) send(method, path, body string, headers ...string) string {
	request := must(http.NewRequest(method, "http://"+f.HTTPAddr()+path, strings.NewReader(body)))
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host = request.Header.Get("Host")
	response, err := f.client.Do(request)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	return fmt.Sprintf("%d %s", response.StatusCode, must(io.ReadAll(response.Body)))
}

func wantPrefix(t *testing.T, got, prefix string) {
	t.Helper()
	if !strings.HasPrefix(got, prefix) {
		t.Errorf("got %.500s\nwant it to start with %s", got, prefix)
	}
}

func wantCode(t *testing.T, err error, code status.Code) {
	t.Helper()
	if e, ok := wire.FromGRPC(err); !ok || e.Code != code {
		t.Errorf("got %v, want %s", err, code)
	}
}

const returnOne, one = `{"query": "RETURN 1 AS n"}`, `200 {"columns":["n"],"rows":[[1]],"stats":{"nodes_created":0,`

func TestRoutes(t *testing.T) {
	f := serve(t, nil)
	wantPrefix(t, f.send("POST", "/v1/query", returnOne), one)
	wantPrefix(t, f.send("POST", "/v1/query", returnOne, "Content-Type", "application/x-www-form-urlencoded"), one)
	wantPrefix(t, f.send("GET", "/healthz", ""), "200")
	wantPrefix(t, f.send("GET", "/readyz", ""), "200")
	wantPrefix(t, f.send("GET", "/v1/query", ""), `405 {"code":"Neo.ClientError.Request.MethodNotAllowed","message":"\"/v1/query\" takes POST, not GET"}`)
	wantPrefix(t, f.send("GET", "/v1/transactions/x/commit", ""), "405")
	wantPrefix(t, f.send("POST", "/v1/schema", ""), "405")
	wantPrefix(t, f.send("POST", "/healthz", ""), "405")
	wantPrefix(t, f.send("POST", "/query", returnOne), `404 {"code":"Neo.ClientError.Request.RouteNotFound"`)
	wantPrefix(t, f.send("POST", "/v1/query", returnOne, "Grpc-Timeout", "soon"), `400 {"code":"Neo.ClientError.Request.Invalid"`)
	wantPrefix(t, f.send("POST", "/v1/query/stream", `{"query": "CREATE ()"}`), "200 {\"columns\":[]}\n{\"summary\":")

	lines := strings.Split(f.send("POST", "/v1/query/stream", `{"query": "UNWIND range(50000, 0, -1) AS n RETURN 1 / n AS x"}`), "\n")
	wantPrefix(t, lines[0], `200 {"columns":["x"]}`)
	wantPrefix(t, lines[len(lines)-2], `{"error":{"code":"Neo.ClientError.Statement.ArithmeticError"`)
}

func TestWebPagesAreKeptOut(t *testing.T) {
	const create, forbidden = `{"query": "CREATE ()"}`, `403 {"code":"Neo.ClientError.Security.Forbidden"`
	for _, insecure := range []bool{false, true} {
		f := serve(t, func(c *Config, _ *handler.Set) { c.Insecure = insecure })
		for _, headers := range [][]string{
			{"Origin", "https://page.example"},
			{"Origin", "null"},
			{"Origin", "http://127.0.0.1:1"},
			{"Sec-Fetch-Site", "cross-site"},
			{"Sec-Fetch-Site", "same-site"},
			{"Host", "rebound.example:7081", "Origin", "http://rebound.example:7081"},
			{"Host", "localhost.rebound.example", "Sec-Fetch-Site", "same-origin"},
		} {
			for _, path := range []string{"/v1/query", "/v1/query/stream", "/v1/transactions"} {
				wantPrefix(t, f.send("POST", path, create, headers...), forbidden)
			}
		}
		wantPrefix(t, f.send("POST", "/v1/query", returnOne, "Host", "sett.example"), map[bool]string{false: forbidden, true: one}[insecure])
		wantPrefix(t, f.send("GET", "/readyz", "", "Host", "sett.example"), "200")
		for _, host := range []string{"localhost:7081", "[::1]:7081", "127.0.0.1"} {
			wantPrefix(t, f.send("POST", "/v1/query", `{"query": "MATCH (n) RETURN count(n) + 1 AS n"}`, "Host", host, "Origin", "http://"+host), one)
		}
	}
}

// Check binds nothing.
func TestOnlyLoopbackWithoutInsecure(t *testing.T) {
	for address, allowed := range map[string]bool{"127.0.0.1:0": true, "[::1]:0": true, "localhost:0": true, ":0": false, "0.0.0.0:0": false, "[::]:0": false} {
		for _, c := range []Config{{GRPC: address}, {HTTP: address}} {
			if err := c.Check(false); (err == nil) != allowed || err != nil && !strings.Contains(err.Error(), "--insecure") {
				t.Errorf("%s gave %v", address, err)
			}
			c.Insecure = true
			if c.Check(false) != nil {
				t.Errorf("%s was refused with --insecure", address)
			}
		}
	}
}

func TestHealthAndReflection(t *testing.T) {
	f := serve(t, nil)
	reflection := must(reflectionpb.NewServerReflectionClient(f.conn).ServerReflectionInfo(t.Context()))
	for _, name := range []string{"sett.v1.CypherService", "sett.v1.SchemaService", "sett.v1.AdminService"} {
		if got := must(healthpb.NewHealthClient(f.conn).Check(t.Context(), &healthpb.HealthCheckRequest{Service: name})); got.GetStatus() != healthpb.HealthCheckResponse_SERVING {
			t.Errorf("%s is %v", name, got)
		}
		_ = reflection.Send(&reflectionpb.ServerReflectionRequest{MessageRequest: &reflectionpb.ServerReflectionRequest_FileContainingSymbol{FileContainingSymbol: name}})
		if got := must(reflection.Recv()); len(got.GetFileDescriptorResponse().GetFileDescriptorProto()) == 0 {
			t.Errorf("reflection on %s gave %v", name, got)
		}
	}
	watch := must(healthpb.NewHealthClient(f.conn).Watch(t.Context(), &healthpb.HealthCheckRequest{}))
	must(watch.Recv())
	over, cancel := context.WithCancel(t.Context())
	cancel()
	f.Drain(over)
	if must(watch.Recv()).GetStatus() != healthpb.HealthCheckResponse_NOT_SERVING {
		t.Error("a server that is stopping says that it serves")
	}
}

func TestAMalformedMessageIsTheClientsFault(t *testing.T) {
	f := serve(t, nil)
	// Its one field has the number of the query.
	notUTF8 := wrapperspb.Bytes([]byte{0xff})
	wantCode(t, f.conn.Invoke(t.Context(), settv1.CypherService_Execute_FullMethodName, notUTF8, new(settv1.ExecuteResponse)), status.RequestInvalidFormat)
	stream := must(f.conn.NewStream(t.Context(), &grpc.StreamDesc{ServerStreams: true}, settv1.CypherService_ExecuteStream_FullMethodName))
	_ = stream.SendMsg(notUTF8)
	wantCode(t, stream.RecvMsg(new(settv1.ExecuteStreamResponse)), status.RequestInvalidFormat)
}

// buggy panics in Begin and after a part of a stream, and answers an empty query with a value that has no JSON.
type buggy struct{ settv1.CypherServiceServer }

func (buggy) Begin(context.Context, *settv1.BeginRequest) (*settv1.BeginResponse, error) {
	panic("a bug")
}

func (buggy) ExecuteStream(_ *settv1.ExecuteStreamRequest, stream settv1.CypherService_ExecuteStreamServer) error {
	_ = stream.Send(&settv1.ExecuteStreamResponse{})
	panic("a bug")
}

func (b buggy) Execute(ctx context.Context, m *settv1.ExecuteRequest) (*settv1.ExecuteResponse, error) {
	if m.GetQuery() == "" {
		return &settv1.ExecuteResponse{Rows: []*settv1.Row{{Values: []*settv1.Value{{}}}}}, nil
	}
	return b.CypherServiceServer.Execute(ctx, m)
}

func TestAPanicFailsOneRequest(t *testing.T) {
	f := serve(t, func(_ *Config, h *handler.Set) { h.Cypher = buggy{h.Cypher} })
	_, err := f.cypher.Begin(t.Context(), &settv1.BeginRequest{})
	wantCode(t, err, status.UnknownError)
	stream := must(f.cypher.ExecuteStream(t.Context(), &settv1.ExecuteStreamRequest{}))
	must(stream.Recv())
	_, err = stream.Recv()
	wantCode(t, err, status.UnknownError)

	const unknown = `{"code":"Neo.DatabaseError.General.UnknownError"`
	wantPrefix(t, f.send("POST", "/v1/transactions", ""), "500 "+unknown)
	wantPrefix(t, f.send("POST", "/v1/query", ""), "500 "+unknown)
	wantPrefix(t, f.send("POST", "/v1/query/stream", ""), "200 {\"columns\":[]}\n{\"error\":"+unknown)
	wantPrefix(t, f.send("POST", "/v1/query", returnOne), one)
}

// flood streams until it is stopped, and reports why.
type flood struct {
	settv1.CypherServiceServer
	stopped chan error
}

func (f flood) ExecuteStream(_ *settv1.ExecuteStreamRequest, stream settv1.CypherService_ExecuteStreamServer) (err error) {
	part := &settv1.ExecuteStreamResponse{Rows: []*settv1.Row{{Values: []*settv1.Value{wire.Encode(value.String(strings.Repeat("x", 1<<20)))}}}}
	for i := 0; i < 1000 && err == nil; i++ {
		err = stream.Send(part)
	}
	f.stopped <- err
	return err
}

func TestAStalledClientIsDropped(t *testing.T) {
	stopped := make(chan error, 1)
	f := serve(t, func(c *Config, h *handler.Set) {
		c.StallTimeout, h.Cypher = 500*time.Millisecond, flood{h.Cypher, stopped}
	})
	post := func(path string, length int) net.Conn {
		conn := must(net.Dial("tcp", f.HTTPAddr()))
		t.Cleanup(func() { _ = conn.Close() })
		fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n{}", path, length)
		return conn
	}
	halfSent := post("/v1/query", 100)
	post("/v1/query/stream", 2)
	must(f.cypher.ExecuteStream(t.Context(), &settv1.ExecuteStreamRequest{}))
	for range 2 {
		if err := <-stopped; !status.Is(err, status.TransactionTerminated) {
			t.Errorf("a stream that nobody read ended with %v", err)
		}
	}
	// A client that is waiting for a slow statement is not stalling.
	const slow = `{"query": "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)", "timeout_ms": 700}`
	wantPrefix(t, f.send("POST", "/v1/query", slow), `400 {"code":"Neo.ClientError.Transaction.TransactionTimedOut"`)
	if reply, _ := io.ReadAll(halfSent); !strings.Contains(string(reply), "--stall-timeout") {
		t.Errorf("a body that never came got %q", reply)
	}
}

func TestABodyOfUnknownLengthIsLimited(t *testing.T) {
	f := serve(t, func(c *Config, _ *handler.Set) { c.MaxRequest = 100 })
	response, err := f.client.Post("http://"+f.HTTPAddr()+"/v1/query", "", io.MultiReader(strings.NewReader(returnOne+strings.Repeat(" ", 100))))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	if body := must(io.ReadAll(response.Body)); !strings.Contains(string(body), "--max-request") {
		t.Errorf("got %s", body)
	}
}

func TestARequestIsMeasuredBeforeItIsDecoded(t *testing.T) {
	f := serve(t, func(c *Config, _ *handler.Set) { c.Limits.QueryMemory = 1 << 20 })
	send := func(p value.Value) error {
		_, err := f.cypher.Execute(t.Context(), &settv1.ExecuteRequest{Query: "RETURN size($p)", Parameters: map[string]*settv1.Value{"p": wire.Encode(p)}})
		return err
	}
	if err := send(value.List(value.Vector(make([]float32, 50_000)), value.List(make([]value.Value, 5000)...))); err != nil {
		t.Error(err)
	}
	wantCode(t, send(value.List(make([]value.Value, 20_000)...)), status.LimitExceeded)
	wantPrefix(t, f.send("POST", "/v1/query", `{"parameters": {"p": [`+strings.Repeat("1,", 20_000)), `400 {"code":"Neo.ClientError.General.LimitExceeded"`)
}

// recording notes the methods that pass through the interceptors.
func recording(seen *sync.Map) func(*Config, *handler.Set) {
	return func(_ *Config, h *handler.Set) {
		unary, stream := h.Unary, h.Stream
		h.Unary = func(ctx context.Context, m any, info *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
			seen.Store(info.FullMethod, true)
			return unary(ctx, m, info, next)
		}
		h.Stream = func(service any, s grpc.ServerStream, info *grpc.StreamServerInfo, next grpc.StreamHandler) error {
			seen.Store(info.FullMethod, true)
			return stream(service, s, info, next)
		}
	}
}

func TestEveryRPCIsIntercepted(t *testing.T) {
	var seen sync.Map
	f := serve(t, recording(&seen))
	for service, info := range f.grpc.GetServiceInfo() {
		for _, method := range info.Methods {
			name := "/" + service + "/" + method.Name
			if strings.HasPrefix(service, "sett.") {
				stream := must(f.conn.NewStream(t.Context(), &grpc.StreamDesc{ServerStreams: true}, name))
				_ = stream.SendMsg(new(settv1.BackupRequest)) // empty, so it is a message of any type
				_ = stream.RecvMsg(new(settv1.RollbackResponse))
				if _, ok := seen.Load(name); !ok {
					t.Errorf("%s skips the interceptors", name)
				}
			}
		}
	}
}

// BenchmarkPointQuery shows what each door adds to a query that costs next to nothing.
func BenchmarkPointQuery(b *testing.B) {
	f := serve(b, nil)
	must(f.cypher.Execute(b.Context(), &settv1.ExecuteRequest{Query: "CREATE INDEX item_id ON :Item(id)"}))
	must(f.cypher.Execute(b.Context(), &settv1.ExecuteRequest{Query: "UNWIND range(1, 1000) AS id CREATE (:Item {id: id, name: 'item ' + id})"}))
	const query = "MATCH (i:Item {id: $id}) RETURN i.name"
	parameters := map[string]*settv1.Value{"id": wire.Encode(value.Int(500))}
	b.Run("health check, the floor of gRPC", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			must(healthpb.NewHealthClient(f.conn).Check(b.Context(), &healthpb.HealthCheckRequest{}))
		}
	})
	b.Run("grpc", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			must(f.cypher.Execute(b.Context(), &settv1.ExecuteRequest{Query: query, Parameters: parameters}))
		}
	})
	b.Run("rest", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if reply := f.send("POST", "/v1/query", `{"query": "`+query+`", "parameters": {"id": 500}}`); !strings.Contains(reply, "item 500") {
				b.Fatal(reply)
			}
		}
	})
}
