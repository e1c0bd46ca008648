// Package docs checks the manual against the product.
package docs

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

var (
	// example is an sql block, and the text block right after it that shows its output.
	example = regexp.MustCompile("(?s)\n```sql\n(.*?)\n```\n(?:\n```text\n(.*?)\n```)?")
	// The test loads the library that it has built.
	loadLine = regexp.MustCompile(`(?m)^\.load .*$`)
	link     = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading  = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInID  = regexp.MustCompile(`[^\w -]`)
)

func pages(t *testing.T) map[string]string {
	paths, err := filepath.Glob("*.md")
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for _, path := range append(paths, "../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(text)
	}
	return texts
}

// The examples of one page run in order, in one session of the shell.
func TestExamplesPrintWhatTheManualShows(t *testing.T) {
	const separator = "-- end of example --"
	shown := 0
	for path, text := range pages(t) {
		examples := example.FindAllStringSubmatch(text, -1)
		script := sqltest.LoadCommand(t) + ".bail off\n.mode box\n"
		for _, e := range examples {
			script += loadLine.ReplaceAllString(e[1], "") + "\n.print " + separator + "\n"
		}
		output, _ := sqltest.TryShell(t, filepath.Join(t.TempDir(), "manual.db"), script)
		outputs := strings.Split(output, separator)
		if len(outputs) != len(examples)+1 {
			t.Fatalf("%s: the shell stopped:\n%s", path, output)
		}
		for i, e := range examples {
			if shown += len(e[2]); strings.TrimSpace(outputs[i]) != strings.TrimSpace(e[2]) {
				t.Errorf("%s:\n%s\nprints:\n%s\nbut the page shows:\n%s", path, e[1], outputs[i], e[2])
			}
		}
	}
	if shown == 0 {
		t.Error("the manual shows no output")
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for path, text := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			target, section := path, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if section != "" && !hasSection(target, section) {
				t.Errorf("%s: %s has no section %s", path, target, section)
			}
		}
	}
}

func hasSection(path, section string) bool {
	text, _ := os.ReadFile(path)
	for _, title := range heading.FindAllStringSubmatch(string(text), -1) {
		if strings.ReplaceAll(notInID.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") == section {
			return true
		}
	}
	return false
}

func TestArchitectureNamesEveryPackageAndOnlyFilesThatExist(t *testing.T) {
	text := pages(t)["architecture.md"]
	packages, err := exec.CommandContext(t.Context(), "go", "list", "-f", "{{.Dir}}", "../...").Output()
	if err != nil {
		t.Fatal(err)
	}
	root, _ := filepath.Abs("..")
	for folder := range strings.Lines(string(packages)) {
		name, _ := filepath.Rel(root, strings.TrimSpace(folder))
		name = filepath.ToSlash(name)
		if !strings.HasPrefix(name, "examples/") && !strings.Contains(name, "node_modules") && !strings.Contains(text, "`"+name+"`") {
			t.Errorf("the package %s is not named", name)
		}
	}
	for _, match := range regexp.MustCompile("`([\\w/]+/\\w+\\.go)`").FindAllStringSubmatch(text, -1) {
		_, atRoot := os.Stat(filepath.Join(root, match[1]))
		_, inQuery := os.Stat(filepath.Join(root, "internal/query", match[1]))
		if atRoot != nil && inQuery != nil {
			t.Errorf("there is no file %s", match[1])
		}
	}
}
