package main

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/section"
)

func TestThePageHasABlockForEachSection(t *testing.T) {
	if err := checkUpdate("", section.All); err != nil {
		t.Error(err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for want, f := range map[string]flags{
		`no section "kernal"`:                      {sections: "kernal"},
		"-update takes only whole":                 {update: true, cpuTime: true},
		"name the data folder with -data":          {sections: "peers"},
		"install the Debian package wamerican":     {sections: "fuzzy"},
		`-workloads "none" matches none of census`: {sections: "peers", Options: section.Options{Workloads: "none"}},
	} {
		f.cache, f.Sources.Folder, f.Library = t.TempDir(), t.TempDir(), "none.so"
		if err := run(f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with: %s", err, want)
		}
	}
}
