// Package poll paces the calls to a query's interrupt callback by the work done.
package poll

// interval is the work between two calls. A unit of work is a few nanoseconds, a few dozen at worst.
const interval = 1 << 16

// Poller asks a callback whether to stop, and remembers the first error. The zero value never stops.
type Poller struct {
	Interrupt func() error
	work      int
	err       error
}

// Stop records some work and reports whether the computation must end.
func (p *Poller) Stop(work int) bool {
	p.work += work
	return p.work >= interval && p.ask()
}

// Err returns the error that ended the computation, if any.
func (p *Poller) Err() error { return p.err }

// ask leaves the work at its limit after an error, so that every later Stop is true.
func (p *Poller) ask() bool {
	if p.err == nil && p.Interrupt != nil {
		p.err = p.Interrupt()
	}
	if p.err == nil {
		p.work = 0
	}
	return p.err != nil
}
