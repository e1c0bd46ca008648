package csvfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// read writes a file's table on one line, as in `a,b: 1,"x" 2.5,NULL`, or else its error. A real has a point or an exponent.
func read(t testing.TB, content string, options Options) (table, warnings string) {
	t.Helper()
	file, err := Read(t.Context(), strings.NewReader(content), options)
	if err != nil {
		return "error: " + textfile.WithRemedy(err).Error(), ""
	}
	defer func() { _ = file.Close() }()
	var names []string
	for _, column := range file.Columns {
		names = append(names, column.Name)
	}
	rows := []string{strings.Join(names, ",") + ":"}
	err = file.Rows(t.Context(), nil, func(values []any) error {
		rows = append(rows, rowText(values))
		return nil
	})
	if err != nil {
		return "error: " + textfile.WithRemedy(err).Error(), ""
	}
	for _, warning := range file.Warnings {
		warnings += textfile.WithRemedy(warning).Error() + "\n"
	}
	return strings.Join(rows, " "), warnings
}

func rowText(values []any) string {
	cells := make([]string, len(values))
	for i, value := range values {
		cells[i] = fmt.Sprintf("%#v", value)
		if _, isReal := value.(float64); isReal && !strings.ContainsAny(cells[i], ".eI") {
			cells[i] += ".0"
		}
		if value == nil {
			cells[i] = "NULL"
		}
	}
	return strings.Join(cells, ",")
}

// An example's warning is a part of its warnings, or empty if there must be none.
type example struct{ content, table, warning string }

func check(t *testing.T, options Options, examples ...example) {
	t.Helper()
	for _, e := range examples {
		table, warnings := read(t, e.content, options)
		if table != e.table || !strings.Contains(warnings, e.warning) || e.warning == "" && warnings != "" {
			t.Errorf("%.200q\n got: %.300s %q\nwant: %.300s %q", e.content, table, warnings, e.table, e.warning)
		}
	}
}

func refuses(t *testing.T, options Options, content string, parts ...string) {
	t.Helper()
	got, _ := read(t, content, options)
	for _, part := range append(parts, "error: ") {
		if !strings.Contains(got, part) {
			t.Errorf("%.200q\n got: %.300s\nwant: %s", content, got, part)
		}
	}
}

func TestSeparators(t *testing.T) {
	check(t, Options{},
		example{"a|b\n1|x, y\n2|z", `a,b: 1,"x, y" 2,"z"`, ""},
		example{"a,b\n1,x|y|z\n2,u;v;w", `a,b: 1,"x|y|z" 2,"u;v;w"`, ""},
		example{"item;price, net\ntea;1,5\njam;2,25", `item,price, net: "tea",1.5 "jam",2.25`, ""},
		example{"a\tb\tc\n\t\t3\n1, 2\t\t", `a,b,c: NULL,NULL,3 "1, 2",NULL,NULL`, ""},
		example{"\"a;x\",b\n\"1;2\",3", `a;x,b: "1;2",3`, ""},
		example{"sep=:\na:b\n1:2", `a,b: 1,2`, ""},
		example{"id,tags\n1,2;3\n2,5;6\n3,7;8", `id,tags: 1,"2;3" 2,"5;6" 3,"7;8"`, ""},
		example{"a b\n1 x\n2 y", `a b: "1 x" "2 y"`, "--separator space"},
		example{"full name\nAnn Lee", `full name: "Ann Lee"`, ""},
		example{"a;b", `a,b:`, "no rows"},
		example{"genres\nDrama\nDrama|War\nWar\nComedy", `genres: "Drama" "Drama|War" "War" "Comedy"`, ""},
	)
	refuses(t, Options{}, "a,b;c\nd,e;f", "line 1: commas would", "--separator")
	refuses(t, Options{}, "name\nAnn\nLee, Bo\nCy\nDi", "line 3: the row has 2 cells", "--separator none")
	refuses(t, Options{}, "price\n1,5\n2,5\n3,5", "--separator none")
	refuses(t, Options{}, `[{"a": 1, "b": 2}]`, "JSON")
	check(t, Options{Separator: ';'}, example{"a,b;c\nd,e;f", `a,b,c: "d,e","f"`, ""})
	check(t, Options{Separator: NoSeparator}, example{"price\n1,5\n2,5", `price: 1.5 2.5`, ""})
	check(t, Options{Separator: '¦'}, example{"a¦b\n5\" ¦ \"x\" ", `a,b: "5\"","x"`, ""})
}

