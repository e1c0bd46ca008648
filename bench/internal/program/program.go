// Package program installs and runs the programs that are timed: SQLite with
// the extension, and the peers. Each is a child process that times itself, so
// the pipe costs it nothing. Fields are separated by tabs, and each request is
// answered with one line:
//
//	load FIELD...   prepares a data set; answers with the program's version
//	run N           is followed by N lines, each a query; answers "NANOSECONDS ANSWER" for each, or "error WHY"
//
// An answer is the workload.Digest of the query's result.
package program

import (
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
)

// CPUTimeVariable is set to have the programs in C and Python count processor time.
const CPUTimeVariable = "BENCH_CPU_TIME"

// A Program is a running program, or one that could not start and gives that
// error to every request. So one missing peer or feature spoils only its own figures.
type Program struct {
	Name    string
	Version string
	process *child.Process
	failure error
}

// Start starts a program and has it load its data.
func Start(name string, command *exec.Cmd, load ...string) *Program {
	process, err := child.Start(command)
	if err != nil {
		return Failed(name, err)
	}
	p := &Program{Name: name, process: process}
	p.Load(load...)
	return p
}

// Failed returns a program that could not start.
func Failed(name string, err error) *Program { return &Program{Name: name, failure: err} }

// Load gives the program a data set.
func (p *Program) Load(fields ...string) {
	p.Version, _ = p.ask("load\t" + strings.Join(fields, "\t")) // The next request reports a failure.
}

// Err returns why the program does not run, if it does not.
func (p *Program) Err() error {
	if p.failure == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", p.Name, p.failure)
}

func (p *Program) ask(request string) (reply string, err error) {
	if p.failure == nil {
		reply, p.failure = p.process.Ask(request)
	}
	return reply, p.Err()
}

// Close ends the program.
func (p *Program) Close() error {
	if p.process == nil {
		return nil
	}
	return p.process.Close()
}

// PeakMemory returns the most bytes that the program has had resident.
func (p *Program) PeakMemory() (int64, error) {
	if p.failure != nil {
		return 0, p.Err()
	}
	return p.process.PeakMemory()
}

// A Query is a line for a program, with its right answer.
type Query struct {
	Line string
	Want int64
}

// Wanting returns the query with another right answer.
func (q Query) Wanting(answer int64) Query { return Query{q.Line, answer} }

// Record runs the queries, and returns their times and unchecked answers.
func (p *Program) Record(queries ...Query) ([]measure.Seconds, []int64, error) {
	var request strings.Builder
	request.WriteString("run\t" + strconv.Itoa(len(queries)))
	for _, query := range queries {
		request.WriteString("\n")
		request.WriteString(query.Line)
	}
	reply, err := p.ask(request.String())
	if err != nil {
		return nil, nil, err
	}
	times, answers, err := parseReply(reply, len(queries))
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", p.Name, err)
	}
	return times, answers, nil
}

func parseReply(reply string, queries int) (times []measure.Seconds, answers []int64, err error) {
	why, failed := strings.CutPrefix(reply, "error ")
	if failed {
		return nil, nil, errors.New(why)
	}
	fields := strings.Fields(reply)
	if len(fields) != 2*queries {
		return nil, nil, fmt.Errorf("the reply to %d queries was %.200q", queries, reply)
	}
	for i, field := range fields {
		number, err := strconv.ParseInt(field, 10, 64)
		if err != nil {
			return nil, nil, err
		}
		if i%2 == 0 {
			times = append(times, measure.Seconds(number)/1e9)
		} else {
			answers = append(answers, number)
		}
	}
	return times, answers, nil
}

// Run runs the queries, fails on a wrong answer, and returns the time of each.
func (p *Program) Run(queries ...Query) ([]measure.Seconds, error) {
	times, answers, err := p.Record(queries...)
	if err != nil {
		return nil, err
	}
	for i, query := range queries {
		if answers[i] != query.Want {
			return nil, fmt.Errorf("%s: wrong answer: got %d, want %d, for %.500q", p.Name, answers[i], query.Want, query.Line)
		}
	}
	return times, nil
}

// Repeating returns the pass that runs the same queries every time.
func (p *Program) Repeating(queries []Query) measure.Pass {
	return func() (measure.Seconds, error) {
		times, err := p.Run(queries...)
		return measure.Mean(times), err
	}
}

// Advancing returns the pass that runs the next n queries, so that none is run twice.
func (p *Program) Advancing(queries []Query, n int) measure.Pass {
	return func() (measure.Seconds, error) {
		if len(queries) < n {
			return 0, fmt.Errorf("%s: no new queries are left", p.Name)
		}
		next := queries[:n]
		queries = queries[n:]
		return p.Repeating(next)()
	}
}
