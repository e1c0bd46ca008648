package conntest

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
)

func TestConcurrentReadUncommittedLeavesNoTrace(t *testing.T) {
	const rounds = 1500
	for _, schema := range []string{"main", "attached"} {
		onEachHost(t, func(h host) {
			shared := fmt.Sprintf("file:%s?mode=memory&cache=shared", schema)
			writer, reader := h.open(shared, table, index), h.open(shared)
			if schema == "attached" {
				reader = h.open(":memory:", fmt.Sprintf("ATTACH '%s' AS attached", shared))
			}
			reader.run("PRAGMA read_uncommitted = ON")
			queries := []*statement{reader.prepare(counting("b = 9")), reader.prepare("SELECT pending FROM bitmap_index_status")}
			var done atomic.Bool
			var reading sync.WaitGroup
			reading.Go(func() {
				for i := 0; !done.Load(); i++ {
					if _, err := queries[i%2].rows(); err != nil {
						h.Error(err)
						return
					}
				}
			})
			defer reading.Wait()
			defer done.Store(true)
			for round := 0; round < rounds && !h.Failed(); round++ {
				writer.run("UPDATE t SET b = 1 WHERE id = 1")
				writer.run("BEGIN; UPDATE t SET b = 9 WHERE id = 1; SELECT count(*) FROM t; ROLLBACK")
				writer.want("0", counting("b = 9"))
			}
		})
	}
}

func TestReadUncommittedSeesWhatAScanSees(t *testing.T) {
	onEachHost(t, func(h host) {
		const shared = "file:dirty?mode=memory&cache=shared"
		writer, reader := h.open(shared, table, index), h.open(shared, "PRAGMA read_uncommitted = ON")
		for _, step := range []string{"BEGIN; UPDATE t SET b = 9", optimize, "ROLLBACK", "UPDATE t SET b = 9 WHERE id = 2"} {
			writer.run(step)
			reader.wantIndexed("b = 9")
			writer.wantIndexed("b = 9")
		}
	})
}
