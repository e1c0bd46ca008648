// Command bench times sqlite-quorum beside its peers, checks that all return
// the same rows, and prints the tables of docs/performance.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/pprof"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/peer"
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
	profile  string
	update   bool
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var err error
	if slices.Equal(os.Args[1:], []string{peer.ServeArgument}) {
		err = peer.ServeKernel(os.Stdin, os.Stdout)
	} else {
		err = run(parseFlags())
	}
	if err != nil {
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
	flag.StringVar(&f.Workloads, "workloads", "", "run only the workloads whose name holds this `text`")
	flag.Uint64Var(&f.Seed, "seed", 1, "seed of the queries")
	flag.BoolVar(&f.Peers, "peers", true, "time the libraries, DuckDB, and SQLite's scan and B-trees on the nine workloads")
	flag.BoolVar(&f.Quick, "quick", false, "measure briefly, for rough figures")
	flag.StringVar(&f.Sources.Folder, "data", "../../shared/data", "`folder` of the data sets")
	flag.StringVar(&f.Sources.WordList, "words", "/usr/share/dict/american-english-insane", "`file` of words")
	flag.StringVar(&f.Jars, "jars", "/usr/share/java", "`folder` of the JavaEWAH and Lucene jars")
	flag.StringVar(&f.cache, "cache", filepath.Join(userCache, "sqlite-quorum-bench"), "`folder` for prepared tables and peers")
	flag.StringVar(&f.profile, "cpuprofile", "", "write a CPU profile to this `file`; see the timed parts with pprof -tagfocus timed=NAME")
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
	if f.update {
		if err := checkUpdate(f, sections); err != nil {
			return err
		}
	}
	if f.Cache, err = cache.Open(f.cache); err != nil {
		return err
	}
	if f.profile != "" {
		file, createErr := os.Create(f.profile)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	r, err := section.Start(f.Options)
	if err != nil {
		return err
	}
	closeOnSignal(r)
	reports, err := measureAll(r, sections)
	err = errors.Join(err, r.Close())
	if len(reports) == 0 {
		return err
	}
	fmt.Printf("## Targets\n\n%s\n%s", report.Summary(reports), setting(f.Seed))
	if err != nil || !f.update {
		return err
	}
	page, err := updatedPage(f.Seed, reports)
	if err != nil {
		return err
	}
	return os.WriteFile(pagePath, []byte(page), 0o644)
}

// closeOnSignal keeps an interrupted run from leaving a gigabyte of files behind.
func closeOnSignal(r *section.Run) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() { log.Fatal(errors.Join(fmt.Errorf("stopped: %v", <-signals), r.RemoveFiles())) }()
}

// measureAll goes on after a section fails, so that one missing peer does not cost the whole run.
func measureAll(r *section.Run, sections []section.Section) (reports []*report.Report, failures error) {
	for _, s := range sections {
		start := time.Now()
		out, err := r.Measure(s)
		if err != nil {
			log.Printf("%s failed", s.Name)
			failures = errors.Join(failures, err)
			continue
		}
		log.Printf("%s took %.1f s", s.Name, time.Since(start).Seconds())
		fmt.Printf("## %s: %s\n\n%s\n", s.Name, s.About, out.Details())
		reports = append(reports, out)
	}
	return reports, failures
}

// checkUpdate refuses before the run an update that would fail after it.
func checkUpdate(f flags, sections []section.Section) error {
	if f.Quick || !f.Peers || f.Workloads != "" || f.profile != "" {
		return errors.New("-update takes only whole measurements: leave out -quick, -peers=false, -workloads and -cpuprofile")
	}
	var blank []*report.Report
	for _, s := range sections {
		blank = append(blank, &report.Report{Section: s.Name})
	}
	_, err := updatedPage(f.Seed, blank)
	return err
}

func updatedPage(seed uint64, reports []*report.Report) (string, error) {
	page, err := os.ReadFile(pagePath)
	if err != nil {
		return "", err
	}
	return report.Update(string(page), setting(seed), sectionNames(), reports)
}
