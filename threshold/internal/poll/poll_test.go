package poll

import (
	"errors"
	"testing"
)

func TestPollerAsksOnceAnIntervalAndStaysStopped(t *testing.T) {
	stop, calls := errors.New("stop"), 0
	p := Poller{Interrupt: func() error {
		if calls++; calls == 3 {
			return stop
		}
		return nil
	}}
	for step := 1; step <= 20; step++ {
		if stopped := p.Stop(interval / 4); stopped != (step >= 12) || calls != min(step/4, 3) {
			t.Fatalf("step %d: stopped is %v after %d calls", step, stopped, calls)
		}
	}
	if !p.Stop(0) || !errors.Is(p.Err(), stop) {
		t.Errorf("the poller forgot its error: %v", p.Err())
	}
}
