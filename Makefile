# Run "make help" for the targets. On Windows, use the make and gcc of MSYS2.

GO      ?= go
GOOS    := $(shell $(GO) env GOOS)
MODULES := $(patsubst %/go.mod,%,$(shell find . -name go.mod -not -path './dist/*' -not -path '*/testdata/*' -not -path '*/node_modules/*'))

LIBRARY_SUFFIX_darwin  := dylib
LIBRARY_SUFFIX_windows := dll
LIBRARY := dist/quorum.$(or $(LIBRARY_SUFFIX_$(GOOS)),so)
EXE     := $(shell $(GO) env GOEXE)
COMMAND := dist/quorum$(EXE)

LINT_VERSION := 2.15.0
LINT         := $(or $(shell $(GO) env GOBIN),$(shell $(GO) env GOPATH)/bin)/golangci-lint$(EXE)

in_each_module = set -e; for module in $(MODULES); do echo "$$module: $(1)"; (cd $$module && $(1)); done

.PHONY: all ext command test test-race vet lint linter generate bench clean help

all: ext command

ext: ## Build the loadable extension in dist/
	$(GO) build -buildmode=c-shared -o $(LIBRARY) ./cmd/libquorum
	@rm -f dist/quorum.h

command: ## Build the quorum command in dist/
	$(GO) build -o $(COMMAND) ./cmd/quorum

test: ext ## Run the tests
	@scripts/need sqlite3
	$(GO) test ./...

# The race detector needs a SQLite build of its own, which is far quicker unoptimized.
test-race: ## Run the concurrency tests under the race detector
	CGO_CFLAGS=-O0 $(GO) test -race -run '^TestConcurrent' \
		$$(grep -rl --include='*_test.go' '^func TestConcurrent' . | sed 's|/[^/]*$$||' | sort -u)

vet: ## Build and vet every module
	@$(call in_each_module,$(GO) build -o /dev/null ./... && $(GO) vet ./...)

lint: linter ## Run golangci-lint on every module
	@$(call in_each_module,$(LINT) run --config $(CURDIR)/.golangci.yml ./...)

linter:
	@$(LINT) version --short 2>/dev/null | grep -qx '$(LINT_VERSION)' || \
		$(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)

generate: ## Regenerate the assembly kernels
	@$(call in_each_module,$(GO) generate ./...)

bench: ## Time the extension beside its peers; BENCH_FLAGS are passed on
	cd bench && $(GO) run . $(BENCH_FLAGS)

clean: ## Remove what was built
	rm -rf dist

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "%-16s %s\n", $$1, $$2 }' Makefile
