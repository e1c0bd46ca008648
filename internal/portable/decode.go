package portable

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// ErrInvalid is wrapped by every error of [Decode].
var ErrInvalid = errors.New("not a valid Roaring bitmap")

var (
	errTruncated = errors.New("it is cut short")
	errHeader    = errors.New("it does not start as the portable format does")
	errOrder     = errors.New("its values are out of order")
	errCount     = errors.New("a container does not hold the number of ids that its header gives")
	errOffset    = errors.New("a container is not where its header puts it")
	errRun       = errors.New("a run passes the end of its container")
	errTrailing  = errors.New("bytes follow its end")
)

// Decode reads a bitmap in either form, which must fill blob exactly. The set
// shares no memory with blob. It is built only once all of blob has been
// checked, and takes at most about 35 times its size.
func Decode(blob []byte) (*idset.Set, error) {
	wide, err := validate(blob)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	buffers := scratchPool.Get().(*scratch)
	defer scratchPool.Put(buffers)
	var builder idset.Builder
	add := func(negative bool) func(container) error {
		return func(c container) error {
			if (c.key < 0) == negative {
				buffers.add(&builder, c)
			}
			return nil
		}
	}
	if wide { // Negative ids are stored last, and come first in a set.
		err = errors.Join(walk64(blob, add(true)), walk64(blob, add(false)))
	} else {
		_, err = walk32(blob, 0, add(false))
	}
	return builder.Set(), err
}

// validate checks every byte of blob and reports whether it is in the 64-bit form.
func validate(blob []byte) (wide bool, err error) {
	size, err := walk32(blob, 0, container.check)
	if err == nil && size != len(blob) {
		err = errTrailing
	}
	if err == nil {
		return false, nil
	}
	// The 64-bit form has no mark, and its count of buckets can look like a cookie.
	wideErr := walk64(blob, container.check)
	if wideErr == nil || errors.Is(err, errHeader) {
		return true, wideErr
	}
	return false, err
}

// A container is the stored form of one chunk.
type container struct {
	key    int64
	ids    int
	isRuns bool
	body   []byte // without the count of runs
}

func walk64(blob []byte, visit func(container) error) error {
	if len(blob) < 8 || le.Uint64(blob) > 1<<32 {
		return errHeader
	}
	buckets, rest, previous := le.Uint64(blob), blob[8:], int64(-1)
	for range buckets {
		if len(rest) < 4 {
			return errTruncated
		}
		key := le.Uint32(rest)
		if int64(key) <= previous {
			return errOrder
		}
		size, err := walk32(rest[4:], int64(int32(key))<<16, visit)
		if err != nil {
			return err
		}
		rest, previous = rest[4+size:], int64(key)
	}
	if len(rest) > 0 {
		return errTrailing
	}
	return nil
}

// walk32 visits the containers of the 32-bit bitmap that starts blob, with
// baseKey added to their keys, and returns its size.
func walk32(blob []byte, baseKey int64, visit func(container) error) (int, error) {
	var n, keysAt int
	hasRuns := len(blob) >= 4 && le.Uint16(blob) == cookieRuns
	switch {
	case hasRuns:
		n = int(le.Uint16(blob[2:])) + 1
		keysAt = 4 + (n+7)/8
	case len(blob) >= 8 && le.Uint32(blob) == cookieNoRuns && le.Uint32(blob[4:]) <= maxContainers:
		n, keysAt = int(le.Uint32(blob[4:])), 8
	default:
		return 0, errHeader
	}
	at, previous := headerBytes(n, hasRuns), baseKey-1
	if at > len(blob) {
		return 0, errTruncated
	}
	for i := range n {
		entry := le.Uint32(blob[keysAt+4*i:])
		c := container{key: baseKey + int64(uint16(entry)), ids: int(entry>>16) + 1, isRuns: hasRuns && blob[4+i/8]>>(i%8)&1 != 0}
		if c.key <= previous {
			return 0, errOrder
		}
		if hasOffsets(n, hasRuns) && le.Uint32(blob[keysAt+4*(n+i):]) != uint32(at) {
			return 0, errOffset
		}
		size := plainBytes(c.ids)
		if c.isRuns {
			if at += 2; at > len(blob) {
				return 0, errTruncated
			}
			size = 4 * int(le.Uint16(blob[at-2:]))
		}
		if size > len(blob)-at {
			return 0, errTruncated
		}
		c.body = blob[at : at+size]
		if err := visit(c); err != nil {
			return 0, err
		}
		at, previous = at+size, c.key
	}
	return at, nil
}

func (c container) check() error {
	ids, previous := 0, -1
	switch body := c.body; {
	case c.isRuns:
		for ; len(body) >= 4; body = body[4:] {
			first, length := int(le.Uint16(body)), int(le.Uint16(body[2:]))+1
			if first <= previous {
				return errOrder
			}
			ids, previous = ids+length, first+length-1
		}
		if previous >= idset.ChunkSize {
			return errRun
		}
	case c.ids <= maxArrayIDs:
		for ids = c.ids; len(body) >= 2; body = body[2:] {
			low := int(le.Uint16(body))
			if low <= previous {
				return errOrder
			}
			previous = low
		}
	default:
		ids = countBits((*[bitsetBytes]byte)(body))
	}
	if ids != c.ids {
		return errCount
	}
	return nil
}

// scratch holds one container in the machine's byte order and alignment.
type scratch struct {
	words [idset.Words]uint64
	lows  [maxArrayIDs]uint16
	runs  []idset.Run
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

func (s *scratch) add(builder *idset.Builder, c container) {
	switch {
	case c.isRuns:
		s.runs = slices.Grow(s.runs[:0], len(c.body)/4)
		for body := c.body; len(body) >= 4; body = body[4:] {
			first := le.Uint16(body)
			s.runs = append(s.runs, idset.Run{First: first, Last: first + le.Uint16(body[2:])})
		}
		builder.AddRuns(c.key, s.runs)
	case c.ids <= maxArrayIDs:
		load(s.lows[:c.ids], c.body)
		builder.AddArray(c.key, s.lows[:c.ids])
	default:
		load(s.words[:], c.body)
		builder.AddBitset(c.key, &s.words)
	}
}
