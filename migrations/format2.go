package migrations

// format2 declares no primary key, which keeps its tables out of changesets.
var format2 = Layout{
	// An index, such as UNIQUE makes, has VACUUM keep the rowid, which only a dump then changes.
	MetaSuffix: {"format INTEGER UNIQUE", "token INTEGER", "root BLOB"},
	DataSuffix: {"id INTEGER UNIQUE", "block BLOB"},
	// Programs replace random() to make their tests repeatable, and tokens must not repeat.
	LogSuffix: {"id BLOB", "event INTEGER", "token BLOB DEFAULT (randomblob(8))"},
}
