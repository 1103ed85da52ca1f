# Only the race detector needs cgo. One setting for all else lets the build, the
# tests and the linters share compiled packages.
export CGO_ENABLED := 0

.PHONY: run build install dist stack test chaos bench lint

run: build
	exec bin/cadre serve $(ARGS)

build:
	go build -o bin/cadre ./cmd/cadre

install:
	go install ./cmd/cadre

PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
dist:
	scripts/dist $(PLATFORMS)

stack: build
	go build -o bin/nats-server github.com/nats-io/nats-server/v2
	go build -o bin/clickhouse ./internal/tools/clickhouse
	bin/clickhouse --fetch
	exec scripts/stack $(ARGS)

test: node_modules/.package-lock.json
	go run ./internal/tools/clickhouse --fetch
	scripts/ensure-chromium
	scripts/ensure-nginx
	scripts/test

chaos:
	go test ./cmd/cadre -run TestFaultsLoseNothing -count=1 -v -timeout 1h -faults 100 $(ARGS)

# PocketBase needs a later Go, which is fetched, so it has a module of its own.
DUMP ?= ../shared/data/stackexchange-beer
bench: build
	go build -o bin/nats-server github.com/nats-io/nats-server/v2
	go build -o bin/clickhouse ./internal/tools/clickhouse
	bin/clickhouse --fetch
	go build -C bench -o ../bin/ ./...
	GOTOOLCHAIN=auto go build -C bench/pocketbase -o ../../bin/pocketbase github.com/pocketbase/pocketbase/examples/base
	bin/bench -dump $(DUMP) -json bin/bench.json $(ARGS)

lint: node_modules/.package-lock.json
	go vet ./...
	scripts/golangci-lint run
	cd bench && go vet ./... && ../scripts/golangci-lint run
	node_modules/.bin/biome lint --error-on-warnings
	node_modules/.bin/tsc

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --ignore-scripts
