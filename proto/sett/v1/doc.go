// Package settv1 is Sett's gRPC API, generated from the .proto files beside it by `make generate`.
// It is part of the supported Go API: fields and RPCs are added, and none is changed or removed.
//
// [CypherServiceClient] runs statements and transactions, [SchemaServiceClient] reads the schema and
// [AdminServiceClient] takes backups. A failed call has an [Error] among the details of its status.
package settv1
