package sqlite

// #include "bridge.h"
import "C"

import (
	"errors"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// The host's authorizer sees the extension's statements too. Where it answers SQLITE_DENY, a statement fails.
// Where it answers SQLITE_IGNORE, SQLite says nothing: it compiles NULL for a column or a call, and nothing
// for a PRAGMA, an INSERT or a change of the schema. This file makes errors of both, which have CodeAuth.

// Withheld returns the error for something that the extension needs and an authorizer does not allow.
func Withheld(what string) error {
	return &Error{Code: CodeAuth, Message: "the connection's authorizer must allow " + what}
}

// IsWithheld reports whether an authorizer is the cause of err.
func IsWithheld(err error) bool { return err != nil && CodeOf(err) == CodeAuth }

// explainRefusal names what was refused, where SQLite does not, and gives each refusal CodeAuth.
func explainRefusal(err error, sql string) error {
	if err == nil {
		return nil
	}
	var failure *Error
	switch {
	case !errors.As(err, &failure):
	case failure.Code == CodeAuth && failure.Message == "not authorized":
		return &Error{Code: CodeAuth, Message: "not authorized: " + Withheld(excerptOfSQL(sql)).Error()}
	case failure.Code == CodeError && strings.HasPrefix(failure.Message, "not authorized to use function"):
		return &Error{Code: CodeAuth, Message: failure.Message}
	}
	return err
}

func excerptOfSQL(sql string) string {
	const maxBytes = 120
	if len(sql) <= maxBytes {
		return sql
	}
	return strings.ToValidUTF8(sql[:maxBytes], "") + "..."
}

// wasIgnored reports whether a statement that inserts or changes the schema, or a PRAGMA that asks, was compiled to nothing.
func (c *Conn) wasIgnored(s *statement) bool {
	switch verb, rest, _ := strings.Cut(s.sql, " "); verb {
	case "INSERT", "REPLACE", "CREATE", "DROP", "ALTER":
		return C.q_stmt_readonly(c.api, s.handle) != 0
	case "PRAGMA":
		sets := strings.Contains(rest, "=") && !strings.HasSuffix(rest, ")")
		return !sets && C.q_column_count(c.api, s.handle) == 0
	}
	return false
}

// An Auditor tells whether the authorizer allows all that some work needs.
type Auditor interface{ Audit() error }

// AuditFunc is an Auditor that is a function.
type AuditFunc func() error

// Audit implements Auditor.
func (f AuditFunc) Audit() error { return f() }

// Audited runs work whose reads must give what the database holds, because others will rely on them.
//
// Each time SQLite compiles a statement for the work, the auditor is asked. Its error is
// the statement's, before any row is seen. Statements that have passed cost nothing more.
func (c *Conn) Audited(auditor Auditor, work func() error) error {
	outer, outerPassed := c.auditor, c.auditPassed
	c.auditor, c.auditPassed = auditor, false
	defer func() { c.auditor, c.auditPassed = outer, outerPassed }()
	return work()
}

// review looks at a statement that has just started, if SQLite has compiled it since the last look.
func (c *Conn) review(s *statement) error {
	if s.batch.recompilations == s.recompilations {
		return nil
	}
	s.recompilations, s.audited = s.batch.recompilations, false
	if c.wasIgnored(s) {
		return Withheld(excerptOfSQL(s.sql))
	}
	if c.auditor != nil && !c.auditPassed {
		if err := c.Audited(nil, c.auditor.Audit); err != nil {
			return err
		}
		c.auditPassed = true
	}
	s.audited = c.auditor != nil
	return nil
}

// ColumnNames returns the names of a statement's results, without running it.
func (c *Conn) ColumnNames(sql string) ([]string, error) {
	handle, err := c.prepare(sql)
	if err != nil {
		return nil, err
	}
	defer C.q_finalize(c.api, handle)
	names := make([]string, C.q_column_count(c.api, handle))
	for i := range names {
		name := C.q_column_name(c.api, handle, C.int(i))
		if name == nil {
			return nil, errNoMemory
		}
		names[i] = C.GoString(name)
	}
	return names, nil
}

// FreshRows is Rows with a statement that is compiled for this call, under the authorizer as it is now.
func (c *Conn) FreshRows(sql string, args ...value.Value) ([][]value.Value, error) {
	c.Forget(sql)
	return c.Rows(sql, args...)
}
