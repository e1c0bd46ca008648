package chart

import (
	"fmt"
	"image/color"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sqlite-quorum/sqlite-quorum/internal/competition"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// A tile gives a cell's colour and label.
type tile func(competition.Cell) (color.Color, string)

func winnerTile(cell competition.Cell) (color.Color, string) {
	ranking := cell.Ranking()
	if len(ranking) == 0 {
		return noResult, "none"
	}
	return pale(styleOf(ranking[0].Algorithm).color), ranking[0].Algorithm.String()
}

// autoTile is blue where auto is ahead, white where it is level, and red where it is behind.
func autoTile(cell competition.Cell) (color.Color, string) {
	ratio, ok := cell.OverBest(threshold.Auto)
	if !ok {
		return noResult, "none"
	}
	shade := farBehind
	for _, step := range []struct {
		atMost float64
		hex    uint32
	}{{2, 0xf7bfa8}, {1.25, 0xf7f7f7}, {0.8, 0xd6e8f4}, {0.4, 0xa6cde6}, {0.2, 0x74b0d8}} {
		if ratio <= step.atMost {
			shade = rgb(step.hex)
		}
	}
	return shade, fmt.Sprintf("%.2f×", ratio)
}

func heatMapHeight(cells []competition.Cell) vg.Length {
	columns := bySize(cells)
	return max(3*vg.Inch, vg.Inch+vg.Points(14)*vg.Length(len(columns[len(columns)-1])))
}

// heatMap has a column for each N. Each N has thresholds of its own, so the tiles carry them.
func heatMap(paint tile) func(*plot.Plot, []competition.Cell) error {
	return func(p *plot.Plot, cells []competition.Cell) error {
		columns := bySize(cells)
		names := make([]string, len(columns))
		for i, column := range columns {
			names[i] = strconv.Itoa(column[0].N)
		}
		p.Add(tiles{columns, paint})
		p.NominalX(names...)
		p.HideY()
		p.X.Label.Text, p.Y.Label.Text = "N", "T, as written in each tile"
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.5, float64(len(columns))-0.5, 0, 1
		return nil
	}
}

type tiles struct {
	columns [][]competition.Cell
	paint   tile
}

// Plot implements plot.Plotter.
func (t tiles) Plot(c draw.Canvas, p *plot.Plot) {
	const gap = 0.75 // points
	x, y := p.Transforms(&c)
	for i, column := range t.columns {
		left, right := x(float64(i)-0.5)+gap, x(float64(i)+0.5)-gap
		for j, cell := range column {
			bottom, top := y(float64(j)/float64(len(column)))+gap, y(float64(j+1)/float64(len(column)))-gap
			shade, label := t.paint(cell)
			c.FillPolygon(shade, []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}})
			label = fmt.Sprintf("%d: %s", cell.T, label)
			style := centred(9)
			style.Font.Size *= min(1, (right-left-2*gap)/style.Width(label))
			c.FillText(style, vg.Point{X: (left + right) / 2, Y: (bottom + top) / 2}, label)
		}
	}
}
