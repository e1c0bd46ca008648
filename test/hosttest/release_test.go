package hosttest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/version"
)

// platform is a target of "make release".
type platform struct {
	name    string // as Go has it
	node    string // as Node.js has it
	wheel   string // pip's tag for the oldest system that the wheel suits
	archive string
	library string
	command string
}

var (
	linuxAMD64   = platform{"linux-amd64", "linux-x64", "manylinux2014_x86_64", ".tar.gz", "quorum.so", "quorum"}
	linuxARM64   = platform{"linux-arm64", "linux-arm64", "manylinux2014_aarch64", ".tar.gz", "quorum.so", "quorum"}
	darwinAMD64  = platform{"darwin-amd64", "darwin-x64", "macosx_12_0_x86_64", ".tar.gz", "quorum.dylib", "quorum"}
	darwinARM64  = platform{"darwin-arm64", "darwin-arm64", "macosx_12_0_arm64", ".tar.gz", "quorum.dylib", "quorum"}
	windowsAMD64 = platform{"windows-amd64", "win32-x64", "win_amd64", ".zip", "quorum.dll", "quorum.exe"}

	releasedPlatforms = []platform{linuxAMD64, linuxARM64, darwinAMD64, darwinARM64, windowsAMD64}
	runnablePlatforms = []platform{linuxAMD64, linuxARM64, windowsAMD64}
)

// releaseFolder returns where the released files lie, or skips the test.
func releaseFolder(t *testing.T) string {
	t.Helper()
	if os.Getenv("QUORUM_TEST_PACKAGES") != "dist/release" {
		t.Skip(`"make test-release" runs this test`)
	}
	return packageFolder(t)
}

// onEach runs a test for each platform, in a job of its own.
func onEach(t *testing.T, platforms []platform, test func(*testing.T, *job, platform)) {
	t.Helper()
	releaseFolder(t)
	for _, p := range platforms {
		t.Run(p.name, func(t *testing.T) { test(t, newJob(t), p) })
	}
}

// unpack extracts the platform's archive in the job's folder, and returns the paths of the library and the command.
func (j *job) unpack(p platform) (library, command string) {
	j.t.Helper()
	archive := built(j.t, "*-"+p.name+p.archive)
	if p.archive == ".zip" {
		j.run(python(j.t), "-m", "zipfile", "--extract", archive, ".")
	} else {
		j.run("tar", "-xzf", archive)
	}
	folder := filepath.Join(j.folder, "sqlite-quorum-"+version.Number+"-"+p.name)
	return filepath.Join(folder, p.library), filepath.Join(folder, p.command)
}

// runOn runs one of the hosts that scripts/release-hosts has installed for the platform.
func (j *job) runOn(p platform, host string, args ...string) string {
	j.t.Helper()
	output := j.run(inCheckout("dist/hosts/"+p.name+"/"+host), args...)
	return strings.ReplaceAll(output, "\r\n", "\n")
}

func TestReleaseInTheShell(t *testing.T) {
	onEach(t, runnablePlatforms, func(t *testing.T, j *job, p platform) {
		library, _ := j.unpack(p)
		load := ".load '" + strings.TrimSuffix(library, filepath.Ext(library)) + "'"
		shell := func(commands ...string) string {
			return j.runOn(p, "sqlite3", slices.Concat([]string{"-batch", "listings.db"}, commands)...)
		}
		j.want(shell(load, createIndex, query, ".open listings.db", load, query), "ANSWER", "ANSWER")
		if p == linuxARM64 {
			j.want(shell(load, "SELECT quorum_config('kernel')"), "neon")
		}

		changed := shell("UPDATE listings SET city = 'Denver' WHERE id % 9 = 0", "DELETE FROM listings WHERE id % 10 = 0", oracle)
		if changed == j.answer {
			t.Fatal("the writes changed nothing")
		}
		j.want(shell(load, query, "INSERT INTO idx(idx) VALUES ('optimize')", query), changed, changed)

		// An index that one platform wrote serves on another.
		native, _ := j.unpack(linuxAMD64)
		j.want(j.shell(".load '"+native+"'", query, "SELECT state FROM bitmap_index_status"), changed, "ok")
	})
}

func TestReleaseCommand(t *testing.T) {
	onEach(t, runnablePlatforms, func(_ *testing.T, j *job, p platform) {
		_, command := j.unpack(p)
		j.want(j.runOn(p, "run", command, "--version"), "quorum "+version.Number)
		j.runOn(p, "run", command, "sql", "listings.db", createIndex)
		j.want(j.runOn(p, "run", command, "sql", "--format=csv", "listings.db", query+" AS answer"), "answer", "ANSWER")
	})
}

func TestReleaseInPython(t *testing.T) {
	onEach(t, runnablePlatforms, func(t *testing.T, j *job, p platform) {
		if p != windowsAMD64 {
			j.want(j.runOn(p, "python", "-c", "import os; print(os.confstr('CS_GNU_LIBC_VERSION'))"), "glibc 2.17")
		}
		// Python looks for modules beside the script.
		j.runOn(p, "python", pipInstall(releaseFolder(t), "--target", "project")...)
		copyFile(t, testdata("host.py"), filepath.Join(j.folder, "project/host.py"))
		for _, name := range []string{"main_job", "threads"} {
			j.env = append(j.env, "DATABASE="+newJob(t).database)
			j.want(j.runOn(p, "python", "project/host.py", name), "ANSWER")
		}
	})
}

// TestPackageNpm covers Linux. Node.js 22 has a SQLite of its own, so nothing need be compiled for Windows.
func TestReleaseInNode(t *testing.T) {
	onEach(t, []platform{windowsAMD64}, func(t *testing.T, j *job, p platform) {
		j.npmInstall(built(t, "*.tgz"))
		j.want(j.runOn(p, "node", "--no-warnings", "--eval", `
			const { DatabaseSync } = require("node:sqlite");
			const db = new DatabaseSync("listings.db", { allowExtension: true });
			require("sqlite-quorum").load(db);
			db.exec(process.env.CREATE_INDEX);
			require("node:fs").writeSync(1, db.prepare(process.env.QUERY + " AS answer").get().answer);`), "ANSWER")
	})
}
