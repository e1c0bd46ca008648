package main

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/section"
)

func TestThePageHasABlockForEachSection(t *testing.T) {
	if err := checkUpdate(flags{Options: section.Options{Peers: true}}, section.All); err != nil {
		t.Error(err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for want, f := range map[string]flags{
		`no section "kernal"`:                      {sections: "kernal"},
		"-update takes only whole":                 {update: true},
		"give the data folder with -data":          {sections: "kernel"},
		"install the Debian package wamerican":     {sections: "fuzzy"},
		`-workloads "none" matches none of census`: {sections: "sql", Options: section.Options{Workloads: "none"}},
	} {
		f.cache, f.Sources.Folder = t.TempDir(), t.TempDir()
		if err := run(f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with: %s", err, want)
		}
	}
}
