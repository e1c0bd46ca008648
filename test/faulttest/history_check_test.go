package faulttest

import (
	"fmt"
	"strings"
)

// check compares one index with plain SQL, in the state of the database that a session sees.
func (h *history) check(s *session, index int) {
	h.Helper()
	defer func(on *session, m model) { h.on, h.model = on, m }(h.on, h.model)
	switch {
	case s.snapshot != nil:
		h.model = *s.snapshot
	case h.savepoints != nil && s != h.on:
		h.model = h.savepoints[0]
	}
	h.on = s
	h.total.checks++
	// Asking the same again after a write is what finds a cache that holds on too long.
	if h.questions[index] == nil || h.IntN(32) == 0 {
		h.questions[index] = h.drawQuestion(index)
	}
	q := h.questions[index]
	h.compare(h.counts(q, "{s}."))
	state := h.run("SELECT state FROM bitmap_index_status WHERE name = " + h.literal(fmt.Sprint("x", index)))
	if state != "ok" {
		h.total.staleChecks++
		// Under key=, the triggers cannot always name the ids that a write changes.
		excused := h.indexes[index].key != "" && containsAny(state, "a REPLACE deleted rows", "a write to the key was cut short")
		// It stays stale until a command, and after a VACUUM may blame the same row on another cause.
		_, difference, _ := strings.Cut(state, ", and it ")
		if excused {
			h.excusedDifference[index] = difference
		}
		excused = excused || difference != "" && difference == h.excusedDifference[index]
		if !excused && !h.model.mayBeStale[index] {
			h.fail("the state is %q", state)
		}
		if h.IntN(4) == 0 && h.savepoints == nil && s.snapshot == nil {
			h.command(index, "optimize")
		}
		return
	}
	if h.inFormat1 > 0 && h.run("SELECT format FROM "+h.ownTable(index, "_meta")) == "1" {
		h.total.format1Checks++
	}
	switch dice := h.IntN(32); {
	case dice < 3:
		h.compare(h.bitmaps(index))
	case dice < 4 && strings.Contains(h.indexes[index].arguments, "QGRAM"):
		h.compare(pick(h, h.gram, h.fuzzy)(index))
	case dice < 7:
		h.compare(pick(h, h.ranked, h.ranked, h.lookedUp, h.histogram, h.facets, h.similar, h.nearest, h.withBitmaps, h.byScan)(h.drawQuestion(index)))
	case dice == 7 && h.savepoints == nil && s.snapshot == nil:
		h.run(fmt.Sprintf("INSERT INTO {s}.{x%[1]d}({x%[1]d}) VALUES ('integrity-check')", index))
	}
}

func (h *history) compare(indexed, plain string) {
	h.Helper()
	if h.run("SELECT "+indexed+" IS "+plain) != "1" {
		h.fail("index: %.2000s\nplain: %.2000s", h.run("SELECT "+indexed), h.run("SELECT "+plain))
	}
}
