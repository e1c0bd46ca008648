package bitmapindex

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// partlyLive describes the segments that have dead rows.
type partlyLive struct {
	// hasDead is indexed by place. It is nil if no segment has.
	hasDead []bool
	live    *idset.Set
}

// CountLive returns how many of some positions are live.
func (s *Snapshot) CountLive(positions *idset.Set) int64 {
	if s.partlyLive == nil {
		s.partlyLive = s.findPartlyLive()
	}
	if s.partlyLive.hasDead == nil {
		return positions.Len()
	}
	count := idset.AndLen(positions, s.partlyLive.live)
	chunks := positions.Chunks()
	for i := range chunks {
		if !s.partlyLive.hasDead[chunks[i].Key] {
			count += int64(chunks[i].Len)
		}
	}
	return count
}

func (s *Snapshot) findPartlyLive() *partlyLive {
	p := new(partlyLive)
	var chunks []idset.Chunk
	for place, ref := range s.segments {
		live := s.live.Chunk(int64(place))
		if live != nil && live.Len == ref.rows {
			continue
		}
		if p.hasDead == nil {
			p.hasDead = make([]bool, len(s.segments))
		}
		p.hasDead[place] = true
		if live != nil {
			chunks = append(chunks, *live)
		}
	}
	p.live = idset.FromChunks(chunks)
	return p
}
