// Quorum runs SQL with the sqlite-quorum extension built in, and looks after
// bitmap indexes. See docs/command.md, or run "quorum --help".
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/sqlite-quorum/sqlite-quorum/internal/version"
)

// Exit codes.
const (
	exitOK          = 0
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// commandLine is the grammar. Each subcommand lives in the file of its name
// and has a method Run(context.Context, *console) error.
type commandLine struct {
	Version kong.VersionFlag `help:"Print the version and exit."`

	Demo     demoCommand     `cmd:"" help:"Index a sample table and time two queries beside the row scan."`
	Import   importCommand   `cmd:"" help:"Make a table of a CSV file."`
	SQL      sqlCommand      `cmd:"" name:"sql" help:"Run SQL with the extension built in."`
	Index    indexCommand    `cmd:"" help:"Build a bitmap index on a table."`
	Optimize optimizeCommand `cmd:"" help:"Fold pending changes into every index, and rebuild the stale ones."`
	Check    checkCommand    `cmd:"" help:"Compare every index with its table."`
	Compare  compareCommand  `cmd:"" help:"Run one query by index, by row scan and by each algorithm."`
	Bench    benchCommand    `cmd:"" help:"Race the algorithms over a grid of N and T, and draw the results."`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], &console{in: os.Stdin, out: os.Stdout, err: os.Stderr}))
}

// run executes one command line and returns its exit code.
func run(ctx context.Context, args []string, con *console) int {
	answered := false // by --help or --version
	parser := kong.Must(&commandLine{},
		kong.Name("quorum"),
		kong.Description("Find the rows of a SQLite table that meet at least T of N criteria."),
		kong.Vars{"version": "quorum " + version.Number},
		kong.Writers(con.out, con.err),
		kong.Exit(func(int) { answered = true }),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(con),
	)
	command, err := parser.Parse(shieldComments(args))
	if answered {
		return exitOK
	}
	if err != nil {
		con.notef("quorum: %v\nRun \"quorum --help\" for usage.\n", err)
		return exitUsage
	}
	err = command.Run()
	if err == nil && con.outErr != nil {
		err = fmt.Errorf("writing the output: %w", con.outErr)
	}
	switch {
	case err == nil:
		return exitOK
	case ctx.Err() != nil:
		con.notef("quorum: interrupted\n")
		return exitInterrupted
	default:
		con.notef("quorum: %v\n", err)
		return exitFailure
	}
}

// shieldComments keeps SQL that starts with a comment from being taken for a flag.
func shieldComments(args []string) []string {
	shielded := slices.Clone(args)
	for i, arg := range args {
		if strings.HasPrefix(arg, "-- ") {
			shielded[i] = " " + arg
		}
	}
	return shielded
}
