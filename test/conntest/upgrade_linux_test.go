package conntest

import (
	"os"
	"path/filepath"
	"testing"
)

// The authorizer is asked as each statement of the upgrade is compiled, so it can stop the upgrade at any step.
func TestUpgradeStoppedAtEachStep(t *testing.T) {
	const (
		// Most statements ask several times.
		stride = 3

		actionTransaction, actionSavepoint = 22, 32
		content                            = `SELECT name, sql FROM sqlite_schema ORDER BY name;
			SELECT format, hex(root) FROM whole_meta; SELECT rowid, * FROM whole_log; SELECT id, hex(block) FROM whole_data;`
		answer = `SELECT id FROM threshold(1, 'c = ''x''', '{"table": "whole"}');` + indexState
	)
	fixture, err := os.ReadFile("../faulttest/testdata/format1.db")
	if err != nil {
		t.Fatal(err)
	}
	onEachHost(t, func(h host) {
		path := filepath.Join(h.TempDir(), "format1.db")
		h.must(os.WriteFile(path, fixture, 0o600))
		original := h.open(path, "DROP TABLE idx; DROP TABLE grams; DROP TABLE raters; DROP TABLE t; DROP TABLE ratings; VACUUM")
		before := original.run(content)
		for _, begin := range []string{"", "BEGIN"} {
			for _, interrupts := range []bool{false, true} {
				failures := 0
				for stopAt, asked := 1, 1; asked >= stopAt-stride && !h.Failed(); stopAt += stride {
					c := h.open(":memory:")
					c.deserialize("main", original)
					c.run(begin)
					upgrade := c.prepare(optimizeAll)
					asked = 0
					c.setAuthorizer(func(action int, _, _ string) verdict {
						asked++
						if asked == stopAt && interrupts {
							c.interrupt()
						} else if asked == stopAt && action != actionTransaction && action != actionSavepoint {
							return deny
						}
						return allow
					})
					_, err := upgrade.rows()
					c.setAuthorizer(nil)
					// Like any interrupted write, an interrupted upgrade may end the caller's transaction.
					_, noTransaction := c.try("COMMIT")
					if begin == "" && noTransaction == nil || begin != "" && !interrupts && noTransaction != nil {
						h.Errorf("stopped at step %d by %v, COMMIT gave %v", stopAt, err, noTransaction)
					}
					// An interrupt may also come just after the work is done.
					if err != nil && c.run("SELECT format FROM whole_meta") == "1" {
						failures++
						c.want(before, content)
					} else {
						c.want("0", optimizeAll)
					}
					c.want("3 9 ok", answer)
				}
				if failures < 30 {
					h.Errorf("only %d steps failed", failures)
				}
			}
		}
	})
}
