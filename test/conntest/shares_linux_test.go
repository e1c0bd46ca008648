package conntest

import "testing"

func TestANegativeShareSuggestsTheRest(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index)
		for _, sql := range []string{
			"SELECT * FROM threshold('-25%', 'b = 2')", "SELECT * FROM count_between(0, '-25%', 'b = 2')", "SELECT * FROM similar(1, '-25%')",
			"SELECT * FROM match_facets('-25%', 'b = 2')", "SELECT threshold_count('-25%', 'b = 2')", "SELECT threshold('-25%', b = 2) FROM t",
		} {
			c.wantError("'75%'", sql)
		}
	})
}
