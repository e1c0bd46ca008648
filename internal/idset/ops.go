package idset

// Union returns the ids that are in any of the sets.
func Union(sets ...*Set) *Set {
	switch len(sets) {
	case 1:
		return sets[0]
	case 2:
		return combine(sets[0], sets[1], or)
	}
	var all Accumulator
	for _, s := range sets {
		all.AddSet(s)
	}
	return all.Set()
}

// And returns the ids that are in both sets.
func And(a, b *Set) *Set { return combine(a, b, and) }

// AndNot returns the ids of a that are not in b.
func AndNot(a, b *Set) *Set { return combine(a, b, andNot) }

// Xor returns the ids that are in exactly one of the sets.
func Xor(a, b *Set) *Set { return combine(a, b, xor) }

// AndLen counts the ids that are in both sets.
func AndLen(a, b *Set) int64 {
	var n int64
	for x, y := a.Chunks(), b.Chunks(); len(x) > 0 && len(y) > 0; {
		switch {
		case x[0].Key < y[0].Key:
			x = x[below(x, y[0].Key):]
		case x[0].Key > y[0].Key:
			y = y[below(y, x[0].Key):]
		default:
			n += int64(commonLen(&x[0], &y[0]))
			x, y = x[1:], y[1:]
		}
	}
	return n
}

// Equal reports whether the sets hold the same ids.
func Equal(a, b *Set) bool { return a == b || a.Len() == b.Len() && AndLen(a, b) == a.Len() }

func combine(a, b *Set, o op) *Set {
	x, y := a.Chunks(), b.Chunks()
	if len(y) == 0 && o.keeps(true, false) {
		return a
	}
	if len(x) == 0 && o.keeps(false, true) {
		return b
	}
	var out []Chunk
	if o != and {
		out = make([]Chunk, 0, len(x))
	}
	pass := func(chunks []Chunk, n int, keep bool) []Chunk {
		if keep {
			out = append(out, chunks[:n]...)
		}
		return chunks[n:]
	}
	for len(x) > 0 && len(y) > 0 {
		switch {
		case x[0].Key < y[0].Key:
			x = pass(x, below(x, y[0].Key), o.keeps(true, false))
		case x[0].Key > y[0].Key:
			y = pass(y, below(y, x[0].Key), o.keeps(false, true))
		default:
			if c := combineChunks(&x[0], &y[0], o); c.Len > 0 {
				out = append(out, c)
			}
			x, y = x[1:], y[1:]
		}
	}
	pass(x, len(x), o.keeps(true, false))
	pass(y, len(y), o.keeps(false, true))
	return FromChunks(out)
}

// below counts the chunks whose key is below key, quickly when they are few.
func below(chunks []Chunk, key int64) int {
	end := 1
	for end < len(chunks) && chunks[end].Key < key {
		end *= 2
	}
	n, _ := Search(chunks[end/2:min(end, len(chunks))], key)
	return end/2 + n
}
