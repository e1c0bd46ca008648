package section

import "github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"

func connection(r *Run) error {
	w, err := r.draw(censusSpec)
	if err != nil {
		return err
	}
	file, topTens := r.indexed(w.Data.Schema()), ranking(w)
	var readRow []program.Query
	for i := range topTens {
		readRow = append(readRow, program.SQL("SELECT rowid FROM census WHERE rowid = ?", i+1).Wanting(int64(i+1)).OnFreshConnection())
	}
	// With no settings these hosts open no lasting connection, which could keep something alive for the others.
	times := r.warm(
		r.keep(r.host("read-a-row", noExtension, file)).Repeating(readRow),
		r.open("warm", file).Repeating(topTens),
		r.keep(r.host("connection", r.extension(), file)).Repeating(each(topTens, program.Query.OnFreshConnection)),
		r.cold(file, topTens))
	out := r.out.Table("On the census", "Time")
	out.Add(row("Open, read a row, close", times[0])...)
	out.Add(row("A warm top ten", times[1])...)
	out.Add(row("Open, load the extension, one top ten, close", times[2])...)
	out.Add(row("The same in a new process", times[3])...)
	r.out.AtMost("Open, load, one top ten, close: time against opening to read a row plus a warm top ten", ratio(times[2], times[0]+times[1]), 2)
	return nil
}
