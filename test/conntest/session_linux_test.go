package conntest

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// A session records the tables that declare a primary key.
func TestIndexDeclaresNoPrimaryKey(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index)
		c.want("t", "SELECT s.name FROM sqlite_schema s, pragma_table_info(s.name) WHERE s.type = 'table' AND pk")
	})
}

func TestChangesetAppliesToACopyWithWritesOfItsOwn(t *testing.T) {
	onEachHostWithSessions(t, func(h host) {
		for _, command := range []string{"", optimize, rebuild, optimizeAll} {
			for _, onConflict := range []int{omitChange, replaceRow, abortChangeset} {
				source, replica := h.open(":memory:", table, index), h.open(":memory:")
				replica.deserialize("main", source)
				replica.run("UPDATE t SET b = 1 WHERE id = 2")
				if !source.sendChanges(func() { source.run("INSERT INTO t(b) VALUES (1);" + command) }, replica, onConflict) {
					h.Errorf("the changeset with %q was not applied", command)
				}
				replica.want("1 2 4", matching("b = 1"))
				replica.want("ok", indexState+check)
			}
		}
	})
}

// Three copies write, optimize, empty their tables and send each other changesets at random.
func TestHistoriesWithChangesets(t *testing.T) {
	onEachHostWithSessions(t, func(h host) {
		applied := 0
		for seed := range uint64(4) {
			random := rand.New(rand.NewPCG(seed, 0))
			copies := []*conn{h.open(":memory:", table, "CREATE UNIQUE INDEX un ON t(a);", index), h.open(":memory:"), h.open(":memory:")}
			for _, c := range copies[1:] {
				c.deserialize("main", copies[0])
			}
			for step := 0; step < 100 && !h.Failed(); step++ {
				order := random.Perm(len(copies))
				from, to := copies[order[0]], copies[order[1]]
				write := func() {
					for range 1 + random.IntN(4) {
						from.run(randomStep(random))
					}
				}
				if from.sendChanges(write, to, random.IntN(3)) {
					applied++
				}
				for _, c := range []*conn{from, to} {
					c.wantIndexed("b = 1", "b > 1", "a < 9")
				}
			}
		}
		if applied < 200 {
			h.Errorf("only %d changesets were applied", applied)
		}
	})
}

func randomStep(random *rand.Rand) string {
	id, a, b := random.IntN(20), random.IntN(30), random.IntN(4)
	switch dice := random.IntN(40); {
	case dice < 14:
		return fmt.Sprintf("REPLACE INTO t VALUES (%d, %d, %d)", id, a, b)
	case dice < 26:
		return fmt.Sprintf("UPDATE OR REPLACE t SET a = %d, b = %d WHERE id = %d", a, b, id)
	case dice < 32:
		return fmt.Sprintf("DELETE FROM t WHERE id = %d", id)
	case dice < 33:
		return "DELETE FROM t; DELETE FROM idx_log;" + optimizeAll
	}
	return []string{optimize, rebuild, optimizeAll}[random.IntN(3)]
}
