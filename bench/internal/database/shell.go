package database

import (
	"errors"
	"fmt"
	"os/exec"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
)

// Load is the shell's command that loads an extension.
func Load(library string) string { return ".load " + strconv.Quote(library) }

func shellCommand(arguments ...string) (*exec.Cmd, error) {
	if _, err := exec.LookPath("sqlite3"); err != nil {
		return nil, fmt.Errorf("%w: install the sqlite3 shell", err)
	}
	return exec.Command("sqlite3", append([]string{"-batch", "-bail", "-init", "/dev/null"}, arguments...)...), nil
}

// Processes returns the pass that starts a new shell on a file for each script, which prints one integer.
func Processes(path string, scripts [][]string) measure.Pass {
	return measure.Each(func(i int) (int64, error) {
		command, err := shellCommand(append([]string{path}, scripts[i]...)...)
		if err != nil {
			return 0, err
		}
		return integer(child.Output(command))
	})
}

// A Shell is a running sqlite3 shell with the extension and SQLite's default settings.
type Shell struct {
	*child.Process
}

// StartShell opens a file in the shell.
func StartShell(path, library string) (Shell, error) {
	command, err := shellCommand(path)
	if err != nil {
		return Shell{}, err
	}
	process, err := child.Start(command)
	if err != nil {
		return Shell{}, err
	}
	shell := Shell{process}
	if err := shell.Run(Load(library) + "\nPRAGMA synchronous = off"); err != nil {
		return Shell{}, errors.Join(err, shell.Close())
	}
	return shell, nil
}

// Run executes a script that prints nothing.
func (s Shell) Run(script string) error {
	_, err := s.Ask(script + "; SELECT 1;")
	return err
}

// Pass returns the pass over statements that each return one integer.
func (s Shell) Pass(statements []string) measure.Pass {
	return measure.Each(func(i int) (int64, error) { return integer(s.Ask(statements[i] + ";")) })
}

func integer(text string, err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	return strconv.ParseInt(text, 10, 64)
}
