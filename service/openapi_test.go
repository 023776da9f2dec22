package service

import (
	"encoding/json"
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

type object = map[string]any

func decode(text string) (v any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	must(0, decoder.Decode(&v))
	return v
}

func dig(v any, keys ...string) any {
	for _, key := range keys {
		o, _ := v.(object)
		v = o[key]
	}
	return v
}

func jsonType(v any) string {
	if n, ok := v.(json.Number); ok && !strings.ContainsAny(string(n), ".eE") {
		return "integer"
	}
	return map[string]string{
		"<nil>": "null", "bool": "boolean", "string": "string", "json.Number": "number", "[]interface {}": "array", "map[string]interface {}": "object",
	}[fmt.Sprintf("%T", v)]
}

// conforms is JSON Schema for the keywords that the document uses. Any other keyword is a panic, not a pass.
func conforms(document, schema, v any) bool {
	holds := func(schema, v any) bool { return conforms(document, schema, v) }
	if allowed, ok := schema.(bool); ok {
		return allowed
	}
	fields, _ := v.(object)
	for keyword, argument := range schema.(object) {
		list, _ := argument.([]any)
		ok := true
		switch keyword {
		case "description", "format":
		case "$ref":
			ok = holds(dig(document, strings.Split(argument.(string), "/")[1:]...), v)
		case "type":
			ok = jsonType(v) == argument
		case "const":
			ok = v == argument
		case "enum":
			ok = slices.Contains(list, v)
		case "anyOf", "oneOf":
			matches := len(slices.DeleteFunc(slices.Clone(list), func(s any) bool { return !holds(s, v) }))
			ok = matches == 1 || matches > 1 && keyword == "anyOf"
		case "items":
			items, _ := v.([]any)
			ok = !slices.ContainsFunc(items, func(item any) bool { return !holds(argument, item) })
		case "required":
			ok = !slices.ContainsFunc(list, func(name any) bool { _, has := fields[name.(string)]; return !has })
		case "properties", "additionalProperties":
			for name, field := range fields {
				if declared := dig(schema, "properties", name); declared != nil && keyword == "properties" {
					ok = ok && holds(declared, field)
				} else if declared == nil && keyword == "additionalProperties" {
					ok = ok && holds(argument, field)
				}
			}
		default:
			panic("the test does not know the keyword " + keyword)
		}
		if !ok {
			return false
		}
	}
	return true
}

// blobRoutes is how many routes are served by hand, and so are not in routes.yaml.
const blobRoutes = 4

var rule = regexp.MustCompile(`selector: (\S+)\.(\w+)\n\s+(\w+): (\S+)`)

func TestOpenAPIDescribesWhatIsSent(t *testing.T) {
	var intercepted sync.Map
	f := serve(t, recording(&intercepted))
	document := decode(strings.TrimPrefix(f.send("GET", "/openapi.json", ""), "200 "))
	exchange := func(method, route, id, body, wantStatus string) any {
		t.Helper()
		operation := dig(document, "paths", route, strings.ToLower(method))
		code, reply, _ := strings.Cut(f.send(method, strings.NewReplacer("{transaction_id}", id, "{id}", id).Replace(route), body), " ")
		if code != wantStatus {
			t.Fatalf("%s %s gave %s %s", route, body, code, reply)
		}
		if body != "" && !conforms(document, dig(operation, "requestBody", "content", "application/json", "schema"), decode(body)) {
			t.Errorf("%s accepts what its schema does not: %s", route, body)
		}
		if code != "200" {
			code = "default"
		}
		for _, content := range dig(operation, "responses", code, "content").(object) {
			for line := range strings.Lines(reply) {
				if !conforms(document, dig(content, "schema"), decode(line)) {
					t.Errorf("%s sends what its schema does not allow: %s", route, line)
				}
			}
		}
		return decode(reply)
	}
	const everything = `CREATE p = (a:A {d: date()})-[r:R {n: 1}]->() RETURN p, a, r, null, true, toInt('1'), 0.0 / 0.0, [1.5], {k: 'v'}, point({x: 1, y: 2, z: 3}), duration('P1D')`
	for _, route := range []string{"/v1/query", "/v1/query/stream", "/v1/explain"} {
		exchange("POST", route, "", `{"query": "`+everything+`"}`, "200")
		exchange("POST", route, "", `{"query": "`+everything+`", "typed": true, "timeout_ms": 60000}`, "200")
		exchange("POST", route, "", `{"query": "EXPLAIN MATCH (a:A {d: $d}), (b) RETURN a", "parameters": {"d": {"$type": "date", "value": "2026-03-15"}}}`, "200")
		exchange("POST", route, "", `{"query": "RETURN ("}`, "400")
	}
	exchange("POST", "/v1/query", "", `{"query": "PROFILE MATCH (a:A) RETURN a"}`, "200")
	exchange("POST", "/v1/query/stream", "", `{"query": "UNWIND range(5000, 0, -1) AS n RETURN 1 / n"}`, "200")
	for _, end := range []string{"commit", "rollback"} {
		id := dig(exchange("POST", "/v1/transactions", "", `{"read_only": true}`, "200"), "transaction_id").(string)
		exchange("POST", "/v1/transactions/{transaction_id}/"+end, id, "", "200")
	}
	exchange("POST", "/v1/transactions/{transaction_id}/commit", "unknown", "", "404")
	exchange("POST", "/v1/query", "", `{"query": "CREATE UNIQUE INDEX b_id ON :B(id)"}`, "200")
	exchange("POST", "/v1/query", "", `{"query": "CREATE NODE TYPE C WITH (id: INT)"}`, "200")
	schema := exchange("GET", "/v1/schema", "", "", "200")
	if len(dig(schema, "statements").([]any)) != 2 || dig(dig(schema, "indexes").([]any)[0], "name") != "b_id" || len(dig(schema, "node_types").([]any)) != 1 {
		t.Errorf("the schema is %v", schema)
	}
	blob := "/v1/blobs/" + dig(exchange("POST", "/v1/blobs", "", "", "200"), "id").(string)
	wantPrefix(t, f.send("GET", blob, ""), "200")
	exchange("GET", "/v1/blobs/{id}/metadata", path.Base(blob), "", "200")
	exchange("DELETE", "/v1/blobs/{id}", path.Base(blob), "", "200")
	exchange("GET", "/v1/blobs/{id}", path.Base(blob), "", "404")
	exchange("GET", "/healthz", "", "", "200")
	exchange("GET", "/readyz", "", "", "200")

	if commit := dig(document, "components", "schemas", "CommitResponse"); conforms(document, commit, object{"other": true}) || conforms(document, commit, object{"timestamp": true}) {
		t.Error("the schemas allow anything")
	}
	rules := rule.FindAllStringSubmatch(string(must(os.ReadFile("../proto/sett/v1/routes.yaml"))), -1)
	for _, r := range rules {
		if dig(document, "paths", r[4], r[3], "operationId") != r[2] {
			t.Errorf("the document lacks %s %s", r[3], r[4])
		}
		if _, ok := intercepted.Load("/" + r[1] + "/" + r[2]); !ok {
			t.Errorf("%s was not tried above, or skips the interceptors", r[4])
		}
	}
	operations := 0
	for _, methods := range dig(document, "paths").(object) {
		operations += len(methods.(object))
	}
	if operations != len(rules)+blobRoutes+2 {
		t.Errorf("the document has %d operations, for %d routes, those of blobs and two probes", operations, len(rules))
	}
}
