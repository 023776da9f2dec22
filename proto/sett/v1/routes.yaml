# The REST route of each RPC that has one, but for those of BlobService, whose bodies are not messages.
type: google.api.Service
config_version: 3

http:
  rules:
    - selector: sett.v1.CypherService.Execute
      post: /v1/query
      body: "*"
    - selector: sett.v1.CypherService.ExecuteStream
      post: /v1/query/stream
      body: "*"
    - selector: sett.v1.CypherService.Explain
      post: /v1/explain
      body: "*"
    - selector: sett.v1.CypherService.Begin
      post: /v1/transactions
      body: "*"
    - selector: sett.v1.CypherService.Commit
      post: /v1/transactions/{transaction_id}/commit
      body: "*"
    - selector: sett.v1.CypherService.Rollback
      post: /v1/transactions/{transaction_id}/rollback
      body: "*"
    - selector: sett.v1.SchemaService.GetSchema
      get: /v1/schema
