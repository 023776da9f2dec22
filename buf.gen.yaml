version: v2
plugins:
  - local: bin/tools/protoc-gen-go
    out: proto
    opt: paths=source_relative
  - local: bin/tools/protoc-gen-go-grpc
    out: proto
    opt: paths=source_relative
  - local: bin/tools/protoc-gen-grpc-gateway
    out: proto
    opt:
      - paths=source_relative
      - grpc_api_configuration=proto/sett/v1/routes.yaml
