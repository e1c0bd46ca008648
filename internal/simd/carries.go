package simd

import "math/bits"

// MaxCarries is the capacity of Carries.
const MaxCarries = 1024

// Carries lists the bits that were already set when they were added to a plane.
type Carries struct {
	n     int
	bits  [MaxCarries]uint64
	words [MaxCarries]uint16
}

// Len returns the number of words that have carries.
func (c *Carries) Len() int { return c.n }

// add always writes an entry and only sometimes counts it, so that no branch depends on the data.
func (c *Carries) add(plane *Plane, word uint16, bits uint64, n int) int {
	old := plane[word%Words]
	plane[word%Words], bits = old^bits, old&bits
	c.bits[n&(MaxCarries-1)], c.words[n&(MaxCarries-1)] = bits, word%Words
	if bits != 0 {
		n++
	}
	return n
}

// AddWord adds some bits of one word to a plane. The carries must not be full.
func (c *Carries) AddWord(plane *Plane, word uint16, bits uint64) {
	if c.n == MaxCarries {
		panic("simd: no room for carries")
	}
	c.n = c.add(plane, word, bits, c.n)
}

// AddCarries adds the carries to a plane, and replaces them by theirs.
func (isa ISA) AddCarries(plane *Plane, c *Carries) {
	if c.n > 0 {
		isa.addCarries(plane, c)
	}
}

func addCarriesGo(plane *Plane, c *Carries) {
	n := 0
	for i, bits := range c.bits[:c.n] {
		n = c.add(plane, c.words[i], bits, n)
	}
	c.n = n
}

// AddPacked adds the listed words of some inputs to a plane. It stops at one
// whose carries might not fit, and returns the number of inputs added.
func (isa ISA) AddPacked(plane *Plane, inputs []*Packed, c *Carries) int {
	return isa.addPacked(plane, inputs, c)
}

func addPackedGo(plane *Plane, inputs []*Packed, c *Carries) (done int) {
	for ; done < len(inputs) && c.fits(inputs[done]); done++ {
		n, bits := c.n, inputs[done].Bits()
		for i, word := range inputs[done].Places() {
			n = c.add(plane, word, bits[i], n)
		}
		c.n = n
	}
	return done
}

func (c *Carries) fits(p *Packed) bool { return c.n+int(p.n) <= MaxCarries }

// Selection is some words of a plane, and the place of each once they are put side by side.
type Selection struct {
	marks Summary
	n     int
	words [Words]uint16
	slots [Words]uint16
}

// Select replaces the selection. It has one loop over all the marks, since one
// for each part of the summary would end where the processor cannot foresee.
func (s *Selection) Select(marks *Summary) {
	const parts = uint(len(marks))
	var left, bases [parts]uint64
	used := uint(0)
	for i, part := range marks {
		left[used%parts], bases[used%parts] = part, 64*uint64(i)
		used += uint((part | -part) >> 63)
	}
	n := uint(0)
	for i := uint(0); i < used; n++ {
		part := left[i%parts]
		word, rest := bases[i%parts]+uint64(bits.TrailingZeros64(part)), part&(part-1)
		s.words[n%Words], s.slots[word%Words], left[i%parts] = uint16(word), uint16(n), rest
		i += uint(^(rest | -rest) >> 63)
	}
	s.marks, s.n = *marks, int(n)
}

// Words returns the selected words in ascending order.
func (s *Selection) Words() []uint16 { return s.words[:s.n] }

// Slot returns the place of a word, and whether it is selected.
func (s *Selection) Slot(word uint16) (uint16, bool) {
	return s.slots[word%Words], s.marks[word%Words/64]>>(word%64)&1 != 0
}

// AddSelected is AddPacked for only the selected words, each at its slot. The inputs must have summaries.
func (isa ISA) AddSelected(plane *Plane, inputs []*Packed, s *Selection, c *Carries) int {
	return isa.addSelected(plane, inputs, s, c)
}

func addSelectedGo(plane *Plane, inputs []*Packed, s *Selection, c *Carries) (done int) {
	for ; done < len(inputs) && c.fits(inputs[done]); done++ {
		p, n := inputs[done], c.n
		for i, listed := range p.Summary() {
			for hits := listed & s.marks[i]; hits != 0; hits &= hits - 1 {
				rank := int(p.ranks()[i]) + bits.OnesCount64(listed&(hits-1)&^hits)
				n = c.add(plane, s.slots[(64*i+bits.TrailingZeros64(hits))%Words], p.Bits()[rank], n)
			}
		}
		c.n = n
	}
	return done
}
