// Package chart draws the results of a competition, with one panel for each data set.
package chart

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/sqlite-quorum/sqlite-quorum/internal/competition"
)

const (
	panelsPerRow = 3
	panelWidth   = 6 * vg.Inch
	panelHeight  = 4 * vg.Inch
	titleHeight  = vg.Inch / 2
	legendWidth  = 1.4 * vg.Inch
	margin       = vg.Inch / 6
	maxNameLen   = 40
)

// Chart is one picture.
type Chart struct {
	File  string
	title string
	panel func(p *plot.Plot, cells []competition.Cell) error
	// timed charts have lines and a legend; the others are grids that grow with their cells.
	timed bool
}

// All returns the pictures of a competition.
func All() []Chart {
	return []Chart{
		{"winners.png", "The fastest named algorithm, by N and T", heatMap(winnerTile), false},
		{"auto.png", "Time of auto over that of the fastest named algorithm", heatMap(autoTile), false},
		{"time-by-n.png", "Time against N, at the T nearest N/2", timeByN, true},
		{"time-by-t.png", "Time against T, at the greatest N", timeByT, true},
	}
}

// WritePNG draws the chart of one or more results, which have the same entrants and grid.
func (c Chart) WritePNG(w io.Writer, results []competition.Result) error {
	tiles := draw.Tiles{
		Cols: min(len(results), panelsPerRow), Rows: (len(results) + panelsPerRow - 1) / panelsPerRow,
		PadX: margin, PadY: margin, PadLeft: margin, PadRight: margin, PadBottom: margin, PadTop: titleHeight,
	}
	height := panelHeight
	if c.timed {
		tiles.PadRight = legendWidth
	} else {
		height = heatMapHeight(results[0].Cells)
	}
	image := vgimg.New(vg.Length(tiles.Cols)*panelWidth+tiles.PadRight, vg.Length(tiles.Rows)*height+titleHeight)
	canvas := draw.New(image)
	canvas.FillText(centred(15), vg.Point{X: canvas.Center().X, Y: canvas.Max.Y - titleHeight/2}, c.title)
	for i, result := range results {
		p := plot.New()
		p.Title.Text = panelTitle(result.Dataset)
		for _, style := range []*text.Style{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label} {
			style.Font = sans(style.Font.Size)
		}
		if err := c.panel(p, result.Cells); err != nil {
			return fmt.Errorf("%s: %w", result.Dataset, err)
		}
		p.Draw(tiles.At(canvas, i%panelsPerRow, i/panelsPerRow))
	}
	if c.timed {
		drawLegend(draw.Crop(canvas, canvas.Max.X-legendWidth+margin, 0, 0, -titleHeight), results[0].Cells[0].Entries)
	}
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
	return err
}

// panelTitle keeps a user's name for a file or table to one short line.
func panelTitle(name string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, name))
	if len(runes) > maxNameLen {
		runes = append(runes[:maxNameLen], '…')
	}
	return string(runes)
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: plot.DefaultFont.Typeface, Variant: "Sans", Size: size}
}

func centred(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: sans(size), XAlign: text.XCenter, YAlign: text.YCenter, Handler: plot.DefaultTextHandler}
}

// bySize splits cells into those of each N.
func bySize(cells []competition.Cell) (groups [][]competition.Cell) {
	for i, cell := range cells {
		if i == 0 || cell.N != cells[i-1].N {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], cell)
	}
	return groups
}
