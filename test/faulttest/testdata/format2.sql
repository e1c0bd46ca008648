-- format2.db is this script, run with 300 ids to a segment. Once format 2 is released, never make that file again. Until then:
--   go test ./test/faulttest -run 'TestFormat2$' -make-format2
PRAGMA page_size = 512;

-- The ids have gaps, and the keys are of every type. The long values of c and tags make their columns store ranks and sizes.
CREATE TABLE t(id INTEGER PRIMARY KEY, k, a INT, b TEXT COLLATE NOCASE, c, tags TEXT, u INT UNIQUE);
CREATE INDEX by_k ON t(k);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 340)
INSERT INTO t SELECT iif(i > 300, 100000 + i, i * i - 50),
  CASE i % 10 WHEN 0 THEN i / 20 WHEN 1 THEN '' || -i WHEN 2 THEN 1e3 * i WHEN 3 THEN CAST('b' || i AS BLOB) WHEN 4 THEN '0' || i ELSE 'k' || i END,
  i / 50, iif(i % 4, 'x', 'Y'),
  CASE i % 17 WHEN 0 THEN NULL WHEN 1 THEN i / 8.0 WHEN 2 THEN -i WHEN 3 THEN x'00ff' ELSE char(97 + i % 17) || hex(zeroblob(200)) END,
  json_array(i % 3, iif(i % 50, 'q', i || hex(zeroblob(400)))), i FROM n;
CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, c, tags SET);
CREATE VIRTUAL TABLE keyed USING bitmap_index(t, a, b, key=k);

CREATE TABLE names(name TEXT, words TEXT);
INSERT INTO names VALUES ('Anna', 'p | q'), ('René', 'r');
CREATE VIRTUAL TABLE grams USING bitmap_index(names, name QGRAM(2), words SET('|'));

-- These leave dead rows in the first segments, and add small ones.
UPDATE t SET a = 1 WHERE u % 40 = 5;
DELETE FROM t WHERE u = 17;
INSERT INTO idx(idx) VALUES ('optimize');
INSERT INTO keyed(keyed) VALUES ('optimize');
VACUUM;

-- Pending changes.
UPDATE t SET a = 3, k = 'moved' WHERE u = 10;
DELETE FROM t WHERE u = 23;
REPLACE INTO t(k, a, b, u) VALUES (x'', 3, 'x', 30);
