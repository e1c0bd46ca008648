package hosttest

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/version"
)

func skipUnlessPackaged(t *testing.T) {
	t.Helper()
	if os.Getenv("QUORUM_TEST_PACKAGES") == "" {
		t.Skip(`"make test-packages" runs this test`)
	}
}

// packageFolder returns where the packages under test lie, or skips the test.
func packageFolder(t *testing.T) string {
	t.Helper()
	skipUnlessPackaged(t)
	return inCheckout(os.Getenv("QUORUM_TEST_PACKAGES"))
}

// built returns the one package whose name matches the pattern.
func built(t *testing.T, pattern string) string {
	t.Helper()
	paths, err := fs.Glob(os.DirFS(packageFolder(t)), pattern)
	if err != nil || len(paths) != 1 {
		t.Fatalf("want one %s in %s, found %v: %v", pattern, packageFolder(t), paths, err)
	}
	return filepath.Join(packageFolder(t), paths[0])
}

const nativeTarball = "*-" + runtime.GOOS + "-" + runtime.GOARCH + ".tar.gz"

// pipInstall returns the arguments with which Python's pip picks the wheel that suits it from the folder.
func pipInstall(folder string, options ...string) []string {
	install := []string{"-m", "pip", "install", "--isolated", "--disable-pip-version-check", "--no-compile", "--no-index", "--find-links", folder}
	return slices.Concat(install, options, []string{"sqlite-quorum"})
}

func (j *job) npmInstall(tarball string) {
	j.t.Helper()
	j.run("npm", "install", "--prefix=.", "--offline", "--no-audit", "--no-fund", tarball)
}

// useBinaries does the main job with an installed command and library.
func (j *job) useBinaries(command, load string) {
	j.t.Helper()
	j.want(j.run(command, "--version"), "quorum "+version.Number)
	j.want(j.shell(load, createIndex, query, "SELECT quorum_version()"), "ANSWER", version.Number)
	j.want(j.run(command, "sql", "--format=csv", j.database, query+" AS answer"), "answer", "ANSWER")
}

func TestPackageTarball(t *testing.T) {
	tarball := built(t, nativeTarball)
	j := newJob(t)
	j.run("tar", "--strip-components=1", "-xzf", tarball)
	j.useBinaries(filepath.Join(j.folder, "quorum"), ".load ./quorum")
	notices, err := os.ReadFile(filepath.Join(j.folder, "THIRD-PARTY-NOTICES"))
	if must(t, err); !strings.Contains(string(notices), "Apache License") {
		t.Error("the notices lack the terms of the Roaring library")
	}
}

func TestPackageDeb(t *testing.T) {
	if _, err := exec.LookPath("dpkg"); err != nil {
		t.Skip("this system has no dpkg")
	}
	deb := built(t, "*_"+runtime.GOARCH+".deb")
	j := newJob(t)
	root := filepath.Join(j.folder, "root")
	must(t, os.MkdirAll(filepath.Join(root, "var/lib/dpkg"), 0o755))
	// The scratch root has no libc6 of its own.
	j.run("dpkg", "--root="+root, "--log="+os.DevNull, "--force-depends,not-root,bad-path", "--install", deb)
	j.env = append(j.env, "LD_LIBRARY_PATH="+filepath.Join(root, "usr/lib"))
	j.useBinaries(filepath.Join(root, "usr/bin/quorum"), ".load quorum")
}

func TestPackageWheel(t *testing.T) {
	wheels := packageFolder(t)
	j := newJob(t)
	j.run(python(t), "-m", "venv", "venv")
	interpreter := filepath.Join(j.folder, "venv/bin/python")
	j.run(interpreter, pipInstall(wheels)...)
	j.want(j.run(interpreter, testdata("host.py"), "main_job"), "ANSWER")
}

func TestPackageNpm(t *testing.T) {
	tarball := built(t, "*.tgz")
	project := newJob(t)
	project.npmInstall(tarball)
	// The Makefile compiles better-sqlite3 once, in the checkout.
	must(t, os.Symlink(testdata("node/node_modules/better-sqlite3"), filepath.Join(project.folder, "node_modules/better-sqlite3")))
	script := filepath.Join(project.folder, "host.mjs")
	copyFile(t, testdata("node/host.mjs"), script)
	scenarios := slices.Concat(everyHost, []scenario{{name: "many_signals", lines: []string{"ANSWER"}}})
	play(t, scenarios, func(*job) []string { return []string{"node", script} })
}

func TestPackageNpmNamesAMissingPlatform(t *testing.T) {
	tarball := built(t, "*.tgz")
	j := newJob(t)
	j.npmInstall(tarball)
	output := j.run("node", "--eval", `Object.defineProperty(process, "arch", { value: "mips" });
		try { require("sqlite-quorum").getLoadablePath() } catch (error) { console.log(error.message) }`)
	if !strings.Contains(output, "no library for "+runtime.GOOS+"-mips, only for ") {
		t.Errorf("Node.js printed: %s", output)
	}
}

// The module comes from the last commit, without what is not committed yet.
func TestPackageGoModule(t *testing.T) {
	skipUnlessPackaged(t)
	const module = "github.com/sqlite-quorum/sqlite-quorum"
	j := newJob(t)
	origin := filepath.Join(j.folder, "origin.git")
	j.run("git", "init", "--quiet", "--bare", origin)
	j.run("git", "-C", origin, "fetch", "--quiet", "--update-shallow", sqltest.Root(), "HEAD:refs/heads/main")
	j.env = append(j.env, "GOPRIVATE="+module, "GOWORK=off", "GIT_ALLOW_PROTOCOL=file",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://"+origin+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module)
	copyFile(t, testdata("goapp/main.go"), filepath.Join(j.folder, "main.go"))
	j.run("go", "mod", "init", "example.com/app")
	j.run("go", "get", module+"/ext@"+j.run("git", "-C", origin, "rev-parse", "main"))
	j.want(j.run("go", "run", "-mod=mod", "."), "ANSWER", "ANSWER")
}

func TestPackageRefusesOldHost(t *testing.T) {
	tarball := built(t, nativeTarball)
	j := newJob(t)
	j.run("tar", "--strip-components=1", "-xzf", tarball)
	j.env = append(j.env, "CGO_CFLAGS=-O0")
	output := j.run("go", "run", "-C", testdata("oldhost"), ".", filepath.Join(j.folder, "quorum"))
	if !strings.Contains(output, "needs SQLite 3.40.0 or later; this host has 3.39.2") {
		t.Errorf("the old host printed: %s", output)
	}
}
