# Run "make help" for the targets. On Windows, use the make and gcc of MSYS2.

GO      ?= go
GOOS    := $(shell $(GO) env GOOS)
MODULES := $(patsubst %/go.mod,%,$(shell find . -name go.mod -not -path './dist/*' -not -path '*/testdata/*' -not -path '*/node_modules/*'))

LIBRARY_SUFFIX_darwin  := dylib
LIBRARY_SUFFIX_windows := dll
LIBRARY := dist/quorum.$(or $(LIBRARY_SUFFIX_$(GOOS)),so)
EXE     := $(shell $(GO) env GOEXE)
COMMAND := dist/quorum$(EXE)

LINT_VERSION := 2.12.2
LINT_FOLDER  := dist/tools/golangci-lint-$(LINT_VERSION)
LINT         := $(LINT_FOLDER)/bin/golangci-lint$(EXE)

LITESTREAM_VERSION := v0.5.18
LITESTREAM         := dist/tools/litestream$(EXE)

RECIPE_TOOLS    := dist/tools/recipes
RECIPE_PACKAGES := python=3.12 django=6.0 gunicorn=25.3 sqlalchemy=2.1 alembic=1.18 sqlite-utils=3.39 pandas=3.0 \
	datasette=0.65 nodejs=26

# Debian's own python3 sees the modules that apt installs; another on the PATH may not.
PYTHON    ?= $(or $(wildcard /usr/bin/python3),python3)
NODE_HOST := test/hosttest/testdata/node

RELEASE_FLAGS ?= -trimpath -ldflags=-s
PLATFORMS     ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64

ARM64 := GOOS=linux GOARCH=arm64 CGO_ENABLED=1 CC=aarch64-linux-gnu-gcc
ARM64_TESTS ?= ./threshold ./threshold/internal/kernel ./internal/simd ./bitmapindex \
	./internal/sqlite ./internal/query/... ./vtab ./sqlfuncs ./ext ./test/hosttest

in_each_module = set -e; for module in $(MODULES); do echo "$$module: $(1)"; (cd $$module && $(1)); done

.PHONY: all ext command package release test test-race test-packages test-release test-arm64 test-arm64-kernel test-recipes replica vet lint linter lint-workflow generate bench clean help

all: ext command

ext: ## Build the loadable extension in dist/
	$(GO) build -buildmode=c-shared -o $(LIBRARY) ./cmd/libquorum
	@rm -f dist/quorum.h

command: ## Build the quorum command in dist/
	$(GO) build -o $(COMMAND) ./cmd/quorum

package: ## Build the tarball, Debian package, wheel and npm tarball in dist/
	@scripts/need python3-wheel
	MACOSX_DEPLOYMENT_TARGET=12.0 $(MAKE) ext command GOFLAGS="$(GOFLAGS) $(RELEASE_FLAGS)"
	PYTHON=$(PYTHON) packaging/build dist $(GOOS)-$$($(GO) env GOARCH)=dist

release: ## On Linux, build the packages of every platform, with checksums, in dist/release/
	@scripts/need python3-wheel
	set -e; for platform in $(PLATFORMS); do packaging/cross $$platform dist/cross/$$platform; done
	PYTHON=$(PYTHON) packaging/build dist/release $(foreach platform,$(PLATFORMS),$(platform)=dist/cross/$(platform))
	cd dist/release && sha256sum sqlite* >SHA256SUMS

test: ext ## Run the tests
	@scripts/need sqlite3 libsqlite3-dev python3
	$(GO) test ./...
	cd bench && $(GO) test ./...

# The race detector needs a SQLite build of its own, which is far quicker unoptimized.
test-race: ## Run the concurrency tests under the race detector
	CGO_CFLAGS=-O0 $(GO) test -race -run '^TestConcurrent' \
		$$(grep -rl --include='*_test.go' '^func TestConcurrent' . | sed 's|/[^/]*$$||' | sort -u)

test-packages: package $(NODE_HOST)/node_modules/.installed ## Install each package outside the checkout, and use it
	@scripts/need sqlite3 python3-venv git
	QUORUM_TEST_PACKAGES=dist $(GO) test -count=1 -v -run '^TestPackage' ./test/hosttest

