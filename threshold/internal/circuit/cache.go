package circuit

import (
	"slices"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

const (
	maxCachedPrograms = 256
	maxCachedBytes    = 16 << 20
)

// Cache keeps the programs used most recently. It is safe for concurrent use, and its zero value is ready.
type Cache struct {
	mu      sync.Mutex
	entries []*cached // most recent last
	bytes   int
}

type cached struct {
	design   Design
	weights  []int
	function symmetric.Function
	program  *Program
}

// Program is Compile, unless the cache holds the same circuit or one that padding turns into it.
func (c *Cache) Program(design Design, weights []int, f *symmetric.Function, poller *poll.Poller) (*Program, error) {
	if program := c.find(design, weights, f); program != nil {
		return program, nil
	}
	program, err := Compile(design, weights, f, poller)
	if err == nil {
		c.add(&cached{design, slices.Clone(weights), *f, program})
	}
	return program, err
}

func (c *Cache) find(design Design, weights []int, f *symmetric.Function) *Program {
	c.mu.Lock()
	defer c.mu.Unlock()
	var larger *cached
	for i, e := range slices.Backward(c.entries) {
		switch {
		case e.design != design:
		case e.function.Equal(f) && slices.Equal(e.weights, weights):
			c.entries = append(slices.Delete(c.entries, i, i+1), e)
			return e.program
		case larger == nil && e.covers(len(weights), f):
			larger = e
		}
	}
	if larger == nil {
		return nil
	}
	return larger.program.padded(len(weights), int(larger.function.Lowest()-f.Lowest()))
}

// covers is the report's rule: T of N answers T′ of N′ when N′ ≤ N and T − (N − N′) ≤ T′ ≤ T.
// Padding costs time on every run, so it may add an eighth of the inputs at most, and is not
// used on a sum of products, where one more input can double the gates.
func (e *cached) covers(inputs int, f *symmetric.Function) bool {
	if e.design == SumOfProducts || !isPlainThreshold(inputs, f) || !isPlainThreshold(len(e.weights), &e.function) {
		return false
	}
	pads, ones := e.function.N()-f.N(), e.function.Lowest()-f.Lowest()
	return 0 <= ones && ones <= pads && pads <= f.N()/8
}

func isPlainThreshold(inputs int, f *symmetric.Function) bool {
	return f.IsThreshold() && f.N() == int64(inputs)
}

func (c *Cache) add(e *cached) {
	if e.bytes() > maxCachedBytes {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = append(c.entries, e)
	c.bytes += e.bytes()
	for c.bytes > maxCachedBytes || len(c.entries) > maxCachedPrograms {
		c.bytes -= c.entries[0].bytes()
		c.entries = slices.Delete(c.entries, 0, 1)
	}
}

func (e *cached) bytes() int {
	return 16*cap(e.program.code) + 8*len(e.weights) + 16*e.function.Len()
}
