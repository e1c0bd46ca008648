//go:build !purego

package simd

//go:noescape
func compressAVX2(shape Shape, outputs, inputs []*Plane, from, to int)

//go:noescape
func foldAVX2(dst *Plane, steps []Step, from, to int) int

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
func compressAVX512(shape Shape, outputs, inputs []*Plane, from, to int)

//go:noescape
func foldAVX512(dst *Plane, steps []Step, from, to int) int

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

//go:noescape
func addPositionsBMI(plane *Plane, positions []uint16, c *Carries)

//go:noescape
func addRunEndsBMI(plane *Plane, runs []span, c *Carries) bool
