module github.com/sqlite-quorum/sqlite-quorum/bench

go 1.26.0

require (
	github.com/RoaringBitmap/roaring/v2 v2.30.0
	github.com/mattn/go-sqlite3 v1.14.53
	github.com/sqlite-quorum/sqlite-quorum v0.0.0
)

require (
	github.com/bits-and-blooms/bitset v1.24.4 // indirect
	github.com/mschoch/smat v0.2.0 // indirect
	golang.org/x/sys v0.51.0 // indirect
	golang.org/x/text v0.44.0 // indirect
)

replace github.com/sqlite-quorum/sqlite-quorum => ..
