package neighbours

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// Prototype is the distinct terms that a search through matrices looks for.
type Prototype struct {
	// Matrices is by segment.
	Matrices []*Matrix
	// Size is the total weight of the terms.
	Size int64

	// The terms are those of a list that have these numbers.
	terms   []Term
	numbers []uint32
	// home is the matrix whose list that is, if any. It need not look them up.
	home *Matrix
}

// PrototypeOfTerms takes over distinct terms.
func PrototypeOfTerms(matrices []*Matrix, terms []Term) *Prototype {
	p := &Prototype{Matrices: matrices, terms: terms, numbers: make([]uint32, len(terms))}
	for i := range terms {
		p.numbers[i] = uint32(i)
		p.Size += int64(terms[i].Weight)
	}
	return p
}

// PrototypeOfRows has the terms of the rows at some positions. It is nil if those are more than limit.
func PrototypeOfRows(matrices []*Matrix, positions *idset.Set, limit int) *Prototype {
	var terms []Term
	seen := map[Term]bool{}
	for position := range positions.All() {
		m := matrices[position>>idset.ChunkBits]
		rank := m.rankOfRow[uint16(position)]
		numbers := m.termsOfRank.at(uint32(rank))
		if positions.Len() == 1 && len(numbers) <= limit {
			return &Prototype{Matrices: matrices, Size: m.sizeOfRank[rank], terms: m.terms, numbers: numbers, home: m}
		}
		for _, number := range numbers {
			if term := m.terms[number]; !seen[term] {
				seen[term] = true
				terms = append(terms, term)
			}
		}
		if len(terms) > limit {
			return nil
		}
	}
	return PrototypeOfTerms(matrices, terms)
}

// posting is the ranks that have one of the prototype's terms.
type posting struct {
	term, from, to uint32
	weight         uint16
}

// appendPostings appends one posting for each of the terms that a matrix has.
func (p *Prototype) appendPostings(postings []posting, m *Matrix) []posting {
	starts := m.ranksOfTerm.starts
	if m == p.home {
		for _, number := range p.numbers {
			postings = append(postings, posting{number, starts[number], starts[number+1], p.terms[number].Weight})
		}
		return postings
	}
	for _, number := range p.numbers {
		term := &p.terms[number]
		if there, found := m.numbers[term.Column].get(term.Value); found {
			postings = append(postings, posting{there, starts[there], starts[there+1], term.Weight})
		}
	}
	return postings
}
