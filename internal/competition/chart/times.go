package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sqlite-quorum/sqlite-quorum/internal/competition"
)

func timeByN(p *plot.Plot, cells []competition.Cell) error {
	offMiddle := func(c competition.Cell) int { return max(2*c.T-c.N, c.N-2*c.T) }
	var middles []competition.Cell
	var ticks plot.ConstantTicks
	for _, group := range bySize(cells) {
		middles = append(middles, slices.MinFunc(group, func(a, b competition.Cell) int { return offMiddle(a) - offMiddle(b) }))
		ticks = append(ticks, plot.Tick{Value: float64(group[0].N), Label: strconv.Itoa(group[0].N)})
	}
	p.X.Label.Text, p.X.Scale, p.X.Tick.Marker = "N", plot.LogScale{}, ticks
	return addTimes(p, middles, func(c competition.Cell) int { return c.N })
}

func timeByT(p *plot.Plot, cells []competition.Cell) error {
	groups := bySize(cells)
	widest := groups[len(groups)-1]
	n := widest[0].N
	var ticks plot.ConstantTicks
	for t := 0; t <= n; t += n / 4 {
		ticks = append(ticks, plot.Tick{Value: float64(t), Label: strconv.Itoa(t)})
	}
	p.X.Label.Text, p.X.Min, p.X.Max, p.X.Tick.Marker = fmt.Sprintf("T, of N = %d", n), 0, float64(n), ticks
	return addTimes(p, widest, func(c competition.Cell) int { return c.T })
}

// addTimes draws a line for each entrant, with a break wherever it did not finish.
func addTimes(p *plot.Plot, cells []competition.Cell, x func(competition.Cell) int) error {
	p.X.Min, p.X.Max = min(p.X.Min, float64(x(cells[0]))), max(p.X.Max, float64(x(cells[len(cells)-1])))
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridLines, gridLines
	p.Add(grid)
	for _, entry := range slices.Backward(cells[0].Entries) {
		stretches := []plotter.XYs{nil}
		for _, cell := range cells {
			if took, finished := cell.Time(entry.Algorithm); finished {
				last := &stretches[len(stretches)-1]
				*last = append(*last, plotter.XY{X: float64(x(cell)), Y: float64(took)})
			} else {
				stretches = append(stretches, nil)
			}
		}
		for _, points := range slices.DeleteFunc(stretches, func(points plotter.XYs) bool { return len(points) == 0 }) {
			line, marks, err := plotter.NewLinePoints(points)
			if err != nil {
				return err
			}
			line.LineStyle, marks.GlyphStyle = styleOf(entry.Algorithm).line(), styleOf(entry.Algorithm).mark()
			p.Add(line, marks)
		}
	}
	setTimeAxis(&p.Y)
	return nil
}

// setTimeAxis widens an axis of nanoseconds to whole powers of ten.
func setTimeAxis(axis *plot.Axis) {
	if axis.Min > axis.Max { // nothing finished
		axis.Min, axis.Max = float64(time.Millisecond), float64(time.Second)
	}
	lowest, highest := int(math.Log10(axis.Min)), int(math.Log10(axis.Max))+1
	var ticks plot.ConstantTicks
	for power := lowest; power <= highest; power++ {
		ticks = append(ticks, plot.Tick{Value: math.Pow10(power), Label: time.Duration(math.Pow10(power)).String()})
	}
	axis.Min, axis.Max, axis.Scale, axis.Tick.Marker = math.Pow10(lowest), math.Pow10(highest), plot.LogScale{}, ticks
	axis.Label.Text = "time of a query"
}

func drawLegend(c draw.Canvas, entries []competition.Entry) {
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font = true, true, vg.Points(2), sans(10)
	for _, entry := range entries {
		s := styleOf(entry.Algorithm)
		legend.Add(entry.Algorithm.String(), &plotter.Line{LineStyle: s.line()}, &plotter.Scatter{GlyphStyle: s.mark()})
	}
	legend.Draw(c)
}
