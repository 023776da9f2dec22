// Package service puts a database on the network. It is part of the supported Go API, for a program that builds a server
// of its own, as one with its own [Config.Authenticators] must.
//
// A door is a listener with its protocol. Each only translates. All ask package auth who is calling, and
// leave what that caller may do to the engine, so a rule that is written once holds everywhere:
//
//	gRPC ---> internal/grpcdoor --\
//	                               +--> interceptors --> internal/handler --> engine
//	HTTP ---> internal/rest ------/                                            ^  ^
//	            \-> internal/neo4jhttp ---------------------------------------/   |
//	Bolt ---> internal/bolt ------------------------------------------------------/
//
// REST calls the handlers in process, with no second hop and no protobuf encoding. A handler returns a
// status.Error, which the door turns into its own form by the table in package wire. Package plainjson is
// the JSON of REST, and internal/connection counts the connections of all doors together.
//
// To add an RPC, declare it in proto/, with its route in routes.yaml, and implement it in internal/handler.
// If it has a route, add it to internal/rest's intercepted.go and openapi.go. Then give it a row in
// access_test.go, which fails until it has one.
//
// The caller opens the database, calls [Start], and later stops in this order: [Server.Drain], so that
// requests can finish; the database's Close, which fails those that have not; [Server.Close].
package service
