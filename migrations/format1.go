package migrations

// format1 leaves tables that exist alone, so that 'rebuild' can use it to replace one that is lost.
func format1(t Tables) []string {
	return []string{
		// An index, such as UNIQUE makes, has VACUUM keep the rowid, which only a dump then changes.
		"CREATE TABLE IF NOT EXISTS " + t.Meta + "(format INTEGER UNIQUE, token INTEGER, root BLOB)",
		"CREATE TABLE IF NOT EXISTS " + t.Data + "(id INTEGER PRIMARY KEY, block BLOB)",
		"CREATE TABLE IF NOT EXISTS " + t.Log + "(seq INTEGER PRIMARY KEY, id, event INTEGER, token INTEGER DEFAULT (random()))",
	}
}
