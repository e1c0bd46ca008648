//go:build !purego

package simd

//go:noescape
func sumAVX2(s *Sum, start *[MaxWidth]uint64, from, to int) int

//go:noescape
func foldAVX2(dst *Plane, steps []Step, from, to int) int

//go:noescape
func combineAVX2(op Op, dst, x, y []uint64) bool

//go:noescape
func wipeAVX2(words []uint64)

//go:noescape
func countAVX2(words []uint64) int

//go:noescape
func summarizeAVX2(dst *Summary, words *Plane)

//go:noescape
func spreadAVX2(dst *Plane, marks *Summary, from, to int)

//go:noescape
func sliceAVX2(planes []*Plane, counters *Counters, from, to int)

//go:noescape
func sumAVX512(s *Sum, start *[MaxWidth]uint64, from, to int) int

//go:noescape
func foldAVX512(dst *Plane, steps []Step, from, to int) int

//go:noescape
func combineAVX512(op Op, dst, x, y []uint64) bool

//go:noescape
func wipeAVX512(words []uint64)

//go:noescape
func countAVX512(words []uint64) int

//go:noescape
func summarizeAVX512(dst *Summary, words *Plane)

//go:noescape
func spreadAVX512(dst *Plane, marks *Summary, from, to int)

//go:noescape
func sliceAVX512(planes []*Plane, counters *Counters, from, to int)

//go:noescape
func addCarriesBMI(plane *Plane, c *Carries)

//go:noescape
func addPackedBMI(plane *Plane, inputs []*Packed, c *Carries) int

//go:noescape
func addSelectedBMI(plane *Plane, inputs []*Packed, s *Selection, c *Carries) int
