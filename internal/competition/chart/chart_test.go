package chart

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"strings"
	"testing"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/competition"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// resultsOf makes four cells in which ssum beats dsk, unless neither finishes.
func resultsOf(name string, outcome competition.Outcome) []competition.Result {
	result := competition.Result{Dataset: name}
	for _, pair := range [][2]int{{4, 2}, {4, 3}, {8, 3}, {8, 7}} {
		took := time.Duration(pair[0]) * time.Microsecond
		result.Cells = append(result.Cells, competition.Cell{N: pair[0], T: pair[1], Entries: []competition.Entry{
			{Algorithm: threshold.Auto, Outcome: outcome, Time: 3 * took},
			{Algorithm: threshold.DSk, Outcome: outcome, Time: 50 * took},
			{Algorithm: threshold.SSum, Outcome: outcome, Time: took},
		}})
	}
	return []competition.Result{result}
}

func drawn(t *testing.T, c Chart, results []competition.Result) image.Image {
	t.Helper()
	var content bytes.Buffer
	if err := c.WritePNG(&content, results); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&content)
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func pixels(picture image.Image, c color.RGBA) (count int) {
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if color.RGBAModel.Convert(picture.At(x, y)) == c {
				count++
			}
		}
	}
	return count
}

func TestChartsShowTheResults(t *testing.T) {
	ssum := styleOf(threshold.SSum).color
	shown := map[string]color.RGBA{"winners.png": pale(ssum), "auto.png": farBehind, "time-by-n.png": ssum, "time-by-t.png": ssum}
	for _, c := range All() {
		finished := drawn(t, c, resultsOf(`$\frac{`+"\n\xff"+strings.Repeat("名", 500), competition.Finished))
		stopped := drawn(t, c, resultsOf("", competition.Stopped))
		if with, without := pixels(finished, shown[c.File]), pixels(stopped, shown[c.File]); with <= without {
			t.Errorf("%s has %d pixels of %v with results and %d without", c.File, with, shown[c.File], without)
		}
	}
}

func TestEachAlgorithmHasAColourOfItsOwn(t *testing.T) {
	owners := map[color.RGBA]threshold.Algorithm{}
	for _, a := range threshold.Algorithms() {
		if other, taken := owners[styleOf(a).color]; taken {
			t.Errorf("%v has the colour of %v", a, other)
		}
		owners[styleOf(a).color] = a
	}
}
