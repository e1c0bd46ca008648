// Package child talks to a process that answers each request with one line.
package child

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"
)

// Patience is how long a child may take over one answer before it is killed.
var Patience = 5 * time.Minute

// A Process is a running child.
type Process struct {
	command *exec.Cmd
	input   io.WriteCloser
	output  *bufio.Reader
	stderr  bytes.Buffer
}

// Start starts the command.
func Start(command *exec.Cmd) (*Process, error) {
	p := &Process{command: command}
	command.Stderr = &p.stderr
	var err error
	if p.input, err = command.StdinPipe(); err != nil {
		return nil, err
	}
	output, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.output = bufio.NewReader(output)
	return p, command.Start()
}

// Ask sends a request and returns the answer. If the child has ended, the error
// holds what it wrote to standard error.
func (p *Process) Ask(request string) (answer string, err error) {
	watchdog := time.AfterFunc(Patience, func() { _ = p.command.Process.Kill() })
	_, err = io.WriteString(p.input, request+"\n")
	if err == nil {
		answer, err = p.output.ReadString('\n')
	}
	if !watchdog.Stop() {
		return "", errors.Join(fmt.Errorf("no answer within %v", Patience), p.Close())
	}
	if err != nil {
		return "", errors.Join(p.Close(), err)
	}
	return strings.TrimSpace(answer), nil
}

// PeakMemory returns the most bytes that the child has had resident. It reads
// /proc, because the figure from getrusage starts at the parent's size.
func (p *Process) PeakMemory() (int64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	if err != nil {
		return 0, fmt.Errorf("measuring peak memory needs Linux: %w", err)
	}
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	_, err = fmt.Sscan(rest, &kibibytes)
	return kibibytes << 10, err
}

// Close ends the child's input and waits for it.
func (p *Process) Close() error {
	if p.command.ProcessState != nil {
		return nil
	}
	_ = p.input.Close() // Wait reports what went wrong.
	if err := p.command.Wait(); err != nil {
		return failure(p.command, err, p.stderr.Bytes())
	}
	return nil
}

// Output runs the command to its end and returns what it printed.
func Output(command *exec.Cmd) (string, error) {
	var stderr bytes.Buffer
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		return "", failure(command, err, stderr.Bytes())
	}
	return strings.TrimSpace(string(output)), nil
}

// RunIn runs a command to its end in a directory.
func RunIn(directory string, arguments ...string) error {
	command := exec.Command(arguments[0], arguments[1:]...)
	command.Dir = directory
	_, err := Output(command)
	return err
}

func failure(command *exec.Cmd, err error, stderr []byte) error {
	return fmt.Errorf("%s: %w: %s", command.Args[0], err, bytes.TrimSpace(stderr))
}
