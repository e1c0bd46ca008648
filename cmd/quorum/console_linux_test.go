package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// terminal is a real pseudo-terminal, seen from the user's side.
type terminal struct {
	t        *testing.T
	keyboard io.Writer
	screen   *bufio.Reader
}

func newTerminal(t *testing.T) (terminal, *console) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		t.Skipf("this system has no pseudo-terminals: %v", err)
	}
	user := os.NewFile(uintptr(fd), "terminal")
	check(user.SetReadDeadline(time.Now().Add(5 * time.Minute)))
	check(unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	check(err)
	program, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	check(err)
	t.Cleanup(func() {
		check(user.Close())
		check(program.Close())
	})
	return terminal{t, user, bufio.NewReader(user)}, &console{in: program, out: program, err: program}
}

// after waits for text to appear, and then types the keys.
func (term terminal) after(text, keys string) {
	term.t.Helper()
	for shown := ""; !strings.HasSuffix(shown, text); {
		next, _, err := term.screen.ReadRune()
		if err != nil {
			term.t.Fatalf("no %q in %q: %v", text, shown, err)
		}
		shown += string(next)
	}
	if _, err := io.WriteString(term.keyboard, keys); err != nil {
		term.t.Fatal(err)
	}
}

func TestProgressShowsBeforeAnyStepEnds(t *testing.T) {
	for _, steps := range []int{-1, 10} {
		term, con := newTerminal(t)
		_, finish := con.progress("Working", steps)
		term.after("Working", "")
		finish()
	}
}

func TestSQLPromptsAndOutlivesAnError(t *testing.T) {
	term, con := newTerminal(t)
	code := make(chan int, 1)
	go func() { code <- run(t.Context(), []string{"sql", "-f", "json", inMemory}, con) }()
	term.after("quorum> ", "SELEC 1;\n")
	term.after("syntax error", "SELECT 'a;\n")
	term.after("...> ", "b' AS x;\n")
	term.after(`[{"x":"a;\nb"}]`, "\x04")
	if got := <-code; got != exitOK {
		t.Errorf("exit code %d", got)
	}
}

func TestEachPassOverAFileShowsProgress(t *testing.T) {
	term, con := newTerminal(t)
	meter := &passMeter{con: con}
	for _, meter.label = range []string{"Reading", "Importing"} {
		meter.show(10, 100)
		term.after(meter.label, "")
		meter.show(90, 100)
	}
	meter.finish()
}
