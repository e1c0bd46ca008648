package bitmapindex

import (
	"container/heap"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Rows yields some live positions in ascending order of their ids. Segments overlap in ids, so it merges
// them. It reads a segment's ids only when their turn may have come, so the first few rows are cheap.
type Rows struct {
	snapshot  *Snapshot
	positions *idset.Set
	// waiting is a heap of the segments that have rows left, but for the current one.
	waiting []segmentRows
	current segmentRows
	// alone tells that all of the current segment comes before all that wait.
	alone bool
}

// segmentRows is what is left of the positions in one segment.
type segmentRows struct {
	chunk *idset.Chunk
	// head is the next id. Until the cursor is made, it is only a lower bound.
	head   *value.Value
	cursor *rowCursor
}

type rowCursor struct {
	ids  idReader
	head value.Value
	rest idset.Iterator
	// unread counts the chunk's positions that have not come into the buffer yet.
	unread   int
	buffered []int64
	buffer   [32]int64
}

// InOrder returns the rows at some live positions.
func (s *Snapshot) InOrder(positions *idset.Set) *Rows {
	chunks := positions.Chunks()
	r := &Rows{snapshot: s, positions: positions, waiting: make([]segmentRows, len(chunks))}
	for i := range chunks {
		r.waiting[i] = segmentRows{chunk: &chunks[i], head: &s.segments[chunks[i].Key].lowest}
	}
	heap.Init((*byHead)(r))
	return r
}

// SortedPositions returns the position below which the ids ascend with the positions.
func (s *Snapshot) SortedPositions() int64 {
	if s.sortedPlaces == 0 {
		s.sortedPlaces = 1
		for s.sortedPlaces < len(s.segments) && s.precedes(s.sortedPlaces-1, s.sortedPlaces) {
			s.sortedPlaces++
		}
	}
	return int64(s.sortedPlaces) << idset.ChunkBits
}

func (s *Snapshot) precedes(place, other int) bool {
	return s.shape.CompareIDs(s.segments[place].highest, s.segments[other].lowest) < 0
}

// Next fills two lists of one length with the next rows, and returns how many there were: fewer than fit only at the end.
func (r *Rows) Next(positions []int64, ids []value.Value) (int, error) {
	n := 0
	for n < len(positions) {
		if err := r.settle(); err != nil || r.current.cursor == nil {
			return n, err
		}
		c := r.current.cursor
		take := 1
		if r.alone {
			take = min(len(positions)-n, len(c.buffered))
		}
		if err := c.read(positions[n:n+take], ids[n:n+take]); err != nil {
			return n, err
		}
		n += take
		if len(c.buffered) == 0 {
			r.current = segmentRows{}
		}
	}
	return n, nil
}

// settle makes the segment with the lowest next id the current one, if any is left.
func (r *Rows) settle() error {
	compare := r.snapshot.shape.CompareIDs
	for len(r.waiting) > 0 {
		switch {
		case r.current.cursor == nil:
			r.current = r.waiting[0]
			last := len(r.waiting) - 1
			r.waiting[0], r.waiting = r.waiting[last], r.waiting[:last]
		case r.alone || compare(*r.current.head, *r.waiting[0].head) <= 0:
			return nil
		default:
			r.current, r.waiting[0] = r.waiting[0], r.current
		}
		if len(r.waiting) > 0 {
			heap.Fix((*byHead)(r), 0)
		}
		if err := r.openCurrent(); err != nil {
			return err
		}
		r.alone = len(r.waiting) == 0 || compare(r.current.cursor.ids.ref.highest, *r.waiting[0].head) < 0
	}
	return nil
}

func (r *Rows) openCurrent() error {
	if r.current.cursor != nil {
		return nil
	}
	chunk := r.current.chunk
	c := &rowCursor{ids: r.snapshot.idReader(int(chunk.Key)), rest: *r.positions.Iterator(), unread: chunk.Len}
	c.rest.MoveTo(chunk.Base())
	r.current.cursor, r.current.head = c, &c.head
	return c.advance()
}

// read takes rows from the buffer, which has as many.
func (c *rowCursor) read(positions []int64, ids []value.Value) (err error) {
	copy(positions, c.buffered)
	c.buffered, ids[0] = c.buffered[len(positions):], c.head
	for i := 1; i < len(positions); i++ {
		if ids[i], err = c.ids.at(int(uint16(positions[i]))); err != nil {
			return err
		}
	}
	return c.advance()
}

// advance finds the next id. It leaves the buffer empty only at the end.
func (c *rowCursor) advance() (err error) {
	if len(c.buffered) == 0 {
		n := c.rest.NextMany(c.buffer[:min(len(c.buffer), c.unread)])
		c.buffered, c.unread = c.buffer[:n], c.unread-n
	}
	if len(c.buffered) > 0 {
		c.head, err = c.ids.at(int(uint16(c.buffered[0])))
	}
	return err
}

// byHead orders the waiting segments. Rows adds and removes them itself, which spares an allocation each time.
type byHead Rows

func (h *byHead) Len() int { return len(h.waiting) }

func (h *byHead) Less(i, j int) bool {
	return h.snapshot.shape.CompareIDs(*h.waiting[i].head, *h.waiting[j].head) < 0
}

func (h *byHead) Swap(i, j int) { h.waiting[i], h.waiting[j] = h.waiting[j], h.waiting[i] }

func (*byHead) Push(any) { panic("bitmapindex: Rows does not push") }

func (*byHead) Pop() any { panic("bitmapindex: Rows does not pop") }

// IDs returns the ids at some live positions, in ascending order.
func (s *Snapshot) IDs(positions *idset.Set) ([]value.Value, error) {
	ids := make([]value.Value, positions.Len())
	rows := s.InOrder(positions)
	var ignored [256]int64
	for done := 0; done < len(ids); {
		batch := ids[done:min(done+len(ignored), len(ids))]
		if _, err := rows.Next(ignored[:len(batch)], batch); err != nil {
			return nil, err
		}
		done += len(batch)
	}
	return ids, nil
}
