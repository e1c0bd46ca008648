package migrations

// format2 declares no primary key, which keeps its tables out of changesets.
var format2 = Layout{
	// An index, such as UNIQUE makes, has VACUUM keep the rowid, which only a dump then changes.
	MetaSuffix: {"format INTEGER UNIQUE", "token INTEGER", "root BLOB"},
	DataSuffix: {"id INTEGER UNIQUE", "block BLOB"},
	// A program may replace random() by a seeded one. A rollback does not lower total_changes(), so tokens still differ.
	LogSuffix: {"id BLOB", "event INTEGER", "token INTEGER DEFAULT (random() + total_changes())"},
}
