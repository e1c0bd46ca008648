package terms

import "math/bits"

// An Outline is the length of a folded text and which letters it has. Comparing two is far quicker than measuring their distance.
type Outline struct {
	// letters has one bit for all the code points that are equal modulo 32, which keeps the letters of most alphabets apart.
	letters uint32
	length  int32
}

// OutlineOf takes a text that [Fold] made.
func OutlineOf(folded string) (o Outline) {
	for _, r := range folded {
		o.letters |= 1 << (r % 32)
		o.length++
	}
	return o
}

// MayBeWithin is false only if the texts are more than maxEdits apart, with or without transpositions.
//
// Each letter that only one text has must be deleted from it or replaced. If that text is the shorter, it needs insertions as well.
func (o Outline) MayBeWithin(other Outline, maxEdits int) bool {
	longerBy := int(other.length - o.length)
	there := bits.OnesCount32(o.letters&^other.letters) + max(longerBy, 0)
	back := bits.OnesCount32(other.letters&^o.letters) + max(-longerBy, 0)
	return max(there, back) <= maxEdits
}
