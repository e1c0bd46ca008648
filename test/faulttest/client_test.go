package faulttest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// client is a connection in this process or in another.
type client interface {
	// Try runs one statement and returns its rows as sqltest.DB does.
	Try(sql string, args ...any) (string, error)
	Close() error
}

// shell is a sqlite3 process that takes one statement at a time. It binds no arguments.
type shell struct {
	process *exec.Cmd
	input   io.WriteCloser
	output  *bufio.Scanner
}

func startShell(t *testing.T, database string, setup ...string) *shell {
	t.Helper()
	s := &shell{process: exec.Command("sqlite3", "-batch", "-init", os.DevNull, "-nullvalue", "NULL", database)}
	var err error
	s.input, err = s.process.StdinPipe()
	must(t, err)
	output, err := s.process.StdoutPipe()
	must(t, err)
	s.process.Stderr, s.output = s.process.Stdout, bufio.NewScanner(output)
	s.output.Buffer(nil, 1<<26)
	must(t, s.process.Start())
	t.Cleanup(func() { must(t, s.Close()) })
	for _, line := range setup {
		_, err := s.send(line)
		must(t, err)
	}
	return s
}

func startLoadedShell(t *testing.T, database string, setup ...string) *shell {
	t.Helper()
	return startShell(t, database, append([]string{sqltest.LoadCommand(t)}, setup...)...)
}

func (s *shell) Try(sql string, _ ...any) (string, error) { return s.send(sql + ";") }

func (s *shell) send(input string) (string, error) {
	const end = "-- end --"
	if _, err := fmt.Fprintf(s.input, "%s\n.print %s\n", input, end); err != nil {
		return "", err
	}
	var lines []string
	for s.output.Scan() {
		if s.output.Text() != end {
			lines = append(lines, s.output.Text())
			continue
		}
		text := strings.Join(lines, " ")
		if strings.Contains(text, "rror near line") || strings.Contains(text, "Error: ") {
			return "", errors.New(text)
		}
		return text, nil
	}
	return "", fmt.Errorf("the shell ended: %s", strings.Join(lines, "\n"))
}

// Close accepts the status with which the shell tells that a statement failed.
func (s *shell) Close() error {
	if s.process.ProcessState != nil {
		return nil
	}
	if err := errors.Join(s.input.Close(), s.process.Wait()); s.process.ProcessState.ExitCode() != 1 {
		return err
	}
	return nil
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
