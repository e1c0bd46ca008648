version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - asciicheck
    - bidichk
    - copyloopvar
    - dupl
    - durationcheck
    - errname
    - errorlint
    - gocheckcompilerdirectives
    - gocritic
    - intrange
    - makezero
    - misspell
    - nilerr
    - nolintlint
    - predeclared
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        # It has checked the error that it returns.
        - (*github.com/sqlite-quorum/sqlite-quorum/internal/sqltest.DB).WantError
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # It is in the code that cgo writes for a pointer argument.
      - path: internal/sqlite/
        text: dupSubExpr

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
