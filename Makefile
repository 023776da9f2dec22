# run, build and test need only Go and make. The other tools are pinned in tools/go.mod.

export CGO_ENABLED := 0

TEST    := go test -tags invariants
TOOLS   := $(CURDIR)/bin/tools
PLUGINS := $(addprefix $(TOOLS)/,protoc-gen-go protoc-gen-go-grpc protoc-gen-grpc-gateway)
DRIVERS := $(CURDIR)/bin/drivers
CLIENTS := $(CURDIR)/bin/clients
CONSOLE := service/console
# This is the last file that the bundler writes.
BUNDLE  := $(CONSOLE)/static/bundle/licences.txt
NPM_CI  := npm ci --ignore-scripts --prefer-offline --loglevel=error
MODULES := . bench deploy tools
# The latest release, where its source is unpacked, and the packages that programs may import.
RELEASE   := $(shell cat e2e/compat/RELEASE 2>/dev/null)
RELEASED  := $(CURDIR)/bin/release/$(RELEASE)
SUPPORTED := clients/go engine cypher/value indexes indexes/indextest proto/sett/v1 service service/auth

# With TINY=1, tests and the servers that they start have segments of four ids, a merge after nearly every commit, and
# runs of tiny blocks for every index. Every import is then loaded directly.
ifdef TINY
export INVARIANTS_LEAST := segment.bits,merge.mostKeys,tree.fewestInRun,packed.blockBytes,packed.fewestMerged,importer.fewestDirect
endif

.DEFAULT_GOAL := build
.PHONY: run build console test drivers drivers-install race lint generate bench bench-peers bench-large tck fuzz mutants differential crash chaos help
.PHONY: clients clients-install clients-python clients-typescript clients-console
.PHONY: compat compat-go compat-protos compat-binaries compat-clients compat-record

run: build ## Build the server and start it on ./data; ARGS holds its flags
	exec bin/settd $(ARGS)

build: console ## Write bin/settd and bin/sett
	go build -o bin/settd ./cmd/server
	go build -o bin/sett ./cmd/sett

console: ## Bundle the web console, where npm is present
	@command -v npm >/dev/null && $(MAKE) -s $(BUNDLE) || \
		echo 'The web console could not be bundled: that takes Node.js 20 or later, with npm. All else works without it.' >&2

test: ## Run the tests
	$(TEST) ./...

clients-install: $(CLIENTS)/installed clients/typescript/node_modules/.all $(CONSOLE)/node_modules/.all

clients: clients-install ## Build, lint and test the client packages and the console, which need Python, Node and Chromium
	rm -rf $(CLIENTS)/packages clients/typescript/dist && mkdir $(CLIENTS)/packages
	$(MAKE) -s -j2 clients-python clients-typescript clients-console
	$(TEST) ./clients -count=1 -v -built $(CLIENTS)

clients-python:
	$(CLIENTS)/venv/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir $(CLIENTS)/packages ./clients/python
	cd clients/python && $(CLIENTS)/venv/bin/ruff check --no-cache && $(CLIENTS)/venv/bin/ruff format --no-cache --diff
	cd clients/python && $(CLIENTS)/venv/bin/mypy --cache-dir /dev/null

# Packing generates the messages, and runs tsc.
clients-typescript:
	cd clients/typescript && npm pack --loglevel=error --pack-destination $(CLIENTS)/packages && npm run --silent lint

clients-console: $(BUNDLE)
	cd $(CONSOLE) && npm run --silent lint

drivers-install: $(DRIVERS)/installed

