package circuit

// Register names one of a machine's bitmaps.
type Register int32

// Machine holds bitmaps in registers, which start empty, and combines them.
type Machine interface {
	// Load makes dst the input of that index.
	Load(dst Register, input int)
	// Fill makes dst true wherever any input is, and perhaps elsewhere.
	Fill(dst Register)
	// Clear makes dst empty and reclaims its memory.
	Clear(dst Register)
	// Apply makes dst the result of a gate. It returns false once the query is interrupted.
	Apply(op Op, dst, a, b Register) bool
}

// Routine is a fixed sequence of bitmap operations: a Program, or an algorithm that needs no explicit circuit.
type Routine interface {
	Registers() int
	// Run returns the register that holds the result.
	Run(m Machine) Register
}
