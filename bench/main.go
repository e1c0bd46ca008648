// Command bench times sqlite-quorum beside its peers, checks every answer
// that it times, and prints the tables of docs/performance.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/section"
)

const (
	root     = ".."
	pagePath = root + "/docs/performance.md"
)

type flags struct {
	section.Options
	sections string
	cache    string
	cpuTime  bool
	prepare  bool
	update   bool
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	if err := run(parseFlags()); err != nil {
		log.Fatal(err)
	}
}

func parseFlags() flags {
	f := flags{Options: section.Options{Root: root}}
	userCache, err := os.UserCacheDir()
	if err != nil {
		userCache = os.TempDir()
	}
	flag.StringVar(&f.sections, "sections", "", "comma-separated `names` of the sections to run (default all)")
	flag.StringVar(&f.Workloads, "workloads", "", "of the nine workloads, run only those whose name holds this `text`")
	flag.Uint64Var(&f.Seed, "seed", 1, "seed of the queries")
	flag.BoolVar(&f.Quick, "quick", false, "shrink every table and measure briefly, to try the benchmark itself")
	flag.StringVar(&f.Sources.Folder, "data", os.Getenv("QUORUM_DATA"), "`folder` of the data sets; by default the variable QUORUM_DATA")
	flag.StringVar(&f.Sources.WordList, "words", "/usr/share/dict/american-english-insane", "`file` of words")
	flag.StringVar(&f.Library, "library", "", "time this `file` of the extension, and build none")
	flag.StringVar(&f.cache, "cache", filepath.Join(userCache, "sqlite-quorum-bench"), "`folder` for prepared tables and peers")
	flag.BoolVar(&f.prepare, "prepare", false, "only fill the cache")
	flag.BoolVar(&f.cpuTime, "cputime", false, "on a busy machine: count processor time, except for DuckDB and Lucene")
	flag.DurationVar(&child.Patience, "patience", child.Patience, "end a program that takes longer than this over one request")
	flag.BoolVar(&f.update, "update", false, "rewrite the figures in "+pagePath)
	flag.Usage = usage
	flag.Parse()
	return f
}

func usage() {
	text := "Usage, in the folder bench: go run . [flags]\n\nSections:\n"
	for _, s := range section.All {
		text += fmt.Sprintf("  %-11s %s\n", s.Name, s.About)
	}
	_, _ = fmt.Fprintln(flag.CommandLine.Output(), text+"\nFlags:")
	flag.PrintDefaults()
}

func sectionNames() []string {
	var names []string
	for _, s := range section.All {
		names = append(names, s.Name)
	}
	return names
}

func chooseSections(list string) ([]section.Section, error) {
	if list == "" {
		return section.All, nil
	}
	var chosen []section.Section
	for name := range strings.SplitSeq(list, ",") {
		i := slices.Index(sectionNames(), strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("no section %q: choose from %s", name, strings.Join(sectionNames(), ", "))
		}
		chosen = append(chosen, section.All[i])
	}
	return chosen, nil
}

func run(f flags) (err error) {
	if flag.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q: name sections with -sections", flag.Arg(0))
	}
	sections, err := chooseSections(f.sections)
	if err != nil {
		return err
	}
	if f.update && (f.Quick || f.cpuTime || f.Workloads != "") {
		return errors.New("-update takes only whole measurements: leave out -quick, -cputime and -workloads")
	}
	f.Cache, err = cache.Open(f.cache)
	if err != nil {
		return err
	}
	if f.cpuTime {
		if err := os.Setenv(program.CPUTimeVariable, "1"); err != nil {
			return err
		}
	}
	r, err := section.Start(f.Options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	closeOnSignal(r)
	if f.prepare {
		return r.Prepare()
	}
	setting := r.Setting()
	if f.update {
		if err := checkUpdate(setting, sections); err != nil {
			return err
		}
	}
	reports, failures := measureAll(r, sections)
	fmt.Printf("## Targets\n\n%s\n%s", report.Summary(reports), setting)
	if !f.update {
		return failures
	}
	page, err := updatedPage(setting, reports)
	if err == nil {
		err = os.WriteFile(pagePath, []byte(page), 0o644)
	}
	return errors.Join(failures, err)
}

// closeOnSignal keeps an interrupted run from leaving gigabytes of files behind.
func closeOnSignal(r *section.Run) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() { log.Fatal(errors.Join(fmt.Errorf("stopped: %v", <-signals), r.Close())) }()
}

// measureAll goes on after a section fails, so that one missing peer does not cost the whole run.
func measureAll(r *section.Run, sections []section.Section) (reports []*report.Report, failures error) {
	for _, s := range sections {
		start := time.Now()
		out := r.Measure(s)
		if out.Err() != nil {
			log.Printf("%s failed: %v", s.Name, out.Err())
			failures = errors.Join(failures, fmt.Errorf("section %s: %w", s.Name, out.Err()))
		}
		log.Printf("%s took %.1f s", s.Name, time.Since(start).Seconds())
		fmt.Printf("## %s: %s\n\n%s\n", s.Name, s.About, out.Details())
		reports = append(reports, out)
	}
	return reports, failures
}

// checkUpdate refuses before the run an update that would fail after it.
func checkUpdate(setting string, sections []section.Section) error {
	var blank []*report.Report
	for _, s := range sections {
		blank = append(blank, &report.Report{Section: s.Name})
	}
	_, err := updatedPage(setting, blank)
	return err
}

func updatedPage(setting string, reports []*report.Report) (string, error) {
	page, err := os.ReadFile(pagePath)
	if err != nil {
		return "", err
	}
	return report.Update(string(page), setting, sectionNames(), reports)
}
