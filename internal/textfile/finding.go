package textfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Finding is something about a file that its owner should know: an error, or a guess to check.
type Finding struct { //nolint:errname // It is as often a warning.
	// Line counts from 1. It is 0 if the finding concerns the whole file.
	Line int
	What string
	// Remedy names the flags of "quorum import" that settle the matter. Other programs have
	// no such flags, so it is no part of the message.
	Remedy string
}

func (f Finding) Error() string {
	if f.Line == 0 {
		return f.What
	}
	return fmt.Sprintf("line %d: %s", f.Line, f.What)
}

// WithRemedy adds the remedy to the message of an error that has one.
func WithRemedy(err error) error {
	finding, ok := errors.AsType[Finding](err)
	if !ok || finding.Remedy == "" {
		return err
	}
	return fmt.Errorf("%w; %s", err, finding.Remedy)
}

// Excerpt quotes the start of a file's text for a message.
func Excerpt(text string) string {
	const most = 40
	count := 0
	for at := range text {
		if count == most {
			return strconv.Quote(text[:at] + "…")
		}
		count++
	}
	return strconv.Quote(text)
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:=+-]+$`)

// ShellWord quotes an argument in a remedy, so that it can be pasted into a shell.
func ShellWord(argument string) string {
	if plainWord.MatchString(argument) {
		return argument
	}
	return "'" + strings.ReplaceAll(argument, "'", `'\''`) + "'"
}
