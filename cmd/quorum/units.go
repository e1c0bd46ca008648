package main

import (
	"fmt"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// grouped writes a number with commas between its thousands.
func grouped(n int64) string { return message.NewPrinter(language.English).Sprint(n) }

// counted writes a number with its noun: "1 row", "2,000 rows".
func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func byteSize(bytes int64) string { return scaled(float64(bytes)/1e3, "kB", "MB", "GB") }

func duration(d time.Duration) string { return scaled(float64(d)/1e3, "µs", "ms", "s") }

// speedup writes how many times the slow time holds the fast one.
func speedup(slow, fast time.Duration) string {
	return rounded(float64(slow)/float64(max(fast, 1))) + "×"
}

// scaled writes an amount in the largest unit that fits; each is a thousand of the one before.
func scaled(amount float64, units ...string) string {
	for amount >= 1000 && len(units) > 1 {
		amount, units = amount/1000, units[1:]
	}
	return rounded(amount) + " " + units[0]
}

func rounded(x float64) string {
	if x < 10 {
		return fmt.Sprintf("%.1f", x)
	}
	return grouped(int64(x + 0.5))
}
