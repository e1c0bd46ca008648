// Package hosttest tests the extension as its users meet it: loaded into the real sqlite3 shell,
// Python and Node.js, linked into Go programs, and installed from each package.
//
// The tests that need the packages or a long compile run under "make test-packages", and those of the files
// for other platforms under "make test-release".
package hosttest
