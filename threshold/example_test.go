package threshold_test

import (
	"fmt"
	"log"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

func ExampleBitmaps() {
	cheap := roaring.BitmapOf(1, 2, 3, 4)
	central := roaring.BitmapOf(3, 4, 5)
	quiet := roaring.BitmapOf(1, 4, 6)

	flats, err := threshold.Bitmaps(threshold.AtLeast(2), cheap, central, quiet)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(flats)
	// Output: {1,3,4}
}

func ExampleQuery_Count() {
	q := threshold.Query{Inputs: []*threshold.Set{
		threshold.Prepare(roaring.BitmapOf(1, 2, 3, 4)),
		threshold.Prepare(roaring.BitmapOf(3, 4, 5)),
		threshold.Prepare(roaring.BitmapOf(1, 4, 6)),
	}}
	for t := range int64(3) {
		n, err := q.Count(threshold.AtLeast(t + 1))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("in at least %d: %d\n", t+1, n)
	}
	// Output:
	// in at least 1: 6
	// in at least 2: 3
	// in at least 3: 1
}

// An id that no input holds has the count 0. Only the universe can name it.
func ExampleQuery_Select() {
	q := threshold.Query{
		Inputs:   []*threshold.Set{threshold.NewSet(-5, 10, 1<<40), threshold.NewSet(10, 20)},
		Universe: threshold.NewSet(-5, 10, 20, 30, 1<<40),
	}
	ids, err := q.Select(threshold.AtMost(1))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ids.AppendTo(nil))
	// Output: [-5 20 30 1099511627776]
}

func ExampleQuery_Tally() {
	q := threshold.Query{
		Inputs:  []*threshold.Set{threshold.NewSet(1, 2, 3, 4), threshold.NewSet(3, 4, 5), threshold.NewSet(1, 4, 6)},
		Weights: []uint16{5, 2, 2},
	}
	tally, err := q.Tally(threshold.AtLeast(3))
	if err != nil {
		log.Fatal(err)
	}
	ranking := tally.Ranking()
	for score, ids, ok := ranking.Next(); ok; score, ids, ok = ranking.Next() {
		fmt.Println(score, ids.AppendTo(nil))
	}
	// Output:
	// 9 [4]
	// 7 [1 3]
	// 5 [2]
}

// A filter does not count, but an id that fails it is in no answer.
func ExampleQuery_filter() {
	forSale := threshold.NewSet(1, 2, 3, 5)
	q := threshold.Query{
		Inputs: []*threshold.Set{threshold.NewSet(1, 2, 3, 4), threshold.NewSet(3, 4, 5), threshold.NewSet(1, 4, 6)},
		Filter: []*threshold.Set{forSale},
	}
	ids, err := q.Select(threshold.AtLeast(2))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ids.AppendTo(nil), q.CountOf(4))
	// Output: [1 3] 0
}

// Ids 1 and 3 tie for the second place, so both stay.
func ExampleQuery_Top() {
	q := threshold.Query{Inputs: []*threshold.Set{threshold.NewSet(1, 2, 3, 4), threshold.NewSet(3, 4, 5), threshold.NewSet(1, 4, 6)}}
	top, err := q.Top(threshold.AtLeast(1), 2)
	if err != nil {
		log.Fatal(err)
	}
	ids := top.Set().AppendTo(nil)
	counts := make([]int64, len(ids))
	top.Counts(ids, counts)
	fmt.Println(ids, counts)
	// Output: [1 3 4] [2 2 3]
}

func ExampleQuery_Ranker() {
	q := threshold.Query{Inputs: []*threshold.Set{threshold.NewSet(1, 2, 3, 4), threshold.NewSet(3, 4, 5), threshold.NewSet(1, 4, 6)}}
	ranker := q.Ranker(threshold.AtLeast(1), 0)
	for {
		count, ids, err := ranker.Next()
		if err != nil {
			log.Fatal(err)
		}
		if ids == nil {
			break
		}
		fmt.Println(count, ids.AppendTo(nil))
	}
	// Output:
	// 3 [4]
	// 2 [1 3]
	// 1 [2 5 6]
}
