package csvfile

import (
	"strings"
	"testing"
)

// column is an example of one column, whose cells are given with bars between them.
func column(cells, values, warning string) example {
	return example{"n\n\"" + strings.ReplaceAll(cells, "|", "\"\n\"") + `"`, "n: " + values, warning}
}

// textColumn is one whose cells must stay as typed.
func textColumn(cells, warning string) example {
	return column(cells, `"`+strings.ReplaceAll(cells, "|", `" "`)+`"`, warning)
}

func TestNumbers(t *testing.T) {
	check(t, Options{},
		column("0|-5|+7|9223372036854775807|-9223372036854775808", "0 -5 7 9223372036854775807 -9223372036854775808", ""),
		column("1|2.5|.5|-1E-2|1e3", "1.0 2.5 0.5 -0.01 1000.0", ""),
		column("12.0|17850.00|1e+06|9007199254740993.0", "12 17850 1000000 9007199254740993", ""),
		column("9007199254740993|0.5", "9007199254740993 0.5", ""),
		column("1,234.5|1,000|12,34,567", "1234.5 1000.0 1.234567e+06", ""),
		column("1.234,5|1.000|0,25", "1234.5 1000.0 0.25", ""),
		column("1 234,5|1\u00a0000|1\u202f000", "1234.5 1000.0 1000.0", ""),
		column("1'234.5|2’000", "1234.5 2000.0", ""),
		column("−1|(2)|3-|４．５", "-1.0 -2.0 -3.0 4.5", ""),
		column("$5|-$6|$-7|($1,000.50)|8", "5.0 -6.0 -7.0 -1000.5 8.0", ""),
		column("4,5 €|-3 €", "4.5 -3.0", ""),
		column("50%|7.5 %", "50.0 7.5", ""),
		column("1|NA|n/a|NaN|#DIV/0!|?|-|\\N", "1 NULL NULL NULL NULL NULL NULL NULL", ""),
		column("1.5|inf|-Infinity|9e999", "1.5 +Inf -Inf +Inf", ""),
		column("true|FALSE|NA", "1 0 NULL", ""),
	)
}

func TestWhatOnlyLooksLikeNumbersStaysText(t *testing.T) {
	check(t, Options{},
		textColumn("123|007|5", ""),
		textColumn("1|12345678901234567890", ""),
		textColumn("+4722334455|+4722334456", ""),
		textColumn("1203|12E3|4410", ""),
		textColumn("536365|536366|C536379", ""),
		textColumn("71053|85123A|22752", ""),
		textColumn("2024-01-31|31.01.2024|1/31/2024|12:30|1.2.3", ""),
		textColumn("0x10|1_000|1e|--1|- 50000.|1,2,3", ""),
		textColumn("NA|NO|SE|inf", ""),
		textColumn("true|maybe", ""),
		textColumn("192.168.100.200|10.100.100.101", "makes column"),
		textColumn("555 123 456|555 123 457", "makes column"),
		textColumn("(1)|(2)", "makes column"),
		textColumn("1|2|about 4", `line 4: "about 4" makes column "n" text, in which '9' > '10'; --type n=numeric`),
		textColumn("1.5|2,5|3", "makes column"),
		textColumn("$5|€6", `"€6" makes column`),
		textColumn("0.5|50%", `"50%" makes column`),
		textColumn("5 kg|6 kg", `"5 kg" makes column`),
	)
}

func TestTypesAreJudgedOnTheWholeFile(t *testing.T) {
	table, _ := read(t, "a;b;c\n"+strings.Repeat("1;1;1.000\n", 50_000)+"0,5;01;2,5", Options{})
	if !strings.HasPrefix(table, `a,b,c: 1.0,"1",1000.0 `) || !strings.HasSuffix(table, ` 0.5,"01",2.5`) {
		t.Errorf("%.100s", table)
	}
}

func TestAmbiguousMarks(t *testing.T) {
	const open = "a;b\nx;1.234\ny;5"
	refuses(t, Options{}, open, `line 2: "1.234" in column "b" may be 1.234 or 1234`, "--decimal")
	refuses(t, Options{}, "a\tb\nx\t1,234", "may be 1234 or 1.234")
	refuses(t, Options{}, "a;b;c\n1.5;2,5;1,234", `column "c"`)
	check(t, Options{Decimal: ','}, example{open, `a,b: "x",1234 "y",5`, ""})
	check(t, Options{Decimal: '.'}, example{open, `a,b: "x",1.234 "y",5.0`, ""})
	check(t, Options{},
		example{"a;b\n1,5;1.234", "a,b: 1.5,1234", ""},
		example{"a;b\n1,5;3.000E+03", "a,b: 1.5,3000", ""},
		example{"a;b\n1.5;1.234", "a,b: 1.5,1.234", ""},
		example{"a;b\n1.5;2,5", "a,b: 1.5,2.5", ""},
		example{"a,b\nx,\"1,2\"", `a,b: "x",1.2`, "--type b=text"},
		example{"a,b\nx,1.234", `a,b: "x",1.234`, ""},
		example{"a,b\nx,\"1,234\"", `a,b: "x",1234`, "--decimal comma reads it as 1.234"},
		example{"a,b\nx,52.000\ny,975", `a,b: "x",52 "y",975`, "--decimal comma reads it as 52000"},
	)
}

func TestGivenTypes(t *testing.T) {
	as := func(given Type) Options { return Options{Types: map[string]Type{"N": given}} }
	check(t, as(Text), textColumn("1.10|2|NA", ""), textColumn("true|false", ""))
	check(t, as(Integer), column("007|12E3|NA", "7 12000 NULL", ""))
	check(t, as(Real), column("1|2", "1.0 2.0", ""), column("5 kg|6.5 kg", "5.0 6.5", ""))
	check(t, as(Numeric), column("1|2.5|many|3 kg", `1 2.5 "many" "3 kg"`, ""))
	refuses(t, as(Integer), "n\n1\n2.5", `line 3: "2.5" in column "n" is not a whole number`, "--null", "--type n=numeric")
	refuses(t, as(Real), "n\n5 kg\n6 g", "is not a number")
	refuses(t, as(Real), "m\n1", `no column "N"`)
}
