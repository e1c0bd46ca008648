package bitmapindex

import (
	"encoding/binary"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
)

// maxGapsPerChunk is the density up to which a posting is stored as gaps. A Roaring
// bitmap's headers would outweigh the ids of the rare values, which are most values.
const maxGapsPerChunk = 128

// posting is the encoded ids of one value in one segment: a portable Roaring bitmap,
// or the gaps between the ids, the first of them counted from origin.
type posting struct {
	data    string
	roaring bool
	origin  int64
}

// appendPosting encodes ascending ids, of which there is at least one.
func appendPosting(dst []byte, ids []int64, origin int64) []byte {
	chunks := 1
	for i := 1; i < len(ids); i++ {
		if ids[i]>>idset.ChunkBits != ids[i-1]>>idset.ChunkBits {
			chunks++
		}
	}
	if len(ids) > maxGapsPerChunk*chunks {
		set := idset.FromSorted(ids)
		return portable.Append(binary.AppendUvarint(dst, uint64(portable.Size(set))<<1|1), set)
	}
	gaps := make([]byte, 0, 512)
	for _, id := range ids {
		gaps, origin = binary.AppendUvarint(gaps, uint64(id-origin)), id
	}
	return append(binary.AppendUvarint(dst, uint64(len(gaps))<<1), gaps...)
}

func (d *decoder) posting(origin int64) posting {
	header := d.uvarint()
	return posting{data: d.take(header >> 1), roaring: header&1 == 1, origin: origin}
}

func (p posting) addTo(ids *idset.Accumulator) error {
	if p.roaring {
		set, err := portable.Decode(bytesOf(p.data))
		if err != nil {
			return Corrupt("a posting is %v", err)
		}
		ids.AddSet(set)
		return nil
	}
	gaps := decoder{rest: p.data}
	for id := p.origin; gaps.rest != ""; {
		id += int64(gaps.uvarint())
		ids.Add(id)
	}
	if gaps.failed {
		return Corrupt("a posting ends early")
	}
	return nil
}

func (p posting) set() (*idset.Set, error) {
	var ids idset.Accumulator
	err := p.addTo(&ids)
	return ids.Set(), err
}
