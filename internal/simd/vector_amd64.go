//go:build !purego

package simd

//go:noescape
func sum4AVX2(s *Sum) int

//go:noescape
func sum6AVX2(s *Sum) int

//go:noescape
func combineAVX2(op Op, dst, x, y []uint64) bool

//go:noescape
func countAVX2(words []uint64) int

//go:noescape
func summarizeAVX2(dst *Summary, words *Plane)

//go:noescape
func spreadAVX2(dst, src []uint64, bit int)

//go:noescape
func sliceAVX2(planes []*Plane, counters *Counters, from, to int)

//go:noescape
func sum4AVX512(s *Sum) int

//go:noescape
func sum6AVX512(s *Sum) int

//go:noescape
func combineAVX512(op Op, dst, x, y []uint64) bool

//go:noescape
func countAVX512(words []uint64) int

//go:noescape
func summarizeAVX512(dst *Summary, words *Plane)

//go:noescape
func spreadAVX512(dst, src []uint64, bit int)

//go:noescape
func sliceAVX512(planes []*Plane, counters *Counters, from, to int)
