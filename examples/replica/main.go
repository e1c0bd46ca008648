// Replica serves an indexed table from read replicas, kept by Litestream. Run it with "make replica".
//
// It starts a writer, "litestream replicate" to a folder, and two "litestream restore -f" that follow
// the folder. It checks that the replicas give the writer's answers while the writer writes and
// optimizes. Then it kills the writer, restores the database from the folder, and checks that too.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

const timeLimit = 3 * time.Minute

func main() {
	litestream := flag.String("litestream", "litestream", "the Litestream `program`")
	writeTo := flag.String("write", "", "be the writer of this `database`; the example starts itself so")
	flag.Parse()
	log.SetFlags(0)
	ext.Register()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	var err error
	if *writeTo != "" {
		err = write(ctx, *writeTo)
	} else {
		err = demonstrate(ctx, *litestream)
	}
	cancel()
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func demonstrate(ctx context.Context, litestream string) (err error) {
	folder, err := os.MkdirTemp("", "quorum-replica-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	primary, backup := filepath.Join(folder, "primary.db"), "file://"+filepath.Join(folder, "backup")
	if err := create(ctx, primary); err != nil {
		return err
	}

	var running processes
	defer running.kill()
	if err := running.start(ctx, litestream, "replicate", "-log-level", "warn", primary, backup); err != nil {
		return err
	}
	if err := running.start(ctx, os.Args[0], "-write", primary); err != nil {
		return err
	}
	// There is nothing to follow until the first snapshot is in the folder.
	err = poll(ctx, "the first snapshot", func() (bool, error) {
		return exec.CommandContext(ctx, litestream, "restore", "-dry-run", "-o", primary+".plan", backup).Run() == nil, nil
	})
	if err != nil {
		return err
	}
	replicas := []string{filepath.Join(folder, "replica1.db"), filepath.Join(folder, "replica2.db")}
	for _, replica := range replicas {
		if err := running.start(ctx, litestream, "restore", "-f", "-follow-interval", "200ms", "-o", replica, backup); err != nil {
			return err
		}
	}
	seen, err := watch(ctx, replicas)
	if err != nil {
		return err
	}

	fmt.Println("Killing the writer and Litestream.")
	running.kill()
	restored := filepath.Join(folder, "restored.db")
	if output, err := exec.CommandContext(ctx, litestream, "restore", "-o", restored, backup).CombinedOutput(); err != nil {
		return fmt.Errorf("restoring: %w\n%s", err, output)
	}
	return checkRestored(ctx, restored, seen)
}

// processes are programs that run in the background.
type processes []*exec.Cmd

func (p *processes) start(ctx context.Context, name string, args ...string) error {
	command := exec.CommandContext(ctx, name, args...)
	command.Stderr = os.Stderr
	if err := command.Start(); err != nil {
		return err
	}
	*p = append(*p, command)
	return nil
}

// kill ends them as a power cut would, with no chance to tidy up.
func (p *processes) kill() {
	for _, command := range *p {
		_ = command.Process.Kill() // it may have ended already
		_ = command.Wait()         // this only reports the kill
	}
	*p = nil
}

// poll repeats step until it is done or fails.
func poll(ctx context.Context, awaited string, step func() (done bool, err error)) error {
	for {
		if done, err := step(); done || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("waiting for %s: %w", awaited, ctx.Err())
		case <-time.After(50 * time.Millisecond):
		}
	}
}
