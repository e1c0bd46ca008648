package value

import (
	"cmp"
	"math/bits"
	"unicode/utf16"
	"unicode/utf8"
)

// compareUTF16 orders UTF-8 texts as the bytes of their UTF-16 forms are ordered.
func compareUTF16(a, b string, littleEndian bool) int {
	for a != "" && b != "" {
		x, xSize := utf8.DecodeRuneInString(a)
		y, ySize := utf8.DecodeRuneInString(b)
		if x != y {
			return cmp.Compare(utf16Bytes(x, littleEndian), utf16Bytes(y, littleEndian))
		}
		a, b = a[xSize:], b[ySize:]
	}
	return cmp.Compare(len(a), len(b))
}

// utf16Bytes returns the two or four bytes of a code point, the first of them highest.
func utf16Bytes(r rune, littleEndian bool) uint32 {
	first, second := uint16(r), uint16(0)
	if utf16.RuneLen(r) == 2 {
		high, low := utf16.EncodeRune(r)
		first, second = uint16(high), uint16(low)
	}
	if littleEndian {
		first, second = bits.ReverseBytes16(first), bits.ReverseBytes16(second)
	}
	return uint32(first)<<16 | uint32(second)
}
