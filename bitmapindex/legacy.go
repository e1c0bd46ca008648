package bitmapindex

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// This file reads format 1, whose postings hold ids. It renumbers each page
// as that is loaded, so that the rest of the package sees only format 2.

// maxLegacyIDs is above the most that format 1 put in one segment: half a chunk, and then a whole one.
const maxLegacyIDs = 2 * MaxSegmentRows

// legacyPart is as much of a segment of format 1 as one segment can number.
type legacyPart struct {
	// The part starts at the id that has skip others below it.
	skip int
}

func (r *Root) decodeLegacySegments(d *decoder) {
	r.isLegacy, r.lineage = true, r.Token
	r.legacySegments = make([]blockRef, d.count(6))
	for i := range r.legacySegments {
		d.varint() // its lowest id, which its own block repeats
		r.legacySegments[i] = d.ref()
	}
}

// legacyParts reads the root's segments, since a root of format 1 does not count their ids.
func (s *Snapshot) legacyParts() (parts []*segmentRef, err error) {
	for _, head := range s.root.legacySegments {
		var ids *idset.Set
		err := s.borrow(new(segmentRef), block{ref: head}, func(data string) (err error) {
			ids, _, err = (&decoder{rest: data}).legacyIDs()
			return err
		})
		if err != nil {
			return nil, err
		}
		for skip := 0; skip < int(ids.Len()); skip += MaxSegmentRows {
			rows := min(int(ids.Len())-skip, MaxSegmentRows)
			lowest, _ := ids.Select(int64(skip))
			highest, _ := ids.Select(int64(skip + rows - 1))
			parts = append(parts, &segmentRef{
				token: s.root.Token + Token(len(parts)+1), rows: rows, integers: rows,
				lowest: value.Int(lowest), highest: value.Int(highest),
				head: head, legacy: &legacyPart{skip: skip},
			})
		}
	}
	return parts, nil
}

// legacyIDs reads the start of a segment: its ids, and the origin from which its postings count their gaps.
func (d *decoder) legacyIDs() (ids *idset.Set, origin int64, err error) {
	origin = d.varint() &^ (idset.ChunkSize - 1)
	roaring, data := d.flag(), d.text()
	listed, err := appendLegacyPosting(nil, data, roaring, origin)
	if err != nil {
		return nil, 0, err
	}
	if d.failed {
		return nil, 0, errSegment
	}
	return idset.FromSorted(listed), origin, nil
}

// appendLegacyPosting decodes a portable Roaring bitmap, or else gaps. The ids ascend.
func appendLegacyPosting(ids []int64, data string, roaring bool, origin int64) ([]int64, error) {
	if roaring {
		set, err := portable.Decode(bytesOf(data))
		if err != nil || set.Len() > maxLegacyIDs {
			return nil, errPosting
		}
		return set.AppendTo(ids), nil
	}
	gaps := decoder{rest: data}
	for id := origin; gaps.rest != ""; {
		id += int64(gaps.uvarint())
		if gaps.failed || len(ids) == maxLegacyIDs || len(ids) > 0 && id <= ids[len(ids)-1] {
			return nil, errPosting
		}
		ids = append(ids, id)
	}
	return ids, nil
}

func (p *legacyPart) decode(encoded string, shape *Shape) (*segment, error) {
	d := decoder{rest: encoded}
	all, origin, err := d.legacyIDs()
	if err != nil {
		return nil, err
	}
	if int(all.Len()) <= p.skip {
		return nil, errSegment
	}
	ids := all.AppendTo(nil)[p.skip:]
	ids = ids[:min(len(ids), MaxSegmentRows)]
	s := &segment{legacyIDs: &legacyIDs{origin: origin, lowest: ids[0], highest: ids[len(ids)-1]}}
	if uint64(ids[len(ids)-1]-ids[0]) == uint64(len(ids)-1) {
		s.ids.decoded.Store(new(directory))
	} else {
		s.legacyIDs.ascending = ids
		s.ids.decoded.Store(directoryOfIDs(ids))
	}
	s.columns = make([]lazyDirectory, d.upTo(len(shape.Columns)))
	for i := range s.columns {
		s.columns[i].decoded.Store(&directory{inexact: d.flag(), pages: d.pageList()})
	}
	if d.failed || d.rest != "" || len(s.columns) != len(shape.Columns) {
		return nil, errSegment
	}
	return s, nil
}

func directoryOfIDs(ids []int64) *directory {
	var w idWriter
	for _, id := range ids {
		w.addID(value.Int(id), value.Int(id))
	}
	return w.drain().inMemory.ids.decoded.Load()
}

// legacyIDs numbers the ids of one part.
type legacyIDs struct {
	origin, lowest, highest int64
	// ascending is nil if the ids are consecutive.
	ascending []int64
}

// renumber turns a page of format 1 into one of format 2, which may be empty.
func (l *legacyIDs) renumber(encoded string) (string, error) {
	var page pageEncoder
	var ids []int64
	var rows []uint16
	var entry []byte
	for d := (decoder{rest: encoded}); d.rest != ""; {
		v, header := d.value(), d.uvarint()
		data := d.take(header >> 1)
		if d.failed {
			return "", errPage
		}
		var err error
		if ids, err = appendLegacyPosting(ids[:0], data, header&1 == 1, l.origin); err != nil {
			return "", err
		}
		if rows, err = l.appendRows(rows[:0], ids); err != nil {
			return "", err
		}
		if len(rows) > 0 {
			entry = appendPosting(appendValue(entry[:0], v), rows)
			page.add(entry)
		}
	}
	return page.drain(), nil
}

// appendRows leaves out the ids of the segment's other part.
func (l *legacyIDs) appendRows(rows []uint16, ids []int64) ([]uint16, error) {
	for _, id := range ids {
		switch {
		case id < l.lowest || id > l.highest:
		case l.ascending == nil:
			rows = append(rows, uint16(id-l.lowest))
		default:
			row, found := slices.BinarySearch(l.ascending, id)
			if !found {
				return nil, errPosting
			}
			rows = append(rows, uint16(row))
		}
	}
	return rows, nil
}
