// Package version holds the release number that the extension, the command and
// every package report.
package version

// Number is the release number. The Makefile reads it from this line.
const Number = "0.2.0"
