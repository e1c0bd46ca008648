package circuit

// Beyond the gates, the bytecode has two instructions.
const (
	load    Op = 0x80 + iota // dst = input a
	reclaim                  // dst is not read again
)

type instruction struct {
	op        Op
	dst, a, b Register
}

// Program is a compiled circuit: straight-line bytecode. It is immutable, and so safe to share.
type Program struct {
	code      []instruction
	registers int
	output    Register
	inputs    int // those from here on are padding
	onesUntil int // padding is all ones below this input, and empty from it on
}

// Registers returns the most values that are alive at once.
func (p *Program) Registers() int { return p.registers }

// Gates returns the number of bitmap operations in one run.
func (p *Program) Gates() int {
	gates := 0
	for _, in := range p.code {
		if in.op < load {
			gates++
		}
	}
	return gates
}

// Run interprets the bytecode. Registers start empty, so loading an empty pad does nothing.
func (p *Program) Run(m Machine) Register {
	for _, in := range p.code {
		switch {
		case in.op < load:
			if !m.Apply(in.op, in.dst, in.a, in.b) {
				return p.output
			}
		case in.op == reclaim:
			m.Clear(in.dst)
		case int(in.a) < p.inputs:
			m.Load(in.dst, int(in.a))
		case int(in.a) < p.onesUntil:
			m.Fill(in.dst)
		}
	}
	return p.output
}

// padded returns p for fewer inputs. Of those left over, some are all ones, each lowering a threshold by one.
func (p *Program) padded(inputs, ones int) *Program {
	smaller := *p
	smaller.inputs, smaller.onesUntil = inputs, inputs+ones
	return &smaller
}

// readers counts, for each wire, the gates that read it on a path to an output. A gate with none is dead.
func (g *graph) readers(outputs ...wire) []int32 {
	first := int(g.firstGate())
	readers := make([]int32, first+len(g.gates))
	for _, w := range outputs {
		readers[w]++
	}
	for i := len(g.gates) - 1; i >= 0; i-- {
		if readers[first+i] > 0 {
			readers[g.gates[i].a]++
			readers[g.gates[i].b]++
		}
	}
	return readers
}

// compile drops the dead gates and emits the others in order, loading each input at its first use.
func (g *graph) compile(output wire) *Program {
	e := emitter{program: &Program{inputs: g.inputs}, readers: g.readers(output)}
	e.homes = make([]Register, len(e.readers))
	e.program.code = make([]instruction, 0, g.inputs+len(g.gates)*3/2)
	for i, gate := range g.gates {
		if w := g.firstGate() + wire(i); e.readers[w] > 0 {
			e.emitGate(w, gate)
		}
	}
	e.program.output = e.home(output)
	return e.program
}

// emitter allocates registers.
type emitter struct {
	program *Program
	readers []int32    // by wire: reads still to come
	homes   []Register // by wire: its register plus one, or 0 while it has none
	free    []Register
}

// emitGate writes the result over an operand that dies here, and reclaims the other if it dies too.
func (e *emitter) emitGate(w wire, g gate) {
	a, b := e.home(g.a), e.home(g.b)
	aDies, bDies := e.read(g.a), e.read(g.b)
	var dst Register
	switch {
	case aDies:
		dst = a
	case bDies:
		dst = b
	default:
		dst = e.allocate()
	}
	e.homes[w] = dst + 1
	e.emit(instruction{g.op, dst, a, b})
	if aDies && bDies {
		e.emit(instruction{op: reclaim, dst: b})
		e.free = append(e.free, b)
	}
}

func (e *emitter) read(w wire) (last bool) {
	e.readers[w]--
	return e.readers[w] == 0
}

// home returns w's register. A wire without one is an input not loaded yet, or a constant zero output.
func (e *emitter) home(w wire) Register {
	if e.homes[w] == 0 {
		e.homes[w] = e.allocate() + 1
		if w != zero {
			e.emit(instruction{op: load, dst: e.homes[w] - 1, a: Register(w - 1)})
		}
	}
	return e.homes[w] - 1
}

func (e *emitter) allocate() Register {
	if last := len(e.free) - 1; last >= 0 {
		r := e.free[last]
		e.free = e.free[:last]
		return r
	}
	e.program.registers++
	return Register(e.program.registers - 1)
}

func (e *emitter) emit(in instruction) { e.program.code = append(e.program.code, in) }
