package bitmapindex

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A relay's batches are large enough to make the hand-over cheap, and small enough to stay in the CPU's cache.
const (
	relayBatches    = 8
	relayBatchBytes = 1 << 18
)

// relay runs a builder on a second goroutine while the calling one, which alone
// may use the database, reads the rows and stores the segments. The two take about equally long.
type relay struct {
	full, free chan *rowBatch
	// segments is closed when the builder has stopped; failure and cause then tell why.
	segments chan *segmentRef
	failure  error
	cause    any

	store func(*segmentRef) error
}

// relay is read on two threads, where the settings allow that.
func (b *builder) relay(rows func(Visitor) error) error {
	if Threads.Load() < 2 {
		return b.read(rows)
	}
	r := &relay{
		// full has room for every batch and the nil that ends them, so sending never blocks.
		full: make(chan *rowBatch, relayBatches+1), free: make(chan *rowBatch, relayBatches),
		segments: make(chan *segmentRef), store: b.emit,
	}
	defer func() { b.emit = r.store }()
	b.emit = func(s *segmentRef) error {
		r.segments <- s
		return nil
	}
	for range relayBatches - 1 {
		r.free <- new(rowBatch)
	}
	go r.consume(b)
	err := r.produce(rows)
	if r.cause != nil {
		panic(r.cause)
	}
	if r.failure != nil {
		return r.failure
	}
	return err
}

func (r *relay) consume(b *builder) {
	defer close(r.segments)
	defer func() { r.cause = recover() }()
	for batch := range r.full {
		if batch == nil {
			r.failure = b.flush(false)
			return
		}
		if r.failure = batch.drain(b.add); r.failure != nil {
			return
		}
		r.free <- batch
	}
}

var errBuilderStopped = errors.New("the builder has stopped")

// produce returns only once the builder has stopped.
func (r *relay) produce(rows func(Visitor) error) error {
	defer func() {
		close(r.full)
		for range r.segments {
			continue // What a failed build still emits is dropped.
		}
	}()
	batch := new(rowBatch)
	err := rows(func(key value.Value, row []value.Value) (err error) {
		if batch.add(key, row) {
			r.full <- batch
			batch, err = r.await(r.free)
		}
		return err
	})
	if err != nil {
		return err
	}
	r.full <- batch
	r.full <- nil
	if _, err := r.await(nil); !errors.Is(err, errBuilderStopped) {
		return err
	}
	return nil
}

// await stores segments until a batch is free.
func (r *relay) await(free <-chan *rowBatch) (*rowBatch, error) {
	for {
		select {
		case batch := <-free:
			return batch, nil
		case s, running := <-r.segments:
			if !running {
				return nil, errBuilderStopped
			}
			if err := r.store(s); err != nil {
				return nil, err
			}
		}
	}
}