func TestQuotes(t *testing.T) {
	check(t, Options{},
		example{"a,b\n\"x\r\n\r\ny\",\"say \"\"hi\"\"\"\n\"\",z", `a,b: "x\n\ny","say \"hi\"" NULL,"z"`, ""},
		example{"a,b\n5\" nails,the \"best\" one\n6\",y", `a,b: "5\" nails","the \"best\" one" "6\"","y"`, ""},
		example{"a,b,c\n \"x, y\" , \"two\nlines\" , 3\" \n", `a,b,c: "x, y","two\nlines","3\""`, ""},
		example{"a,b\n=\"007\",1", `a,b: "007",1`, ""},
	)
	refuses(t, Options{}, "a,b\n1,x\n2,\"open\n3,y\n", "line 3: a quote is opened and never closed", "--no-quotes")
	refuses(t, Options{}, "a,b\n1,\"open\n2,y\n3,\"z\"\n", "line 2: a quote is opened, and not properly closed on line 4")
	const unquoted = "a\tb\n\"Weird Al\" Yankovic\t1"
	refuses(t, Options{}, unquoted, "line 2: ", "--no-quotes")
	check(t, Options{NoQuotes: true}, example{unquoted, `a,b: "\"Weird Al\" Yankovic",1`, ""})
}

func TestHeaders(t *testing.T) {
	const rows = "a,b,c\nx,1,2\ny,3,4"
	const table = `a,b,c: "x",1,2 "y",3,4`
	check(t, Options{},
		example{"Report\n" + rows, table, `line 1: left out 1 line above the header on line 2, starting with "Report"`},
		example{"Report, 2024\n\n" + rows, table, "header on line 3"},
		example{"Exported:,2024-01-31,\nRows:,2,\n,,\n" + rows, table, "left out 2 lines"},
		example{"# one, two\n# three\n" + rows, table, "left out 2 lines"},
		example{",Sizes,\n" + rows, table, "left out 1 line"},
		example{"```csv\n" + rows + "\n```\n", table, ""},
		example{"Author,Ann\n\nitem,n\nx,1\ny,2", `item,n: "x",1 "y",2`, "left out 1 line"},
		example{"item,n\nx,1\n\ny,2\nz,3", `item,n: "x",1 "y",2 "z",3`, ""},
		example{"# note\nprice\n1\n2", `price: 1 2`, "left out 1 line"},
		example{"Title\n\nprice\n1\n2", `price: 1 2`, "left out 1 line"},
		example{"# of rooms\n1\n2", `# of rooms: 1 2`, ""},
		example{"#,name\n1,x", `#,name: 1,"x"`, ""},
		example{"land,2019,2020\nPeru,1,2", `land,2019,2020: "Peru",1,2`, ""},
		example{",price\n0,5\n1,6", `column_1,price: 0,5 1,6`, "column 1 has no name"},
		example{"a,,c\nx,y,1\nz,w,2", `a,column_2,c: "x","y",1 "z","w",2`, "column 2 has no name"},
		example{"\" a \",A,a_2,\"two\nlines\",rowid\n1,2,3,4,5", `a,A_3,a_2,two lines,rowid_2: 1,2,3,4,5`, `the name "A" is taken`},
		example{rows + "\n\ufeff" + rows, table + ` "x",1,2 "y",3,4`, "line 4: left out 1 row the same as the header"},
	)
	refuses(t, Options{}, "Ann,34\nBo,41", "line 1: this looks like data", "--no-header", "--header-line 1")
	refuses(t, Options{}, "1\n2\n3", "line 1: this looks like data", "--no-header")
	refuses(t, Options{}, "Who,,Where,\na,b,c,d\ne,f,g,h", "--header-line 1 or --header-line 2")
	refuses(t, Options{}, " \n,,\n", "the file is empty")
	refuses(t, Options{NoHeader: true, Footer: new(1)}, "a,b", "neither a header nor any value")
	refuses(t, Options{HeaderLine: 9}, rows, "ends before")
	check(t, Options{NoHeader: true}, example{"Ann,34\nBo,41", `column_1,column_2: "Ann",34 "Bo",41`, ""})
	check(t, Options{NoHeader: true, DataLine: 2}, example{"Title\nBo,41", `column_1,column_2: "Bo",41`, ""})
	check(t, Options{HeaderLine: 2}, example{"\"not, CSV\n1,2\n3,4", `1,2: 3,4`, ""})
}

