package conntest

import (
	"strings"
	"testing"
)

func TestWhatRemainsAfterDropModulesWorks(t *testing.T) {
	const usesEachInternalTable = "lower(a) = 'x'"
	for name, keep := range map[string][]string{"documented": {"bitmap_index", "threshold", "similar"}, "none": nil} {
		for when, before := range map[string]string{"unused": "SELECT 1", "used": counting(usesEachInternalTable)} {
			t.Run(name+" "+when, func(t *testing.T) {
				onEachHost(t, func(h host) {
					path := h.newFile()
					h.open(path, table, index)
					c := h.open(path, "PRAGMA read_uncommitted = ON", before)
					kept, keptNew := c.prepare(counting("b = 2")), c.prepare(counting("upper(a) = 'Y'"))
					for range 2 {
						c.dropModules(keep...)
						keptNew.wantRows("1")
						kept.wantRows("2")
						c.want("2", counting(usesEachInternalTable))
						c.wantError("no such table: at_most", "SELECT * FROM at_most(1, 'b = 2')")
					}
					if keep != nil {
						c.run("UPDATE t SET a = 'x';" + optimize)
						c.wantAsScan(usesEachInternalTable)
					}
					c.must(c.load())
					c.want("1", "SELECT * FROM at_most(0, 'b = 2')")
				})
			})
		}
	}
}

func TestClosingRightAfterDropModules(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index)
		c.wantIndexed("lower(a) = 'x'")
		c.dropModules()
	})
}

func TestAFailedLoadIsFinishedByTheNext(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.openBare(":memory:")
		c.define("has", 2, utf8, strings.ToUpper)
		// Like load_extension(), this loads while a statement runs.
		c.define("load", 0, utf8, func(string) string {
			if err := c.load(); err != nil {
				return err.Error()
			}
			return "loaded"
		})
		for range 2 {
			if got := c.run("SELECT load()"); !strings.Contains(got, "already has a function has") {
				c.Errorf("got %s", got)
			}
		}
		c.undefine("has", 2)
		c.want("loaded", "SELECT load()")
		c.want("1|1", "SELECT has('[1]', 1), quorum_version() NOT NULL")
		c.run(table + index)
		c.want("2", counting("lower(a) = 'x'"))
	})
}

func TestLoadingAgainLeavesTheHostsFunctions(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:")
		c.define("has", 2, utf8, strings.ToUpper)
		c.must(c.load())
		c.want("X", "SELECT has('x', 1)")
	})
}

func TestIntegrityCheckTellsOfANewerFormat(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index, "UPDATE idx_meta SET format = 99")
		c.wantError("upgrade", check)
		if got := c.run("PRAGMA integrity_check"); h.isLinked() && !strings.Contains(got, "upgrade") {
			c.Errorf("got %s", got)
		}
	})
}
