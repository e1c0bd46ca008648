package bitmapindex

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// The cache holds the answer of a look-up together with the list of the segments that it covers. A segment's
// chunk never changes, so after a write or a merge only the chunks of the new segments have to be found.

// A Memo remembers where the cache holds the answer to one look-up. It keeps no bitmap alive.
type Memo struct {
	slot    *slot
	lineage Token
}

// Recall returns the answer of the look-up that last filled memo, if it is still cached and is of this state.
func (s *Snapshot) Recall(memo *Memo) (*idset.Set, bool) {
	held := memo.slot.load()
	if held == nil || held.covers.version != s.list.version {
		return nil, false
	}
	return held.content.(*idset.Set), true
}

// finder returns the rows that a look-up wants of the segment at a place. The chunk's Len is 0 if there are none.
type finder func(place int) (idset.Chunk, error)

// fleetingBytes returns the size above which an answer that can be lent is cached only when it is asked
// for again. Most ranges never are, and would push out the pages and ranks that all of them need.
func fleetingBytes(kind keyKind) int64 {
	if kind == keySpans {
		return idset.ChunkSize / 8 // One bitset is already worth using again.
	}
	return 64 << 10
}

// lookUp answers through the cache. It fills memo and adds to loan, which may both be nil.
func (s *Snapshot) lookUp(key cacheKey, memo *Memo, loan *Loan, find finder) (*idset.Set, error) {
	if memo == nil {
		memo = new(Memo)
	}
	if memo.lineage != s.root.lineage || memo.slot.load() == nil {
		memo.slot, memo.lineage = s.cache.find(s.root.lineage, key), s.root.lineage
	}
	if positions, found := s.Recall(memo); found {
		return positions, nil
	}
	earlier := memo.slot.load()
	positions, err := s.assemble(earlier, find)
	if err != nil {
		return nil, err
	}
	answer := s.answerItem(positions)
	if earlier == nil && loan != nil && answer.bytes > fleetingBytes(key.kind) {
		answer = askedOnce()
		loan.add(positions)
	}
	memo.slot = s.cache.putAt(memo.slot, s.root.lineage, key, answer)
	return positions, nil
}

// askedOnce returns what the cache holds in place of an answer that was asked for once. It covers no segment.
func askedOnce() *item { return &item{content: (*idset.Set)(nil)} }

func (s *Snapshot) answerItem(positions *idset.Set) *item {
	return &item{content: positions, bytes: int64(positions.MemoryBytes() + 8*len(s.list.tokens)), covers: s.list}
}

// assemble puts an answer together. It takes the chunks that it can from an earlier answer, which may be nil.
func (s *Snapshot) assemble(earlier *item, find finder) (*idset.Set, error) {
	var known knownChunks
	if earlier != nil {
		known = knownChunks{tokens: earlier.covers.tokens, chunks: earlier.content.(*idset.Set).Chunks()}
	}
	var chunks []idset.Chunk
	if len(known.chunks) > 0 {
		chunks = make([]idset.Chunk, 0, len(known.chunks)+1)
	}
	for place, ref := range s.segments {
		chunk, covered := known.take(ref.token)
		if chunk != nil {
			chunks = append(chunks, *chunk)
			chunks[len(chunks)-1].Key = int64(place)
		}
		if covered {
			continue
		}
		found, err := find(place)
		if err != nil {
			return nil, err
		}
		chunks = appendUnlessEmpty(chunks, found)
	}
	return idset.FromChunks(chunks), nil
}

// knownChunks reads an earlier answer from its start. Segments that stay keep their order.
type knownChunks struct {
	tokens []Token
	chunks []idset.Chunk
	// passed counts the tokens that were taken or skipped.
	passed int
}

// take reports whether the answer covers a segment, and returns its chunk there if that is not empty.
func (k *knownChunks) take(token Token) (chunk *idset.Chunk, covered bool) {
	skipped := slices.Index(k.tokens[k.passed:], token)
	if skipped < 0 {
		return nil, false
	}
	place := int64(k.passed + skipped)
	k.passed += skipped + 1
	for len(k.chunks) > 0 && k.chunks[0].Key < place {
		k.chunks = k.chunks[1:]
	}
	if len(k.chunks) == 0 || k.chunks[0].Key > place {
		return nil, true
	}
	return &k.chunks[0], true
}