func TestUnitsAndTotals(t *testing.T) {
	const table = `a,n: "x",1 "y",2`
	check(t, Options{},
		example{"a,n\n,kg\nx,1\ny,2", table, "line 2: left out a row of units; --data-line 2"},
		example{"a,n\nx,1\ny,2\nTotal,3", table, "line 4: left out the row of totals"},
		example{"a,n\nx,1\ny,2\nTotal,9", table + ` "Total",9`, "--footer 1"},
		example{"a,n\nx,1\ny,2\nz,3", table + ` "z",3`, ""},
		example{"a,n\nw,NA\nx,1", `a,n: "w",NULL "x",1`, ""},
		example{"n,a\n1,x\n2,y\nSource: us,", `n,a: "1","x" "2","y" "Source: us",NULL`, "--footer 1"},
	)
	const twoHeaders = "What,Size\na,n\nx,1\ny,2"
	refuses(t, Options{}, twoHeaders, "line 2: ", "--data-line 3", "--header-line 2")
	check(t, Options{DataLine: 3}, example{twoHeaders, `What,Size: "x",1 "y",2`, ""})
	check(t, Options{DataLine: 2}, example{"a,n\n,kg\nx,1", `a,n: NULL,"kg" "x","1"`, `"kg" makes column "n" text`})
	check(t, Options{Footer: new(0)}, example{"a,n\nx,1\ny,2\nTotal,3", table + ` "Total",3`, ""})
	check(t, Options{Footer: new(2)}, example{"a,n\nx,1\ny,2\n\n2 rows\nThe end\n", table, ""})
}

func TestTotalsAboveOtherLinesThatAreLeftOut(t *testing.T) {
	const table = `a,n: "x",1 "y",2`
	for _, below := range []string{"Printed on Monday", "a,n", "1,2,3", "\n,\n```", "a,n\nPage 2\n\nThe end"} {
		check(t, Options{Ragged: SkipRagged},
			example{"a,n\nx,1\ny,2\nTotal,3\n" + below, table, "line 4: left out the row of totals"},
			example{"a,n\n,kg\nx,1\ny,2\nTotal,3\n" + below, table, "line 5: left out the row of totals"},
		)
	}
}

func TestAdvisedFooterLeavesOutTheLastRow(t *testing.T) {
	const above = "a,n\nx,1\nPage 1\ny,2\n"
	for _, last := range []string{"Total,9", "Source,us"} {
		for below, footer := range map[string]int{"": 1, "Page 2": 2, "a,n\n\nPage 2": 3} {
			content := above + last + "\n" + below
			_, warnings := read(t, content, Options{Ragged: SkipRagged})
			if flag := fmt.Sprintf("--footer %d leaves", footer); !strings.Contains(warnings, flag) {
				t.Errorf("%q: no %q in %q", content, flag, warnings)
			}
			check(t, Options{Ragged: SkipRagged, Footer: &footer}, example{content, `a,n: "x",1 "y",2`, "1 ragged row"})
		}
	}
}

func TestRaggedRows(t *testing.T) {
	const short, long = "a,b,c\n1,2,3\n4,5\n6,7,8", "a,b,c\n1,x,\n2,Lee, Bo,\n3,y,"
	refuses(t, Options{}, short, "line 3: the row has 2 cells, but line 1 has 3", "--ragged pad")
	refuses(t, Options{}, long, "line 3: the row has 4 cells", "--ragged skip")
	refuses(t, Options{}, "a,b\n1,2\n3,4\n(2 rows)\n", "line 4", "--footer 1")
	refuses(t, Options{}, "a,b\nx,1,2\ny,3,4", "line 2: the row has 3 cells")
	refuses(t, Options{Ragged: PadRagged}, "a,b\n1,2\n3,4,5\n6,7", "line 3")
	check(t, Options{Ragged: PadRagged}, example{short, "a,b,c: 1,2,3 4,5,NULL 6,7,8", ""})
	check(t, Options{Ragged: SkipRagged}, example{long, `a,b,c: 1,"x",NULL 3,"y",NULL`, "line 3: left out 1 ragged row"})
	check(t, Options{},
		example{"a,b\n1,2,\n3,4,", "a,b: 1,2 3,4", ""},
		example{"a,b,\n1,2\n3,4", "a,b: 1,2 3,4", ""},
	)
}

