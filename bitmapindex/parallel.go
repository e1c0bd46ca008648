package bitmapindex

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads is the most threads that one build or query of the process may use.
var Threads = func() *atomic.Int64 {
	threads := new(atomic.Int64)
	threads.Store(int64(runtime.GOMAXPROCS(0)))
	return threads
}()

// inParallel runs work for each number below n. A panic comes back on the
// calling goroutine, where the bridge keeps it from ending the host's process.
func inParallel(n, threads int, work func(int)) {
	var next atomic.Int64
	var cause atomic.Pointer[any]
	run := func() {
		defer func() {
			if recovered := recover(); recovered != nil {
				cause.Store(&recovered)
			}
		}()
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			work(int(i))
		}
	}
	var others sync.WaitGroup
	for range min(n, threads) - 1 {
		others.Go(run)
	}
	run()
	others.Wait()
	if recovered := cause.Load(); recovered != nil {
		panic(*recovered)
	}
}
