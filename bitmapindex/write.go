package bitmapindex

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// Build indexes the whole table in new blocks. Like Fold it changes no block
// that is there, so that the old root holds until the caller stores the new one.
func Build(shape *Shape, table Table, blocks Blocks) (*Root, error) {
	return build(shape, table, blocks, true)
}

func build(shape *Shape, table Table, blocks Blocks, strict bool) (*Root, error) {
	w, err := newWriter(blocks, NewToken())
	if err != nil {
		return nil, err
	}
	b := newBuilder(shape, w.addWhole)
	b.strict = strict
	return w.root, b.relay(table.All)
}

// writer stores segments and lists them in a new root.
type writer struct {
	root   *Root
	blocks Blocks
	// lastBlock is the highest id in use.
	lastBlock int64
	live      []idset.Chunk
}

func newWriter(blocks Blocks, lineage Token) (*writer, error) {
	highest, err := blocks.Highest()
	return &writer{root: &Root{Token: NewToken(), lineage: lineage}, blocks: blocks, lastBlock: highest}, err
}

// addWhole is add for a segment all of whose rows are live.
func (w *writer) addWhole(ref *segmentRef) error { return w.add(ref, idset.ChunkOfRange(0, ref.rows)) }

// add lists a segment with its live rows, and stores it if it is in memory.
func (w *writer) add(ref *segmentRef, live idset.Chunk) (err error) {
	if ref.inMemory != nil {
		if ref, err = w.store(ref); err != nil {
			return err
		}
	}
	live.Key = int64(len(w.live))
	whole := idset.ChunkOfRange(live.Key, ref.rows)
	var dead []uint16
	for _, chunk := range idset.AndNot(idset.FromChunks([]idset.Chunk{whole}), idset.FromChunks([]idset.Chunk{live})).Chunks() {
		dead = chunk.AppendLows(make([]uint16, 0, chunk.Len))
	}
	w.root.segments, w.root.dead = append(w.root.segments, ref), append(w.root.dead, newPosting(dead))
	w.live = append(w.live, live)
	return nil
}

// store gives a segment consecutive blocks, so that it can be deleted without being read.
func (w *writer) store(ref *segmentRef) (*segmentRef, error) {
	stored := *ref
	stored.inMemory, stored.firstBlock = nil, w.lastBlock+1
	var err error
	put := func(data string) blockRef {
		w.lastBlock++
		if err == nil {
			err = w.blocks.Put(w.lastBlock, data)
		}
		return blockRef{number: w.lastBlock - stored.firstBlock, sum: checksum(data)}
	}
	stored.head = put(ref.inMemory.encode(put))
	return &stored, err
}

// Sweep deletes the blocks that a root of format 2 does not use, those of an interrupted write among them.
func (r *Root) Sweep(blocks Blocks) error {
	if r.isLegacy {
		return nil
	}
	segments := slices.SortedFunc(slices.Values(r.segments), func(a, b *segmentRef) int { return cmp.Compare(a.firstBlock, b.firstBlock) })
	next := int64(math.MinInt64)
	for _, ref := range segments {
		if next < ref.firstBlock {
			if err := blocks.Delete(next, ref.firstBlock-1); err != nil {
				return err
			}
		}
		next = max(next, ref.lastBlock()+1)
	}
	return blocks.Delete(next, math.MaxInt64)
}
