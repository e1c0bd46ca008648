package measure

import (
	"errors"
	"runtime"

	"golang.org/x/sys/unix"
)

// OnThread returns the processor time that work takes on its own thread.
func OnThread(work func() error) (Seconds, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var start, end unix.Timespec
	startErr := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &start)
	workErr := work()
	endErr := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &end)
	return Seconds(end.Nano()-start.Nano()) / 1e9, errors.Join(startErr, workErr, endErr)
}
