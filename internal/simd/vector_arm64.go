//go:build !purego

package simd

//go:noescape
func sumNEON(s *Sum, start *[MaxWidth]uint64, from, to int) int

//go:noescape
func foldNEON(dst *Plane, steps []Step, from, to int) int

//go:noescape
func combineNEON(op Op, dst, x, y []uint64) bool

//go:noescape
func countNEON(words []uint64) int

//go:noescape
func summarizeNEON(dst *Summary, words *Plane)

//go:noescape
func spreadNEON(dst *Plane, marks *Summary, from, to int)

//go:noescape
func sliceNEON(planes []*Plane, counters *Counters, from, to int)
