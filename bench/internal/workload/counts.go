package workload

import "slices"

// Best is the length of a top ten.
const Best = 10

// Counts holds, for each row, how many criteria it meets.
type Counts []uint8

// AtLeast returns the number of rows whose count is t or more.
func (c Counts) AtLeast(t int) (found int64) {
	for _, count := range c {
		if int(count) >= t {
			found++
		}
	}
	return found
}

// Top returns the ten rows with the highest counts from t up. Ties go to the
// least rank, if rank is given, and then to the first row.
func (c Counts) Top(t int, rank func(row int) uint64) []int {
	beats := func(row, earlier int) bool {
		if c[row] != c[earlier] || rank == nil {
			return c[row] > c[earlier]
		}
		return rank(row) < rank(earlier)
	}
	var best []int
	for row, count := range c {
		if int(count) < t {
			continue
		}
		place := len(best)
		for place > 0 && beats(row, best[place-1]) {
			place--
		}
		if place == Best {
			continue
		}
		best = slices.Insert(best, place, row)
		if len(best) >= Best {
			best = best[:Best]
			t = int(c[best[Best-1]])
		}
	}
	return best
}

// digest is that of the rows' ids and counts.
func (c Counts) digest(rows []int, id func(row int) any) int64 {
	var digest Digest
	for _, row := range rows {
		digest.Add(id(row), int(c[row]))
	}
	return int64(digest)
}
