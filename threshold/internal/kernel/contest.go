package kernel

import (
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// contest keeps, from chunks in ascending order of key, the ids that can still be among the k best.
//
// At least k ids count floor or more, or else floor is 0. So no id below the floor can be
// among the best, and later chunks are counted with the floor as their threshold.
type contest struct {
	isa   simd.ISA
	k     int
	floor int64
	// cutsTies tells that, in the present chunk, an id is not wanted if k lower ids count as much or more.
	cutsTies bool

	entries []entry       // none is below the floor, and those of one count ascend by id
	blocks  []idset.Chunk // each has more than k ids, which all count exactly the floor
	held    []heldBlock   // the latest blocks
	highest leastFirst    // the k highest counts among all entries so far

	pool  *planePool
	spare *simd.Plane
	marks simd.Summary
	steps [2]simd.Step
	lows  []uint16
	above []entry
	order []int64
}

type entry struct{ id, count int64 }

func (t *contest) begin(isa simd.ISA, k int) {
	t.isa, t.k, t.floor, t.highest = isa, k, 0, t.highest[:0]
}

// maxListed is the most ids of one count and chunk that become entries, and not a block.
func (t *contest) maxListed() int { return max(t.k, idset.MaxArrayLen) }

// addWhole takes a chunk whose ids have one count.
func (t *contest) addWhole(c *idset.Chunk, count int64) {
	if c.Len > t.maxListed() {
		t.addBlock(*c, count)
		return
	}
	t.lows = c.AppendLows(t.lows[:0])
	for _, low := range t.lows {
		t.add(c.Base()+int64(low), count)
	}
	t.settle()
}

func (t *contest) addSegments(key int64, segments []segment) {
	for _, s := range segments {
		for low := int64(s.First); low <= int64(s.Last); low++ {
			t.add(key<<idset.ChunkBits+low, s.count)
		}
	}
	t.settle()
}

// addCounted takes the outcome of a pass, and spoils it.
func (t *contest) addCounted(key int64, c *counted) {
	t.narrow(key, c)
	switch {
	case t.cutsTies && len(c.bits) == 0:
		t.list(key, c, c.accepted, t.k)
	case c.number <= t.maxListed():
		t.list(key, c, c.accepted, c.number)
	case c.base >= t.floor:
		t.raise(c.base)
		t.hold(key, c)
	}
	t.settle()
}

// Reading the count of one id takes about as long as a pass over so many words of a plane.
const wordsPerListing = 8

// narrow splits the accepted ids by the bits of their counts, from the top, until those left are
// few or all have one count. Where k ids have a bit, the others are dropped; fewer than k are listed.
func (t *contest) narrow(key int64, c *counted) {
	higherIDs := t.spare
	wanted, few := t.k, max(t.k, c.Len()/wordsPerListing)
	for len(c.bits) > 0 && c.number > few {
		top := len(c.bits) - 1
		t.steps = [...]simd.Step{{Action: simd.OrWith, X: c.accepted}, {Action: simd.AndWith, X: c.bits[top]}}
		higher := t.isa.Fold(higherIDs, t.steps[:], c.Window)
		if higher >= wanted {
			c.accepted, higherIDs = higherIDs, c.accepted
			c.number, c.base = higher, c.base+1<<top
		} else if higher > 0 {
			t.list(key, c, higherIDs, higher)
			t.isa.Combine(simd.AndNot, c.Of(c.accepted), c.Of(c.accepted), c.Of(higherIDs))
			c.number, wanted = c.number-higher, wanted-higher
		}
		c.bits = c.bits[:top]
	}
	t.steps = [2]simd.Step{}
}

// list makes entries of the lowest n of some of a pass's ids.
func (t *contest) list(key int64, c *counted, ids *simd.Plane, n int) {
	c.markUsed(t.isa, &t.marks, ids)
	for i := range t.marks.All() {
		first := key<<idset.ChunkBits + int64(c.wordAt(i))*64
		for word := ids[i]; word != 0; word &= word - 1 {
			bit := bits.TrailingZeros64(word)
			t.add(first+int64(bit), c.base+countAt(c.bits, i, bit))
			n--
			if n == 0 {
				return
			}
		}
	}
}

func (t *contest) add(id, count int64) {
	if count < t.floor {
		return
	}
	t.entries = append(t.entries, entry{id, count})
	if len(t.highest) < t.k {
		t.highest.push(count)
	} else if count > t.highest[0] {
		t.highest.replaceLeast(count)
	}
}

func (t *contest) addBlock(c idset.Chunk, count int64) {
	t.raise(count)
	if count == t.floor {
		t.flush()
		t.blocks = append(t.blocks, c)
	}
}

// settle raises the floor to the count of the k-th best entry.
func (t *contest) settle() {
	if len(t.highest) == t.k {
		t.raise(t.highest[0])
	}
}

func (t *contest) raise(floor int64) {
	if floor <= t.floor {
		return
	}
	t.floor = floor
	t.entries = slices.DeleteFunc(t.entries, func(e entry) bool { return e.count < floor })
	t.dropHeld()
	clear(t.blocks)
	t.blocks = t.blocks[:0]
}

// merge takes the outcome of another contest, over chunks of higher keys.
func (t *contest) merge(b *Best) {
	t.raise(b.floor)
	for _, e := range b.above {
		t.add(e.id, e.count)
	}
	for _, id := range b.tied {
		t.add(id, b.floor)
	}
	for _, c := range b.blocks {
		t.addBlock(c, b.floor)
	}
	t.settle()
}

// maxKeptEntries is the most that a pooled worker keeps room for.
const maxKeptEntries = 1 << 16

// take returns what was kept. The floor stays, since it also holds for the job's other chunks.
func (t *contest) take() *Best {
	t.flush()
	above := t.sortAbove()
	b := &Best{floor: t.floor, above: above, tied: make([]int64, 0, len(t.entries)-len(above)), blocks: t.blocks}
	for _, e := range t.entries {
		if e.count == t.floor {
			b.tied = append(b.tied, e.id)
		}
	}
	t.entries, t.blocks = t.entries[:0], nil
	if cap(t.entries) > maxKeptEntries {
		t.entries = nil
	}
	return b
}

// sortAbove returns the entries above the floor, by descending count and then by ascending id.
// It sorts plain integers, each a negated count above a place, which is several times quicker than sorting entries.
func (t *contest) sortAbove() []entry {
	t.above, t.order = t.above[:0], t.order[:0]
	for _, e := range t.entries {
		if e.count > t.floor {
			t.order = append(t.order, -e.count*MaxBest+int64(len(t.above)))
			t.above = append(t.above, e)
		}
	}
	slices.Sort(t.order)
	sorted := make([]entry, len(t.order))
	for i, key := range t.order {
		sorted[i] = t.above[key&(MaxBest-1)]
	}
	return sorted
}
