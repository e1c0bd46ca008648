// Package threshold finds the ids that are in at least T of N sets, and
// computes any other symmetric function of them. It needs neither SQLite nor cgo.
//
// For one answer from Roaring bitmaps, call [Bitmaps]. To ask many times,
// convert each bitmap once with [Prepare], or make sets of int64 ids with
// [NewSet], and put the sets in a [Query]. An id's count is the number of inputs
// that hold it, or the sum of their weights. A [Counts] says which counts to
// accept, and the method says how much to return:
//
//   - [Query.Count]: the number of ids.
//   - [Query.Select]: the ids, which [ToBitmap] converts back.
//   - [Query.Tally]: the ids and their counts, to look up or to rank.
//   - [Query.Top]: the same for only the best k ids, and those that tie with them.
//   - [Query.Ranker]: the ids by descending count, counted only as far as they are read.
//
// A query's Filter restricts all of these to the ids that some other sets hold.
//
// Counting uses AVX-512, AVX2 or NEON where the processor has them, and portable Go
// elsewhere or under the build tag purego; [Kernel] tells which. Time and
// memory are linear in the size of the inputs.
//
// A [Set] is laid out for speed and can be larger than its bitmap: wherever a
// range of 65,536 ids holds more than 160 scattered ones, it takes 8 KiB.
package threshold