drivers: drivers-install ## Lint and run the tests of Neo4j's drivers and langchain-neo4j, which need Python and Node
	cp e2e/drivers/*.js $(DRIVERS)
	cd $(DRIVERS) && node_modules/.bin/eslint *.js
	$(DRIVERS)/venv/bin/ruff check --no-cache e2e/drivers bench/peers
	$(DRIVERS)/venv/bin/ruff format --no-cache --diff e2e/drivers bench/peers
	$(DRIVERS)/venv/bin/mypy --cache-dir /dev/null --disallow-untyped-defs --ignore-missing-imports bench/peers
	$(TEST) ./e2e/drivers -count=1 -installed $(DRIVERS)

race: ## Run the short tests under the race detector, which needs a C compiler
	CGO_ENABLED=1 $(TEST) -race -short -timeout 20m ./...

lint: $(TOOLS)/golangci-lint $(TOOLS)/buf ## Lint the Go code, with its tests, and the protos
	for module in $(MODULES); do \
		(cd $$module && $(TOOLS)/golangci-lint run --allow-serial-runners ./...) || exit; \
	done
	cd tools && go run ./ifinit $(CURDIR)
	$(TOOLS)/buf lint
	$(TOOLS)/buf format --diff --exit-code

compat: compat-go compat-protos compat-binaries compat-clients ## Check that the releases' programs and data still work; needs git's history, Python and Node

compat-go: $(RELEASED)/go.mod
	cd tools && go run ./apicheck $(RELEASED) $(CURDIR) $(SUPPORTED)

compat-protos: $(RELEASED)/go.mod $(TOOLS)/buf
	$(TOOLS)/buf breaking --against $(RELEASED)

compat-binaries:
	$(TEST) ./e2e/compat

compat-clients: clients/typescript/node_modules/.all
	$(TEST) ./e2e/compat -count=1 -run Clients -clients

compat-record: $(RELEASED)/go.mod clients/typescript/node_modules/.all ## Record what the release in e2e/compat/RELEASE offers and stores
	cd $(RELEASED) && go build -buildvcs=false -o bin/settd ./cmd/server && go build -buildvcs=false -o bin/sett ./cmd/sett
	$(TEST) ./e2e/compat -count=1 -run '^TestRecord' -record $(RELEASED)

generate: $(TOOLS)/buf $(PLUGINS) ## Generate Go from the protos
	$(TOOLS)/buf generate

bench: ## Run the benchmarks
	cd bench && go run .

bench-peers: ## Measure Sett beside other databases, at scale and under a long load; needs Java, Maven and Python
	cd bench && go run . peers scale soak

bench-large: ## Measure large graphs, stalls of small writes, and Sett against its release; needs Java, Maven, Python and git's history
	cd bench && go run . snb snb-grown snb-large vectors-large stalls release

# The log goes through a file because a pipe would lose the exit status.
tck: ## Run the openCypher TCK; print its failures and its totals
	@log=$$(mktemp); $(TEST) ./cypher/tck -run TestTCK -count=1 -v >$$log 2>&1; status=$$?; \
	awk '/^=== |^ *--- (PASS|SKIP)|^PASS$$|^ok /{next} \
		match($$0, /[0-9]+ passed, [0-9]+ failed, [0-9]+ skipped$$/){totals = substr($$0, RSTART); next} \
		{print} END{if (totals) print totals}' $$log; \
	rm -f $$log; exit $$status

fuzz: ## Run the long query fuzzer, then each Go fuzz target for 30 seconds
	$(TEST) ./cypher/fuzz -long -timeout 30m
	@for dir in $$(go list -tags invariants -f '{{.Dir}}' ./...); do \
		for target in $$(sed -n 's/^func \(Fuzz[A-Za-z0-9_]*\)(.*testing\.F).*/\1/p' $$dir/*_test.go 2>/dev/null); do \
			echo "$$target in $$dir"; \
			$(TEST) $$dir -run '^$$' -fuzz "^$$target\$$" -fuzztime 30s || exit; \
		done; \
	done

mutants: ## Plant a fault in each shortcut of the executor, and require a test to catch it
	$(TEST) ./cypher/fuzz -count=1 -run Mutants -mutants -timeout 30m

differential: ## Compare answers with Neo4j's
	cd bench && go run ./differential

crash: ## Kill the server 200 times under load and check what it kept
	$(TEST) ./e2e -run Crash -rounds 200 -timeout 60m

chaos: ## Kill, pause or cut off a cluster's leader 50 times under load; print how long writes stopped
	$(TEST) ./e2e -run Chaos -count=1 -v -faults 50 -timeout 60m

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## /{printf "%-15s%s\n", $$1, $$2}' Makefile

$(BUNDLE): $(wildcard $(CONSOLE)/src/*) $(CONSOLE)/bundle.js $(CONSOLE)/node_modules/.bundler
	cd $(CONSOLE) && node bundle.js

# To build the server, the console's linters and test tools are not needed.
$(CONSOLE)/node_modules/.bundler: $(CONSOLE)/package-lock.json
	cd $(CONSOLE) && $(NPM_CI) --omit=dev
	@touch $@

%/node_modules/.all: %/package-lock.json
	cd $* && $(NPM_CI) --include=dev
	@touch $(@D)/.bundler $@

$(CLIENTS)/installed: clients/python/requirements.txt
	python3 -m venv --clear $(CLIENTS)/venv
	$(CLIENTS)/venv/bin/pip install --quiet --disable-pip-version-check --no-compile --no-deps -r $<
	@echo 'module installed' >$(CLIENTS)/go.mod && touch $@

# The go.mod keeps ./... out of what is installed, since some packages ship Go files.
$(DRIVERS)/installed: $(addprefix e2e/drivers/,requirements.txt package.json package-lock.json .npmrc)
	mkdir -p $(DRIVERS) && cp $^ $(DRIVERS) && echo 'module installed' >$(DRIVERS)/go.mod
	python3 -m venv --clear $(DRIVERS)/venv
	$(DRIVERS)/venv/bin/pip install --quiet --disable-pip-version-check --no-compile --no-deps -r $(DRIVERS)/requirements.txt
	cd $(DRIVERS) && npm ci --ignore-scripts
	@touch $@

# The release's own go.mod keeps ./... out of it. It is unpacked under another name, so that half of it never counts.
$(RELEASED)/go.mod:
	@git cat-file -e '$(RELEASE)^{commit}' 2>/dev/null || { \
		echo 'This clone lacks the release, commit $(RELEASE). If it is shallow, run: git fetch --unshallow' >&2; exit 1; }
	rm -rf $(@D) $(@D).part && mkdir -p $(@D).part
	git archive --output $(@D).tar $(RELEASE) && tar -xf $(@D).tar -C $(@D).part && rm $(@D).tar
	mv $(@D).part $(@D)

$(TOOLS)/%: tools/go.mod tools/go.sum
	cd tools && go build -o $@ $$(go list tool | grep '/$*$$')
	@touch $@
