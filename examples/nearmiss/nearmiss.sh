#!/bin/sh
# Near-miss search: the rows that meet all of some wishes or all but one, what
# each of them misses, and how they spread over the values of one column.
#
#   nearmiss.sh                                    a made-up sample of flats
#   nearmiss.sh [FLAG]... FILE.csv COLUMN WISH...  each wish is an SQL expression over a row
#
#   --must CONDITION   a condition that every row must meet; it may be given several times
#   --ties COLUMN      of rows that meet as many wishes, show those lowest in this column first
#
# QUORUM is the path of the extension, and QUORUM_COMMAND that of the quorum command,
# which reads the file. `make` writes the defaults.
set -eu

extension=${QUORUM:-$(dirname "$0")/../../dist/quorum.so}
quorum=${QUORUM_COMMAND:-$(dirname "$0")/../../dist/quorum}

fail() {
  printf 'nearmiss: %s\n' "$1" >&2
  exit 1
}

# sql_text quotes its argument for SQL, and sql_name as a name, and shell_text for a dot-command.
sql_text() { printf "'%s'" "$(printf '%s' "$1" | sed "s/'/''/g")"; }
sql_name() { printf '"%s"' "$(printf '%s' "$1" | sed 's/"/""/g')"; }
shell_text() { printf '"%s"' "$(printf '%s' "$1" | sed 's/[\\"]/\\&/g')"; }

sample() {
  cat <<'SQL'
CREATE TABLE items AS
WITH RECURSIVE n(i, r) AS (SELECT 1, 1234567 UNION ALL SELECT i + 1, r * 48271 % 2147483647 FROM n LIMIT 5000)
SELECT i AS flat, '["Harbour", "Hillside", "Old Town", "Riverside"]' ->> (r % 4) AS district,
  1 + r / 4 % 5 AS rooms, 400 + r / 4 % 5 * 250 + r / 20 % 60 * 10 AS rent,
  r / 1200 % 3 = 0 AS balcony, r / 3600 % 4 = 0 AS pets
FROM n;
SQL
}

[ -f "$extension" ] || fail "no extension at $extension: run make ext, or set QUORUM"
is_sample=false
if [ $# -eq 0 ]; then
  is_sample=true
  set -- --must 'rooms >= 2' --ties rent district 'rooms >= 4' 'rent <= 1200' 'balcony = 1' 'pets = 1'
fi

musts=
ties=rowid
while [ $# -ge 2 ]; do
  case $1 in
  --must) musts="$musts${musts:+, }$(sql_text "$2")" ;;
  --ties) ties=$(sql_name "$2") ;;
  --*) fail "no flag $1: the flags are --must and --ties" ;;
  *) break ;;
  esac
  shift 2
done

if $is_sample; then
  database=:memory:
  load=$(sample)
else
  [ $# -ge 4 ] || fail 'give a CSV file, a column to count by and two wishes or more'
  [ -s "$1" ] || fail "$1 is missing or empty"
  command -v "$quorum" >/dev/null || fail "no command at $quorum: run make, or set QUORUM_COMMAND"
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  trap 'exit 130' INT TERM
  database=$scratch/items.db
  # The shell's own .import would make every column TEXT, in which '900' > '1000'.
  "$quorum" import --table items -- "$database" "$1" >&2
  load=
  shift
fi
facet=$(sql_text "$1")
shift

wishes=
for wish; do wishes="$wishes${wishes:+, }$(sql_text "$wish")"; done
list="json_array($wishes)"
shared="'table', 'items', 'filter', json_array($musts)"
options="json_object($shared)"

sqlite3 -batch -bail -init /dev/null "$database" <<SQL
.load $(shell_text "$extension")
$load
CREATE VIRTUAL TABLE items_idx USING bitmap_index(items);
.mode box

.print Rows by the number of wishes met
SELECT matches, row_count FROM match_histogram($list, $options) ORDER BY matches DESC;

.print Rows gained by giving up one wish
SELECT value AS wish,
  threshold_count($# - 1, json_remove($list, fullkey), $options) - threshold_count($#, $list, $options) AS gained
FROM json_each($list) ORDER BY gained DESC, key;

.print Facet counts
WITH exact AS MATERIALIZED (SELECT * FROM match_facets($#, $list, json_object($shared, 'columns', json_array($facet))))
SELECT near.value, coalesce(exact.row_count, 0) AS exact, near.row_count AS exact_or_near
FROM match_facets($# - 1, $list, json_object($shared, 'columns', json_array($facet), 'limit', 20)) near
LEFT JOIN exact ON exact.value IS near.value ORDER BY exact_or_near DESC, near.value;

.print Best rows
SELECT t.matches, items.*
FROM threshold($# - 1, $list, json_object($shared, 'top', 10)) t JOIN items ON items.rowid = t.id
ORDER BY t.matches DESC, items.$ties, t.id LIMIT 10;
SQL
