package kernel

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// heldBlock is a contest's block that is not yet a chunk. The floor often rises, and drops it, before that is needed.
type heldBlock struct {
	key    int64
	number int
	ids    *simd.Plane
}

const maxHeldBlocks = 4

func (t *contest) hold(key int64, c *counted) {
	if len(t.held) == maxHeldBlocks {
		t.flush()
	}
	ids := t.pool.get()
	if placed := c.placeAccepted(ids); placed != ids {
		*ids = *placed
	}
	t.held = append(t.held, heldBlock{key, c.number, ids})
}

// flush makes chunks of the held blocks.
func (t *contest) flush() {
	for _, b := range t.held {
		t.blocks = append(t.blocks, idset.ChunkOf(b.key, b.ids, b.number))
	}
	t.dropHeld()
}

func (t *contest) dropHeld() {
	for _, b := range t.held {
		t.pool.put(b.ids)
	}
	t.held = t.held[:0]
}
