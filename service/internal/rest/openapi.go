package rest

import (
	"encoding/json"
	"net/http"
	"path"
	"regexp"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
)

// route describes one rule of routes.yaml. A test holds the two together.
type route struct {
	method, path string
	rpc          protoreflect.MethodDescriptor
	summary      string
}

var routes = func() []route {
	cypher := settv1.File_sett_v1_cypher_proto.Services().ByName("CypherService").Methods().ByName
	schema := settv1.File_sett_v1_schema_proto.Services().ByName("SchemaService").Methods().ByName
	return append([]route{
		{http.MethodPost, "/v1/query", cypher("Execute"), "Run a statement and return its whole result"},
		{http.MethodPost, streamPath, cypher("ExecuteStream"), "Run a statement and stream its rows"},
		{http.MethodPost, "/v1/explain", cypher("Explain"), "Plan a statement and advise on it, without running it"},
		{http.MethodPost, "/v1/transactions", cypher("Begin"), "Open a transaction"},
		{http.MethodPost, "/v1/transactions/{transaction_id}/commit", cypher("Commit"), "Commit a transaction"},
		{http.MethodPost, "/v1/transactions/{transaction_id}/rollback", cypher("Rollback"), "Roll a transaction back"},
		{http.MethodGet, "/v1/schema", schema("GetSchema"), "List the indexes, constraints, types and triggers"},
	}, blobRoutes()...)
}()

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

// methodsOf returns the methods that a path takes, as the Allow header lists them.
func methodsOf(requested string) string {
	var methods []string
	for _, r := range routes {
		if matches, _ := path.Match(pathParameter.ReplaceAllString(r.path, "*"), requested); matches {
			methods = append(methods, r.method)
		}
	}
	return strings.Join(methods, ", ")
}

type object = plainjson.Schema

// openAPI returns the OpenAPI document of the routes.
func openAPI() ([]byte, error) {
	schemas := plainjson.Schemas{}
	reply := func(m proto.Message) object { return schemas.Reply(m.ProtoReflect().Descriptor()) }
	only := func(key string, schema object) object { return plainjson.Object(object{key: schema}, key) }
	failure := response("The request failed", jsonType, reply(&settv1.Error{}))
	schemas["StreamLine"] = object{"oneOf": []object{
		only("columns", object{"type": "array", "items": object{"type": "string"}}),
		only("row", reply(&settv1.Row{})),
		only("summary", reply(&settv1.Summary{})),
		only("error", reply(&settv1.Error{})),
	}}

	paths := map[string]object{}
	for _, r := range routes {
		operation := r.operation(schemas)
		success := describeBlobRoute(r, operation, schemas)
		if success == nil {
			success = r.success(schemas)
		}
		operation["responses"] = object{"200": success, "default": failure}
		if paths[r.path] == nil {
			paths[r.path] = object{}
		}
		paths[r.path][strings.ToLower(r.method)] = operation
	}
	for name, summary := range map[string]string{"healthz": "Whether the process is alive", "readyz": "Whether the server takes requests"} {
		paths["/"+name] = object{"get": object{"operationId": name, "summary": summary, "security": []object{}, "responses": object{
			"200": response("Yes", jsonType, only("status", object{"const": "ok"})), "default": failure,
		}}}
	}
	document, err := json.MarshalIndent(object{
		"openapi":  "3.1.0",
		"info":     object{"title": "Sett", "version": "v1", "description": "Cypher over HTTP, in plain JSON."},
		"paths":    paths,
		"security": []object{{"password": []string{}}, {"token": []string{}}, {}}, // a server with no users takes neither
		"components": object{"schemas": schemas, "securitySchemes": object{
			"password": object{"type": "http", "scheme": "basic"}, "token": object{"type": "http", "scheme": "bearer", "bearerFormat": "JWT"},
		}},
	}, "", "  ")
	return append(document, '\n'), err
}

func (r route) operation(schemas plainjson.Schemas) object {
	operation := object{"operationId": r.rpc.Name(), "summary": r.summary, "tags": []any{r.rpc.Parent().Name()}}
	var parameters []object
	for _, match := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		parameters = append(parameters, object{"name": match[1], "in": "path", "required": true, "schema": object{"type": "string"}})
	}
	if parameters != nil {
		operation["parameters"] = parameters
	}
	if input := r.rpc.Input(); r.method == http.MethodPost && !r.rpc.IsStreamingClient() && input.Fields().Len() > len(parameters) {
		hasQuery := input.Fields().ByName("query") != nil
		operation["requestBody"] = object{"required": hasQuery, "content": object{jsonType: object{"schema": schemas.Request(input)}}}
		if hasQuery {
			schemas[string(input.Name())]["required"] = []string{"query"}
		}
	}
	return operation
}

func (r route) success(schemas plainjson.Schemas) object {
	if r.path == streamPath {
		return response("One object a line, each of this schema: the columns, the rows, and last the summary or an error. "+
			"A reply that ends in neither was cut off.", linesType, plainjson.Ref("StreamLine"))
	}
	return response("Done", jsonType, schemas.Reply(r.rpc.Output()))
}

func response(description, contentType string, schema object) object {
	return object{"description": description, "content": object{contentType: object{"schema": schema}}}
}
