// Command exercise calls each loop of package simd once on each instruction
// set, for scripts/count-instructions to trace. Before each call it prints the
// loop, the instruction set and the bytes of input, with tabs between.
package main

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

const planeBytes = 8 * simd.Words

// loop is one call. The planes may stay empty, since neither the Go loops nor the NEON ones branch on their bits.
type loop struct {
	name       string
	inputBytes int
	run        func(simd.ISA)
}

var whole = simd.Window{To: simd.Words}

func newPlanes(n int) []*simd.Plane {
	planes := make([]*simd.Plane, n)
	for i := range planes {
		planes[i] = new(simd.Plane)
	}
	return planes
}

// add sums inputs whose weights are 1, 2, 4 and so on, in turn, over so many levels.
func add(name string, inputs, levels, width int) loop {
	sum := &simd.Sum{Width: width, Overflow: new(simd.Plane), Others: make([]simd.Addend, 0, inputs+1)}
	for i, plane := range newPlanes(inputs) {
		if level := i % levels; level == 0 {
			sum.Ones = append(sum.Ones, plane)
		} else {
			sum.Others = append(sum.Others, simd.Addend{Plane: plane, Level: level})
		}
	}
	simd.Go.Add(sum, simd.SummaryWindow) // allocates its counters now, outside the count
	return loop{name, inputs * planeBytes, func(isa simd.ISA) { isa.Add(sum, whole) }}
}

func loops() []loop {
	dst, planes, counters, marks := new(simd.Plane), newPlanes(6), new(simd.Counters), new(simd.Summary)
	var comparison []simd.Step
	for i, plane := range planes {
		comparison = append(comparison, simd.Step{Action: []simd.Action{simd.OrWith, simd.AndWith}[i%2], X: plane})
	}
	return []loop{
		add("`Add`, 8 inputs into 3 bits", 8, 1, 3),
		add("`Add`, 42 inputs into 5 bits", 42, 1, 5),
		add("`Add`, 120 inputs into 6 bits", 120, 1, 6),
		add("`Add`, 16 inputs of weights 1 to 8 into 6 bits", 16, 4, 6),
		{"`Fold`, a comparison of 6 bits", len(planes) * planeBytes, func(isa simd.ISA) { isa.Fold(dst, comparison, whole) }},
		{"`Combine`, AND", 2 * planeBytes, func(isa simd.ISA) { isa.Combine(simd.And, dst[:], planes[0][:], planes[1][:]) }},
		{"`Count`", planeBytes, func(isa simd.ISA) { isa.Count(dst[:]) }},
		{"`Summarize`", planeBytes, func(isa simd.ISA) { isa.Summarize(marks, dst) }},
		{"`Spread`", simd.Words / 8, func(isa simd.ISA) { isa.Spread(dst, marks, whole) }},
		{"`Slice`, 6 bits", len(counters), func(isa simd.ISA) { isa.Slice(planes, counters, whole) }},
	}
}

// The script counts the instructions from begin to end, which it finds by their names.

//go:noinline
func begin() {}

//go:noinline
func end() {}

func main() {
	for _, l := range loops() {
		for _, isa := range simd.Supported() {
			fmt.Printf("%s\t%v\t%d\n", l.name, isa, l.inputBytes)
			begin()
			l.run(isa)
			end()
		}
	}
}
