package service

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"
)

func basic(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

func statements(queries ...string) string {
	list := []object{}
	for _, query := range queries {
		list = append(list, object{"statement": query})
	}
	return string(must(json.Marshal(object{"statements": list})))
}

// exchange checks a reply, given as its status and body with … for any string's content, and # for an id.
func (f fixture) exchange(t *testing.T, method, path, authorization, body, want string) http.Header {
	t.Helper()
	request := must(http.NewRequest(method, "http://"+f.HTTPAddr()+path, strings.NewReader(body)))
	request.Header = http.Header{"Authorization": {authorization}, "Accept": {"application/json; charset=UTF-8"}, "Content-Type": {"application/json"}}
	response, err := f.client.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	reply := must(io.ReadAll(response.Body))
	pattern := strings.NewReplacer("…", `(?:[^"\\]|\\.)*`, "#", `\d+`, "HOST", "http://"+f.HTTPAddr(), "\n", "", "\t", "").Replace(regexp.QuoteMeta(want))
	got := strings.TrimSpace(fmt.Sprintf("%d %s", response.StatusCode, reply))
	if !regexp.MustCompile("^"+pattern+"$").MatchString(got) || len(reply) > 0 && !json.Valid(reply) || response.Header.Get("Content-Type") != "application/json" {
		t.Errorf("%s %s %s\n got %.2000s\nwant %s", method, path, body, got, want)
	}
	return response.Header
}

// TestTransactionalEndpoint has a subtest for each exchange in chapter 18 of Neo4j's 3.3 developer manual.
func TestTransactionalEndpoint(t *testing.T) {
	const (
		id       = `{"columns":["id(n)"],"data":[{"row":[#],"meta":[null]}]`
		node     = `{"id":#,"type":"node","deleted":false}`
		named    = `{"columns":["n"],"data":[{"row":[{"name":"My Node"}],"meta":[` + node + `]}]}`
		withName = `{"statement": "CREATE (n {props}) RETURN n", "parameters": {"props": {"name": "My Node"}}}`
		notice   = `,"notifications":[{"code":"Neo.ClientNotification.Statement.FeatureDeprecationWarning","severity":"WARNING","title":"…","description":"…","position":{"offset":10,"line":1,"column":11}}]`
		open     = `"transaction":{"expires":"…, # … +0000"},`
		invalid  = `"errors":[{"code":"Neo.ClientError.Statement.SyntaxError","message":"… (line 1, column 1)"}]}`
		gone     = `404 {"errors":[{"code":"Neo.ClientError.Transaction.TransactionNotFound","message":"…"}]}`
	)
	f := serve(t, nil)
	for _, root := range []string{"/db/data/transaction", "/db/neo4j/tx", "/db/sett/tx"} {
		post := func(t *testing.T, path, body, want string) http.Header {
			t.Helper()
			return f.exchange(t, "POST", path, "", body, want)
		}
		begin := func(t *testing.T) string {
			header := post(t, root, statements("CREATE (:Pending)"), `201 {"results":[{"columns":[],"data":[]}],"commit":"…",`+open+`"errors":[]}`)
			return strings.TrimPrefix(header.Get("Location"), "http://"+f.HTTPAddr())
		}
		ended := func(t *testing.T, tx, kept string) {
			t.Helper()
			post(t, tx, statements(), gone)
			post(t, root+"/commit", statements("MATCH (n:Pending) DELETE n RETURN count(*) AS n"), `200 {"results":[{"columns":["n"],"data":[{"row":[`+kept+`],"meta":[null]}]}],"errors":[]}`)
		}
		noticed := strings.TrimSuffix(named, "}") + notice + "}"

		t.Run("18.1 streaming", func(t *testing.T) {
			got := f.send("POST", root+"/commit", statements("UNWIND range(9999, 0, -1) AS n RETURN 1 / n"), "X-Stream", "true")
			if reply := decode(got[4:]); len(dig(dig(reply, "results").([]any)[0], "data").([]any)) != 9999 || !strings.Contains(got, "ArithmeticError") {
				t.Errorf("got %.200s", got)
			}
		})
		t.Run("18.2 begin and commit", func(t *testing.T) {
			post(t, root+"/commit", statements("CREATE (n) RETURN id(n)"), `200 {"results":[`+id+`}],"errors":[]}`)
		})
		t.Run("18.3 several statements", func(t *testing.T) {
			post(t, root+"/commit", `{"statements": [{"statement": "CREATE (n) RETURN id(n)"}, `+withName+`]}`, `200 {"results":[`+id+`},`+noticed+`],"errors":[]}`)
		})
		t.Run("18.4 begin", func(t *testing.T) {
			header := post(t, root, `{"statements": [`+withName+`]}`, `201 {"results":[`+noticed+`],"commit":"HOST`+root+`/…/commit",`+open+`"errors":[]}`)
			wantPrefix(t, header.Get("Location"), "http://"+f.HTTPAddr()+root+"/")
		})
		t.Run("18.5 to 18.7 run, keep alive and commit", func(t *testing.T) {
			tx := begin(t)
			post(t, tx, statements("CREATE (n) RETURN n"), `200 {"results":[{"columns":["n"],"data":[{"row":[{}],"meta":[`+node+`]}]}],"commit":"HOST`+tx+`/commit",`+open+`"errors":[]}`)
			post(t, tx, statements(), `200 {"results":[],"commit":"HOST`+tx+`/commit",`+open+`"errors":[]}`)
			if expires := dig(decode(f.send("POST", tx, "")[4:]), "transaction", "expires").(string); !must(time.Parse(time.RFC1123Z, expires)).After(time.Now()) {
				t.Errorf("it expires at %s", expires)
			}
			post(t, tx+"/commit", statements("CREATE (n) RETURN id(n)"), `200 {"results":[`+id+`}],"errors":[]}`)
			ended(t, tx, "1")
		})
		t.Run("18.8 roll back", func(t *testing.T) {
			tx := begin(t)
			f.exchange(t, "DELETE", tx, "", "", `200 {"results":[],"errors":[]}`)
			ended(t, tx, "0")
		})
		t.Run("18.9 statistics", func(t *testing.T) {
			post(t, root+"/commit", `{"statements": [{"statement": "CREATE (n) RETURN id(n)", "includeStats": true}]}`, `200 {"results":[`+id+`,"stats":{
				"contains_updates":true,"nodes_created":1,"nodes_deleted":0,"properties_set":0,"relationships_created":0,"relationship_deleted":0,
				"labels_added":0,"labels_removed":0,"indexes_added":0,"indexes_removed":0,"constraints_added":0,"constraints_removed":0}}],"errors":[]}`)
		})
		t.Run("18.10 graph format", func(t *testing.T) {
			const query = "CREATE (bike:Bike {weight: 10}) CREATE (front:Wheel {spokes: 3}) CREATE (back:Wheel {spokes: 32}) " +
				"CREATE p1 = (bike)-[:HAS {position: 1}]->(front) CREATE p2 = (bike)-[:HAS {position: 2}]->(back) RETURN bike, p1, p2"
			const path = `[` + node + `,{"id":#,"type":"relationship","deleted":false},` + node + `]`
			post(t, root+"/commit", `{"statements": [{"statement": "`+query+`", "resultDataContents": ["row", "graph"]}]}`, `200 {"results":[{"columns":["bike","p1","p2"],"data":[{
				"row":[{"weight":10},[{"weight":10},{"position":1},{"spokes":3}],[{"weight":10},{"position":2},{"spokes":32}]],"meta":[`+node+`,`+path+`,`+path+`],
				"graph":{"nodes":[{"id":"#","labels":["Bike"],"properties":{"weight":10}},{"id":"#","labels":["Wheel"],"properties":{"spokes":3}},
				{"id":"#","labels":["Wheel"],"properties":{"spokes":32}}],"relationships":[
				{"id":"#","type":"HAS","startNode":"#","endNode":"#","properties":{"position":1}},
				{"id":"#","type":"HAS","startNode":"#","endNode":"#","properties":{"position":2}}]}}]}],"errors":[]}`)
		})
		t.Run("18.11 an error at the commit", func(t *testing.T) {
			tx := begin(t)
			post(t, tx+"/commit", statements("This is not Cypher."), `200 {"results":[],`+invalid)
			ended(t, tx, "0")
		})
		t.Run("18.12 an error in an open transaction", func(t *testing.T) {
			tx := begin(t)
			post(t, tx, statements("This is not Cypher."), `200 {"results":[],"commit":"HOST`+tx+`/commit",`+invalid)
			ended(t, tx, "0")
		})
		t.Run("a bad body or statement undoes the rest", func(t *testing.T) {
			for _, body := range []string{`{"statements": [`, `[]`, `{"query": "RETURN 1"}`, `{"statements": [{}]}`, `{"statements": [{"statement": "RETURN 1", "resultDataContents": ["rest"]}]}`} {
				tx := begin(t)
				post(t, tx+"/commit", body, `200 {"results":[],"errors":[{"code":"Neo.ClientError.Request.InvalidFormat","message":"…"}]}`)
				post(t, root+"/commit", statements("CREATE (:Pending)", "This is not Cypher."), `200 {"results":[{"columns":[],"data":[]}],`+invalid)
				ended(t, tx, "0")
			}
		})
	}
	f.exchange(t, "POST", "/db/other/tx/commit", "", statements(), `404 {"errors":[{"code":"Neo.ClientError.Database.DatabaseNotFound","message":"…"}]}`)
	f.exchange(t, "POST", "/db/neo4j/tx/commit", "", `{"statements": [{"statement": "RETURN $m AS m, date('2026-03-15') AS d, point({x: 1, y: 2}) AS p", "parameters": {"m": {"$type": "date"}}}]}`,
		`200 {"results":[{"columns":["m","d","p"],"data":[{"row":[{"$type":"date"},"2026-03-15",{"type":"Point","coordinates":[1.0,2.0],"crs":{"srid":7203,"name":"cartesian"}}],
		"meta":[null,{"type":"date"},{"type":"point"}]}]}],"errors":[]}`)
	wantPrefix(t, f.send("POST", "/db/neo4j/tx/commit", statements("CREATE ()"), "Access-Mode", "READ"), `200 {"results":[],"errors":[{"code":"Neo.ClientError.Statement.AccessMode"`)
	for _, headers := range [][]string{{"Origin", "https://page.example"}, {"Host", "rebound.example"}} {
		wantPrefix(t, f.send("POST", "/db/neo4j/tx/commit", statements("CREATE ()"), headers...), `403 {"errors":[{"code":"Neo.ClientError.Security.Forbidden"`)
	}
}

// TestUserRoutes has each exchange in chapter 19 of the same manual.
func TestUserRoutes(t *testing.T) {
	const (
		unauthorized = `401 {"errors":[{"code":"Neo.ClientError.Security.Unauthorized","message":"…"}]}`
		changeAt     = `"password_change":"HOST/user/neo4j/password"`
		discovery    = `200 {"transaction":"HOST/db/data/transaction","neo4j_version":"5.26.0"}`
	)
	f, _ := serveAfter(t, nil, "CREATE USER neo4j SET PASSWORD 'the first one'")
	first, second := basic("neo4j", "the first one"), basic("neo4j", "the second one")
	for _, e := range []struct{ name, method, path, authorization, body, want string }{
		{"19.1.1 no login", "GET", "/db/data/", "", "", unauthorized},
		{"19.1.3 a wrong login", "POST", "/db/data/", second, "", unauthorized},
		{"19.1.4 a required change", "GET", "/db/data/", first, "", `403 {` + changeAt + `,"errors":[{"code":"Neo.ClientError.Security.Forbidden","message":"…"}]}`},
		{"19.2.2 status at first", "GET", "/user/neo4j", first, "", `200 {"password_change_required":true,` + changeAt + `,"username":"neo4j"}`},
		{"the same password", "POST", "/user/neo4j/password", first, `{"password": "the first one"}`, `400 {"errors":[{"code":"…ArgumentError","message":"…must differ…"}]}`},
		{"no password", "POST", "/user/neo4j/password", first, `{"password": 5}`, `400 {"errors":[{"code":"…InvalidFormat","message":"…"}]}`},
		{"19.2.3 a change", "POST", "/user/neo4j/password", first, `{"password": "the second one"}`, "200"},
		{"the old password", "GET", "/user/neo4j", first, "", unauthorized},
		{"19.1.2 and 19.2.1 status", "GET", "/user/neo4j", second, "", `200 {"password_change_required":false,` + changeAt + `,"username":"neo4j"}`},
		{"after the change", "GET", "/db/data/", second, "", discovery},
	} {
		t.Run(e.name, func(t *testing.T) {
			if got := f.exchange(t, e.method, e.path, e.authorization, e.body, e.want).Get("WWW-Authenticate"); (got == `Basic realm="Neo4j"`) != (e.want == unauthorized) {
				t.Errorf("WWW-Authenticate is %q", got)
			}
		})
	}
	t.Run("19.3 no users", func(t *testing.T) { serve(t, nil).exchange(t, "GET", "/db/data/", "", "", discovery) })
}
