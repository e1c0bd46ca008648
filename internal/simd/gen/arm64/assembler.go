package main

import (
	"bytes"
	"fmt"
	"log"
	"strings"
)

const (
	vectorBytes     = 16
	vectorRegisters = 32
	blockWords      = 16
	blockVectors    = 8 * blockWords / vectorBytes
	planeWords      = 1024
)

// register is a general register.
type register int

// lastRegister is the last that a routine may take: macOS and Windows reserve R18.
const lastRegister register = 17

func (r register) String() string { return fmt.Sprintf("R%d", int(r)) }

// at addresses memory, by a number of bytes or by a field's name in go_asm.h.
func (r register) at(offset any) string { return fmt.Sprintf("%v(%v)", offset, r) }

// vector is a vector register. It prints as sixteen bytes.
type vector int

func (v vector) String() string         { return v.as("B16") }
func (v vector) as(shape string) string { return fmt.Sprintf("V%d.%s", int(v), shape) }

// vectors is consecutive registers, which hold consecutive memory.
type vectors []vector

func consecutive(first, n int) vectors {
	list := make(vectors, n)
	for i := range list {
		list[i] = vector(first + i)
	}
	return list
}

func (list vectors) String() string {
	names := make([]string, len(list))
	for i, v := range list {
		names[i] = v.String()
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// pair names the first two registers as FLDPQ and FSTPQ take them.
func (list vectors) pair() string { return fmt.Sprintf("(F%d, F%d)", int(list[0]), int(list[1])) }

func imm(n int) string { return fmt.Sprintf("$%d", n) }

// assembler collects the text. Vector registers are assigned by hand, since the sums need all 32.
type assembler struct {
	text   bytes.Buffer
	labels int
	taken  register
}

// emit writes one instruction. As everywhere in Go's assembly, the destination comes last.
func (a *assembler) emit(instruction string, operands ...any) {
	names := make([]string, len(operands))
	for i, operand := range operands {
		names[i] = fmt.Sprint(operand)
	}
	line := fmt.Sprintf("%-7s %s", instruction, strings.Join(names, ", "))
	fmt.Fprintf(&a.text, "\t%s\n", strings.TrimSpace(line))
}

// begin starts a routine. "go vet" checks the size and offsets of its arguments against the declaration.
func (a *assembler) begin(name string, argumentBytes int) {
	fmt.Fprintf(&a.text, "\nTEXT ·%sNEON(SB), NOSPLIT, $0-%d\n", name, argumentBytes)
	a.labels = 0
	a.taken = 0
}

func (a *assembler) newRegister() register {
	if a.taken > lastRegister {
		log.Fatal("a routine needs too many general registers")
	}
	a.taken++
	return a.taken - 1
}

// borrowing frees the general registers that body takes.
func (a *assembler) borrowing(body func()) {
	before := a.taken
	body()
	a.taken = before
}

// fetch returns a new register that holds src.
func (a *assembler) fetch(src any) register {
	r := a.newRegister()
	a.emit("MOVD", src, r)
	return r
}

func argument(name string, offset int) string { return fmt.Sprintf("%s+%d(FP)", name, offset) }

func (a *assembler) param(name string, offset int) register { return a.fetch(argument(name, offset)) }

// result returns a register from the routine.
func (a *assembler) result(r register, offset int) {
	a.emit("MOVD", r, argument("ret", offset))
	a.emit("RET")
}

func (a *assembler) newLabel(name string) string {
	a.labels++
	return fmt.Sprintf("%s%d", name, a.labels)
}

func (a *assembler) label(name string) { fmt.Fprintf(&a.text, "\n%s:\n", name) }

// skip emits body after a jump over it. The operands are those of the jump.
func (a *assembler) skip(jump string, body func(), operands ...any) {
	after := a.newLabel("skip")
	a.emit(jump, append(operands, after)...)
	a.borrowing(body)
	a.label(after)
}

// ifEqual emits body for when r holds n.
func (a *assembler) ifEqual(r register, n int, body func()) {
	a.emit("CMP", imm(n), r)
	a.skip("BNE", body)
}

// repeat emits body, which ends by setting the flags, and a jump back to it.
func (a *assembler) repeat(jump string, body func()) {
	top := a.newLabel("loop")
	a.label(top)
	a.borrowing(body)
	a.emit(jump, top)
}

// eachBlock runs body for each block of so many words, of which there must be some. It counts the register down.
func (a *assembler) eachBlock(words register, body func()) {
	a.repeat("BNE", func() {
		body()
		a.emit("SUBS", imm(blockWords), words)
	})
}

// load fills a multiple of four vectors, and moves the address past them.
func (a *assembler) load(address register, dst vectors) {
	for ; len(dst) > 0; dst = dst[4:] {
		a.emit("VLD1.P", address.at(4*vectorBytes), dst[:4])
	}
}

// store is the reverse of load.
func (a *assembler) store(src vectors, address register) {
	for ; len(src) > 0; src = src[4:] {
		a.emit("VST1.P", src[:4], address.at(4*vectorBytes))
	}
}

// apply sets each vector of dst to "dst instruction src".
func (a *assembler) apply(instruction string, src, dst vectors) {
	for i := range dst {
		a.emit(instruction, src[i], dst[i], dst[i])
	}
}

func (a *assembler) zero(dst vectors) {
	for _, v := range dst {
		a.emit("VMOVI", imm(0), v)
	}
}

// reduce combines a power of two of vectors into the first. It overwrites the others.
func (a *assembler) reduce(instruction string, list vectors) vector {
	for half := len(list) / 2; half > 0; half /= 2 {
		a.apply(instruction, list[half:], list[:half])
	}
	return list[0]
}

// addBitCount adds to total the bits set in up to sixteen vectors, whose counts fit a byte. It overwrites them.
func (a *assembler) addBitCount(list vectors, total register) {
	for _, v := range list {
		a.emit("VCNT", v, v)
	}
	counts := a.reduce("VADD", list)
	a.borrowing(func() {
		count := a.newRegister()
		a.emit("VUADDLV", counts, fmt.Sprintf("V%d", int(counts)))
		a.emit("VMOV", counts.as("D[0]"), count)
		a.emit("ADD", count, total)
	})
}

// pass is a loop over a window of planes.
type pass struct {
	*assembler
	offset register // in bytes, in each plane
}

// overWindow runs body for each step of so many vectors. It takes over the registers of the bounds.
func (a *assembler) overWindow(from, to register, step int, body func(p pass)) {
	a.emit("LSL", imm(3), from)
	a.emit("LSL", imm(3), to)
	a.repeat("BLO", func() {
		body(pass{a, from})
		a.emit("ADD", imm(step*vectorBytes), from)
		a.emit("CMP", to, from)
	})
}

// locate returns a new register with the address of this step in the plane that src points to.
func (p pass) locate(src any) register {
	address := p.fetch(src)
	p.emit("ADD", p.offset, address)
	return address
}