func TestText(t *testing.T) {
	const content = "a,b\n Zoe\u0308 \x00,NA\n\ufa19,?\n\x1a"
	check(t, Options{}, example{content, "a,b: \"Zoë\",\"NA\" \"\ufa19\",\"?\"", ""})
	check(t, Options{Verbatim: true, Nulls: []string{"?"}}, example{content, "a,b: \" Zoe\u0308 \\x00\",\"NA\" \"\ufa19\",NULL", ""})
	check(t, Options{}, example{"a\nNew\u00a0York", `a: "New\u00a0York"`, "no-break space"})
	refuses(t, Options{}, "a,b\nplain text,more of it\nx\x00y,1", "line 3: a cell holds a NUL")
}

func TestLimits(t *testing.T) {
	wide := func(columns int) string {
		return strings.Repeat("a,", columns-1) + "a\n" + strings.Repeat("1,", columns-1) + "1"
	}
	if table, _ := read(t, wide(MaxColumns), Options{}); !strings.Contains(table, "a_2000: 1,") {
		t.Errorf("%.100s", table)
	}
	refuses(t, Options{}, wide(MaxColumns+1), "2001 columns")
	refuses(t, Options{}, wide(16_000), "16000 columns")
	refuses(t, Options{}, "a,b\n"+strings.Repeat(`x"y,`, 100_000), "too many quotes")
	refuses(t, Options{}, wide(100_000), "100000 columns")
	refuses(t, Options{Separator: ','}, "a,b\n1,\""+strings.Repeat(strings.Repeat("x", 1023)+"\n", 17<<10), "line 2", "16 MiB")
}

func TestRowsByName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ratings.csv")
	if err := os.WriteFile(path, []byte("Rating,User ID\n4.5,1\n3.5,2\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := Open(t.Context(), path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	fail := func(values []any) error { return fmt.Errorf("saw %s", rowText(values)) }
	wantError := func(want string, names []string, visit func([]any) error) {
		t.Helper()
		if err := file.Rows(t.Context(), names, visit); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	wantError("line 2: saw 1,4.5", []string{"userId", "rating"}, fail)
	wantError(`line 1: there is no column "movie" among "Rating", "User ID"`, []string{"movie"}, fail)
	if err := os.Truncate(path, 21); err != nil {
		t.Fatal(err)
	}
	wantError("the file changed while it was being read", nil, func([]any) error { return nil })
}

// Whatever a file holds, if Read accepts it then Rows gives the rows and NULLs that Read counted.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{"a,b\n1,\"x\" \n", "T\n\na;b\r1,5;$2\rTotal;2", "a\tb\n\t-\n(1)\t1e3\n", "sep=|\n=\"1\"|true\n5%|NA"} {
		f.Add(seed, byte(0))
	}
	f.Fuzz(func(t *testing.T, content string, flags byte) {
		options := Options{NoHeader: flags&1 != 0, NoQuotes: flags&2 != 0, Ragged: []Ragged{"", PadRagged, SkipRagged, ""}[flags>>2&3]}
		file, err := Read(t.Context(), strings.NewReader(content), options)
		if err != nil {
			return
		}
		defer func() { _ = file.Close() }()
		nulls := make([]int64, len(file.Columns))
		err = file.Rows(t.Context(), nil, func(values []any) error {
			for i, value := range values {
				if value == nil {
					nulls[i]++
				}
			}
			return nil
		})
		if err != nil || len(file.Columns) == 0 {
			t.Fatal(len(file.Columns), "columns;", err)
		}
		for i, column := range file.Columns {
			if column.Nulls != nulls[i] {
				t.Errorf("%s has %d NULLs, not %d", column.Name, nulls[i], column.Nulls)
			}
		}
	})
}