test-release: release $(NODE_HOST)/node_modules/.installed ## Use the released files here, on glibc 2.17, under qemu and under Wine
	@scripts/need sqlite3 python3-venv
	scripts/release-hosts
	QUORUM_TEST_PACKAGES=dist/release $(GO) test -count=1 -v -timeout 30m \
		-run '^TestRelease|^TestPackage(Tarball|Deb|Wheel|Npm)$$' ./test/hosttest

# better-sqlite3 is compiled, unoptimized to save minutes, against the headers that came with Node.js.
$(NODE_HOST)/node_modules/.installed: $(NODE_HOST)/package-lock.json
	cd $(NODE_HOST) && npm ci --ignore-scripts --no-audit --no-fund && \
		CFLAGS="-O0 -w" CXXFLAGS="-O0 -w" npm explore better-sqlite3 -- node-gyp rebuild --release --loglevel=error \
		--nodedir="$$(node -p 'path.resolve(process.execPath, "../..")')" >/dev/null
	touch $@

# Python, which the tests start as it is installed, cannot load a library for another processor.
test-arm64: dist/arm64/shell/sqlite3 ## Cross-build for linux/arm64, and run the kernel and SQL tests under qemu-user
	@scripts/need gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	$(ARM64) $(MAKE) ext command LIBRARY=dist/arm64/quorum.so COMMAND=dist/arm64/quorum
	$(ARM64) QEMU_LD_PREFIX=/usr/aarch64-linux-gnu PATH="$(CURDIR)/$(<D):$$PATH" \
		$(GO) test -exec qemu-aarch64 -timeout 30m -skip '^TestPython' $(ARM64_TESTS)

# These need no C compiler, and with -trimpath they share most compiled packages with "make release".
test-arm64-kernel: ## Run only the kernel's tests under qemu-user
	@scripts/need qemu-user
	GOOS=linux GOARCH=arm64 CGO_ENABLED=0 $(GO) test -trimpath -exec qemu-aarch64 ./internal/simd ./threshold/internal/kernel

dist/arm64/shell/sqlite3:
	scripts/arm64-shell $(@D)

test-recipes: ext ## Run the code of docs/frameworks.md against the real frameworks
	@scripts/conda $(RECIPE_TOOLS) $(RECIPE_PACKAGES)
	QUORUM_LIBRARY=$(LIBRARY) $(RECIPE_TOOLS)/bin/python -m unittest discover --verbose --start-directory test/recipes

replica: $(LITESTREAM) ## Run the example of read replicas on Litestream
	$(GO) run ./examples/replica -litestream $(LITESTREAM)

$(LITESTREAM):
	GOBIN="$(CURDIR)/$(@D)" CGO_ENABLED=0 $(GO) install github.com/benbjohnson/litestream/cmd/litestream@$(LITESTREAM_VERSION)

vet: ## Build and vet every module
	@$(call in_each_module,$(GO) build -o /dev/null ./... && $(GO) vet ./...)

# The linter's cache is shared by default, and would replay findings with the paths of another checkout.
lint: export GOLANGCI_LINT_CACHE := $(CURDIR)/dist/lint-cache
lint: linter ## Run golangci-lint on every module
	@$(call in_each_module,$(CURDIR)/$(LINT) run --config $(CURDIR)/.golangci.yml ./...)

linter: $(LINT)

lint-workflow: ## Check the GitHub Actions workflow with actionlint
	@scripts/conda dist/tools/actionlint actionlint=1.7.12
	dist/tools/actionlint/bin/actionlint .github/workflows/*.yml

# Building the linter takes minutes, so conda-forge's build comes first where micromamba is installed.
$(LINT):
	! command -v micromamba >/dev/null || \
		micromamba create -qy -p "$(CURDIR)/$(LINT_FOLDER)" --override-channels -c conda-forge golangci-lint=$(LINT_VERSION) || true
	test -x $@ || GOBIN="$(CURDIR)/$(@D)" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)

generate: ## Regenerate the assembly kernels
	@$(call in_each_module,$(GO) generate ./...)

bench: ## Time the extension beside its peers; BENCH_FLAGS are passed on
	@scripts/need libsqlite3-dev wamerican-insane
	cd bench && $(GO) run . $(BENCH_FLAGS)

clean: ## Remove what was built
	rm -rf dist

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "%-18s %s\n", $$1, $$2 }' Makefile
