package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

var (
	ink       = rgb(0x000000)
	noResult  = rgb(0xeeeeee)
	farBehind = rgb(0xe8705f)
	gridLines = rgb(0xc8c8c8)
)

// style tells an algorithm from the others. A family shares a range of hues: blue for counters, green for
// counted merges, purple for heaps, warm for the bit-parallel, teal for runs.
type style struct {
	color color.RGBA
	glyph draw.GlyphDrawer
}

var styles = map[threshold.Algorithm]style{
	threshold.Auto:      {ink, draw.CircleGlyph{}},
	threshold.ScanCount: {rgb(0x1f63d6), draw.CircleGlyph{}},
	threshold.HashCnt:   {rgb(0x12306b), draw.BoxGlyph{}},
	threshold.WSort:     {rgb(0x6db3f2), draw.PyramidGlyph{}},
	threshold.W2CtN:     {rgb(0x9bc53d), draw.RingGlyph{}},
	threshold.W2CtA:     {rgb(0x1b5e20), draw.SquareGlyph{}},
	threshold.W2CtI:     {rgb(0x2fa84f), draw.TriangleGlyph{}},
	threshold.WHeap:     {rgb(0x8d8d99), draw.CircleGlyph{}},
	threshold.MgOpt:     {rgb(0x6a2fc1), draw.BoxGlyph{}},
	threshold.WMgSk:     {rgb(0xb39ddb), draw.PyramidGlyph{}},
	threshold.DSk:       {rgb(0xd63bd0), draw.CrossGlyph{}},
	threshold.Looped:    {rgb(0xe0c000), draw.RingGlyph{}},
	threshold.TreeAdd:   {rgb(0x8b4513), draw.TriangleGlyph{}},
	threshold.SSum:      {rgb(0xe02020), draw.BoxGlyph{}},
	threshold.CSvCkt:    {rgb(0xff8c00), draw.PlusGlyph{}},
	threshold.SrtCkt:    {rgb(0xf48fb1), draw.SquareGlyph{}},
	threshold.SoPCkt:    {rgb(0x857a2e), draw.CrossGlyph{}},
	threshold.RBMrg:     {rgb(0x00a8a8), draw.PyramidGlyph{}},
}

// styleOf gives DSk with a μ of its own the colour of DSk.
func styleOf(a threshold.Algorithm) style {
	if s, ok := styles[a]; ok {
		return s
	}
	return style{styles[threshold.DSk].color, draw.RingGlyph{}}
}

func (s style) line() draw.LineStyle {
	if s.color == ink {
		return draw.LineStyle{Color: s.color, Width: vg.Points(2.5)}
	}
	return draw.LineStyle{Color: s.color, Width: vg.Points(1)}
}

func (s style) mark() draw.GlyphStyle {
	return draw.GlyphStyle{Color: s.color, Radius: vg.Points(2.5), Shape: s.glyph}
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

// pale mixes a colour with as much white, so that black text reads on it.
func pale(c color.RGBA) color.RGBA {
	return color.RGBA{R: c.R/2 + 0x80, G: c.G/2 + 0x80, B: c.B/2 + 0x80, A: 0xff}
}
