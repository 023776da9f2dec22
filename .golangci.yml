version: "2"

run:
  build-tags: [invariants]

linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, intrange, misspell, nilerr, nolintlint, revive, unconvert]
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: context-as-argument
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
        - name: var-naming
    # Imports point one way. Tests may reach further, to run against the real engine.
    #
    #   cmd -> service -> engine -> advisor ------------------> cypher
    #                           \-> ddl -> indexes -> storage -> cypher
    depguard:
      rules:
        cypher:
          list-mode: lax
          files: ["${base-path}/cypher/**", "!$test"]
          deny: &project [{pkg: github.com/settdb/sett, desc: "imports point one way: see docs/architecture.md"}]
          allow: [github.com/settdb/sett/cypher]
        storage:
          list-mode: lax
          files: ["${base-path}/storage/**", "!$test"]
          deny: *project
          allow: [github.com/settdb/sett/cypher, github.com/settdb/sett/storage]
        indexes:
          list-mode: lax
          files: ["${base-path}/indexes/**", "!$test"]
          deny: *project
          allow: [github.com/settdb/sett/cypher, github.com/settdb/sett/storage, github.com/settdb/sett/indexes]
        ddl:
          list-mode: lax
          files: ["${base-path}/ddl/**", "!$test"]
          deny: *project
          allow:
            - github.com/settdb/sett/cypher
            - github.com/settdb/sett/storage
            - github.com/settdb/sett/indexes
            - github.com/settdb/sett/ddl
        advisor:
          list-mode: lax
          files: ["${base-path}/advisor/**", "!$test"]
          deny: *project
          allow: [github.com/settdb/sett/cypher, github.com/settdb/sett/advisor]
        engine:
          list-mode: lax
          files: ["${base-path}/engine/**", "!$test"]
          deny:
            - {pkg: github.com/settdb/sett/service, desc: "the engine knows no door"}
            - {pkg: github.com/settdb/sett/proto, desc: "the engine knows no door"}
            - {pkg: github.com/settdb/sett/cmd, desc: "the engine knows no door"}
        service:
          list-mode: lax
          files: ["${base-path}/service/**", "!$test"]
          deny: *project
          allow:
            - github.com/settdb/sett/cypher
            - github.com/settdb/sett/engine
            - github.com/settdb/sett/proto
            - github.com/settdb/sett/service
        client:
          list-mode: lax
          files: ["${base-path}/clients/go/**", "!$test"]
          deny: [{pkg: github.com/settdb/sett, desc: "the Go client links none of the server"}]
          allow:
            - github.com/settdb/sett/cypher/status
            - github.com/settdb/sett/cypher/value
            - github.com/settdb/sett/proto
            - github.com/settdb/sett/service/wire
        # The benchmarks use Badger and Bleve as peers.
        badger:
          list-mode: lax
          files: ["$all", "!${base-path}/storage/internal/kv/*.go", "!${base-path}/bench/*.go"]
          deny: [{pkg: github.com/dgraph-io/badger, desc: "only storage/internal/kv imports Badger"}]
        bleve:
          list-mode: lax
          files: ["$all", "!${base-path}/indexes/text/**", "!${base-path}/bench/*.go"]
          deny: [{pkg: github.com/blevesearch, desc: "only indexes/text imports Bleve"}]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/settdb/sett]
