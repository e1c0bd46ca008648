package hosttest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The bridge declares SQLite's ABI for itself. These tests turn each declaration into an assertion
// about the real header, for the C compiler to check.

var (
	cComment       = regexp.MustCompile(`//.*`)
	cConstant      = regexp.MustCompile(`(SQLITE_\w+) = (\w+)`)
	cStruct        = regexp.MustCompile(`(?s)struct (sqlite3_\w+) \{(.*?)\}`)
	cMember        = regexp.MustCompile(`\(\*(\w+)\)\(.*\);|(\w+)[,;]`)
	cTypeName      = regexp.MustCompile(`\bsqlite3`)
	cLoneSlot      = regexp.MustCompile(`#define QUORUM_SLOT_(\w+) (\d+)`)
	realHeaderOnly = "#define SQLITE_CORE\n#include <stddef.h>\n#include <sqlite3ext.h>\n"
)

func assertion(condition string) string {
	return fmt.Sprintf("_Static_assert(%s, %q);\n", condition, condition)
}

func slotAssertions(slots string) string {
	source := slots + `
#define CHECK(slot, result, name, parameters, arguments) \
  _Static_assert(offsetof(sqlite3_api_routines, name) == slot * sizeof(void *), "position of " #name); \
  _Static_assert(__builtin_types_compatible_p(__typeof__(((sqlite3_api_routines *)0)->name), result(*) parameters), \
                 "type of " #name);
QUORUM_SLOTS(CHECK)
`
	for _, slot := range cLoneSlot.FindAllStringSubmatch(slots, -1) {
		source += assertion(fmt.Sprintf("offsetof(sqlite3_api_routines, %s) == %s * sizeof(void *)", slot[1], slot[2]))
	}
	return source
}

// typeAssertions renames the bridge's types and constants, so that they can stand beside the real ones.
func typeAssertions(abi string) string {
	abi = cComment.ReplaceAllString(abi, "")
	source := strings.ReplaceAll(cTypeName.ReplaceAllString(abi, "our_$0"), "SQLITE_", "OUR_SQLITE_")
	for _, constant := range cConstant.FindAllStringSubmatch(abi, -1) {
		source += assertion(fmt.Sprintf("OUR_%[1]s == %[1]s", constant[1]))
	}
	for _, declaration := range cStruct.FindAllStringSubmatch(abi, -1) {
		name := declaration[1]
		source += assertion(fmt.Sprintf("sizeof(struct our_%[1]s) == sizeof(struct %[1]s)", name))
		for _, member := range cMember.FindAllStringSubmatch(declaration[2], -1) {
			source += assertion(fmt.Sprintf("offsetof(struct our_%[1]s, %[2]s) == offsetof(struct %[1]s, %[2]s) && "+
				"sizeof(((struct our_%[1]s *)0)->%[2]s) == sizeof(((struct %[1]s *)0)->%[2]s)", name, member[1]+member[2]))
		}
	}
	return source
}

// complaints returns what the compiler says against the assertions, given the folder of sqlite3ext.h.
func complaints(t *testing.T, headers, assertions string) string {
	t.Helper()
	compiler := append(strings.Fields(goTool(t, "env", "CC")), "-fsyntax-only", "-w", "-I", headers, "-x", "c", "-")
	compile := exec.CommandContext(t.Context(), compiler[0], compiler[1:]...)
	compile.Stdin = strings.NewReader(realHeaderOnly + assertions)
	if output, err := compile.CombinedOutput(); err != nil {
		return fmt.Sprintf("%v\n%s", err, output)
	}
	return ""
}

func goTool(t *testing.T, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "go", args...).Output()
	must(t, err)
	return strings.TrimSpace(string(output))
}

func bridgeHeader(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(inCheckout("internal/sqlite/" + name))
	must(t, err)
	return string(text)
}

func TestABIMatchesTheLinkedSQLite(t *testing.T) {
	headers := goTool(t, "list", "-m", "-f", "{{.Dir}}", "github.com/mattn/go-sqlite3")
	for _, header := range []struct {
		name       string
		assertions func(string) string
		mistakes   [][2]string // that the assertions must catch
	}{
		{"slots.h", slotAssertions, [][2]string{
			{"X(94, int, step", "X(95, int, step"},
			{"sqlite3_int64, value_int64", "int, value_int64"},
			{"db_config 163", "db_config 164"},
		}},
		{"abi.h", typeAssertions, [][2]string{
			{"SQLITE_ROW = 100", "SQLITE_ROW = 99"},
			{"op, usable", "usable, op"},
			{"unsigned char omit", "short omit"},
			{"(*xNext)", "(*xLast)"},
		}},
	} {
		text := bridgeHeader(t, header.name)
		if said := complaints(t, headers, header.assertions(text)); said != "" {
			t.Errorf("%s: %s", header.name, said)
		}
		for _, mistake := range header.mistakes {
			if complaints(t, headers, header.assertions(strings.Replace(text, mistake[0], mistake[1], 1))) == "" {
				t.Errorf("%s: writing %q for %q went unnoticed", header.name, mistake[1], mistake[0])
			}
		}
	}
}

// On Debian 12 the system's header is that of 3.40, the oldest host.
func TestSlotsExistInTheSystemSQLite(t *testing.T) {
	const headers = "/usr/include"
	if _, err := os.Stat(filepath.Join(headers, "sqlite3ext.h")); err != nil {
		t.Skip("the system has no sqlite3ext.h")
	}
	if said := complaints(t, headers, slotAssertions(bridgeHeader(t, "slots.h"))); said != "" {
		t.Error(said)
	}
}
