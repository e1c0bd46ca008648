package hosttest

import (
	"bytes"
	"debug/elf"
	"debug/macho"
	"debug/pe"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// These tests read the released files without running them, which is all that Linux can do for macOS.

func TestReleaseChecksumsCoverEveryFile(t *testing.T) {
	folder := releaseFolder(t)
	files, err := os.ReadDir(folder)
	must(t, err)
	var verdicts []string
	for _, file := range files {
		if file.Name() != "SHA256SUMS" {
			verdicts = append(verdicts, file.Name()+": OK")
		}
	}
	j := newJob(t)
	j.folder = folder
	j.env = append(j.env, "LC_ALL=C")
	printed := strings.Split(j.run("sha256sum", "--check", "--strict", "SHA256SUMS"), "\n")
	slices.Sort(printed)
	j.want(strings.Join(printed, "\n"), verdicts...)
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return content
}

func wantSameFile(t *testing.T, original, packaged string) {
	t.Helper()
	if !bytes.Equal(contentOf(t, original), contentOf(t, packaged)) {
		t.Errorf("%s differs from %s", packaged, original)
	}
}

func TestReleasePackagesHoldTheirPlatformsLibrary(t *testing.T) {
	folder := releaseFolder(t)
	project := newJob(t)
	project.npmInstall(built(t, "*.tgz"))
	project.run(python(t), "-m", "venv", "venv")
	modules, err := fs.Glob(os.DirFS(inCheckout("packaging/python")), "sqlite_quorum/*.py")
	must(t, err)

	onEach(t, releasedPlatforms, func(t *testing.T, j *job, p platform) {
		library, _ := j.unpack(p)
		wantSameFile(t, library, filepath.Join(project.folder, "node_modules/sqlite-quorum/lib", p.node, p.library))

		j.run(filepath.Join(project.folder, "venv/bin/python"), pipInstall(folder, "--only-binary=:all:", "--platform", p.wheel, "--target", "site")...)
		wantSameFile(t, library, filepath.Join(j.folder, "site/sqlite_quorum", p.library))
		for _, module := range modules {
			wantSameFile(t, inCheckout("packaging/python/"+module), filepath.Join(j.folder, "site", module))
		}
	})
}

func wantOnlyLibraries(t *testing.T, path string, needed []string, allowed ...string) {
	t.Helper()
	if len(needed) == 0 {
		t.Errorf("%s seems to need no library", path)
	}
	for _, name := range needed {
		if !slices.Contains(allowed, name) {
			t.Errorf("%s needs %s, which is not known to be part of the system", path, name)
		}
	}
}

func TestReleaseForLinuxNeedsOnlyGlibc217(t *testing.T) {
	onEach(t, []platform{linuxAMD64, linuxARM64}, func(t *testing.T, j *job, p platform) {
		library, command := j.unpack(p)
		for _, path := range []string{library, command} {
			file, err := elf.NewFile(bytes.NewReader(contentOf(t, path)))
			must(t, err)
			needs, err := file.DynamicVersionNeeds()
			must(t, err)
			for _, need := range needs {
				for _, release := range need.Needs {
					minorText, _, _ := strings.Cut(strings.TrimPrefix(release.Dep, "GLIBC_2."), ".")
					minor, err := strconv.Atoi(minorText)
					if err != nil || minor > 17 {
						t.Errorf("%s needs %s", path, release.Dep)
					}
				}
			}
			needed, err := file.ImportedLibraries()
			must(t, err)
			wantOnlyLibraries(t, path, needed, "libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "libresolv.so.2",
				"ld-linux-x86-64.so.2", "ld-linux-aarch64.so.1")
		}
	})
}

func TestReleaseForWindowsNeedsNoCompilersLibraries(t *testing.T) {
	onEach(t, []platform{windowsAMD64}, func(t *testing.T, j *job, p platform) {
		library, command := j.unpack(p)
		for _, path := range []string{library, command} {
			file, err := pe.NewFile(bytes.NewReader(contentOf(t, path)))
			must(t, err)
			symbols, err := file.ImportedSymbols()
			must(t, err)
			var needed []string
			for _, symbol := range symbols {
				_, name, _ := strings.Cut(symbol, ":")
				needed = append(needed, strings.ToLower(name))
			}
			wantOnlyLibraries(t, path, needed, "kernel32.dll", "msvcrt.dll")
		}
	})
}

// Load commands of Mach-O that debug/macho does not name.
const (
	machoCodeSignature = 0x1d
	machoBuildVersion  = 0x32
)

// loadCommand returns the file's first load command of a kind, or nil.
func loadCommand(file *macho.File, kind uint32) []byte {
	for _, load := range file.Loads {
		if file.ByteOrder.Uint32(load.Raw()) == kind {
			return load.Raw()
		}
	}
	return nil
}

func TestReleaseForMacOSIsWellFormed(t *testing.T) {
	processors := map[platform]macho.Cpu{darwinAMD64: macho.CpuAmd64, darwinARM64: macho.CpuArm64}
	onEach(t, []platform{darwinAMD64, darwinARM64}, func(t *testing.T, j *job, p platform) {
		library, command := j.unpack(p)
		for path, kind := range map[string]macho.Type{library: macho.TypeDylib, command: macho.TypeExec} {
			file, err := macho.NewFile(bytes.NewReader(contentOf(t, path)))
			must(t, err)
			if file.Cpu != processors[p] || file.Type != kind {
				t.Errorf("%s is of type %s, for %s", path, file.Type, file.Cpu)
			}
			const oldestSystemOffset, macOS12 = 12, 12 << 16
			build := loadCommand(file, machoBuildVersion)
			if build == nil || file.ByteOrder.Uint32(build[oldestSystemOffset:]) != macOS12 {
				t.Errorf("%s is not built for macOS 12, as its wheel says: %x", path, build)
			}
			if p == darwinARM64 && loadCommand(file, machoCodeSignature) == nil {
				t.Errorf("%s has no signature, without which macOS runs no arm64 code", path)
			}
			isEntryPoint := func(symbol macho.Symbol) bool { return symbol.Name == "_sqlite3_quorum_init" && symbol.Sect != 0 }
			if path == library && !slices.ContainsFunc(file.Symtab.Syms, isEntryPoint) {
				t.Errorf("%s lacks the entry point", path)
			}
			needed, err := file.ImportedLibraries()
			must(t, err)
			wantOnlyLibraries(t, path, needed, "/usr/lib/libSystem.B.dylib", "/usr/lib/libresolv.9.dylib",
				"/System/Library/Frameworks/CoreFoundation.framework/Versions/A/CoreFoundation",
				"/System/Library/Frameworks/Security.framework/Versions/A/Security")
		}
	})
}
