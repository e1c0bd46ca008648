package migrations

// format1 is what the first release made. The session extension records a table that has a primary key,
// so changesets carried its blocks and its log to other copies of the database, and damaged their indexes.
var format1 = Layout{
	MetaSuffix: {"format INTEGER UNIQUE", "token INTEGER", "root BLOB"},
	DataSuffix: {"id INTEGER PRIMARY KEY", "block BLOB"},
	LogSuffix:  {"seq INTEGER PRIMARY KEY", "id", "event INTEGER", "token INTEGER DEFAULT (random())"},
}
