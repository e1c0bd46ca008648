package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// console is a command's three streams: results go to out; progress, warnings
// and errors go to err.
type console struct {
	in       io.Reader
	out, err io.Writer
	outErr   error // the first failure of printf, which fails the command
}

// printf writes a result.
func (c *console) printf(format string, args ...any) {
	if c.outErr == nil {
		_, c.outErr = fmt.Fprintf(c.out, format, args...)
	}
}

// notef writes a warning or an error.
func (c *console) notef(format string, args ...any) {
	_, _ = fmt.Fprintf(c.err, format, args...) // there is nowhere left to report a failure
}

// progress shows a bar of so many steps, or a spinner if steps is -1, on a
// terminal only. Calling finish erases it.
func (c *console) progress(label string, steps int) (advance, finish func()) {
	if !isTerminal(c.err) {
		return func() {}, func() {}
	}
	bar := c.newBar(label, int64(steps))
	// A bar that cannot be drawn is no reason to stop the work.
	return func() { _ = bar.Add(1) }, func() { _ = bar.Finish() }
}

func (c *console) newBar(label string, steps int64) *progressbar.ProgressBar {
	return progressbar.NewOptions64(steps,
		progressbar.OptionSetWriter(c.err),
		progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
		progressbar.OptionSetRenderBlankState(true), // or a spinner never starts
	)
}

// passMeter shows a bar for each pass over a file, on a terminal only.
type passMeter struct {
	con   *console
	label string
	bar   *progressbar.ProgressBar
	done  int64
}

func (m *passMeter) show(done, total int64) {
	if done < m.done || done == total { // One pass has begun, or this one has ended.
		m.finish()
	}
	m.done = done
	if m.bar == nil && done < total && isTerminal(m.con.err) {
		m.bar = m.con.newBar(m.label, total)
	}
	if m.bar != nil {
		_ = m.bar.Set64(done)
	}
}

func (m *passMeter) finish() {
	if m.bar != nil {
		_ = m.bar.Finish()
	}
	m.bar = nil
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
