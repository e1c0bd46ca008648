-- This made format1.db, which every later release must open. Never make that file again.
PRAGMA page_size = 512;

CREATE TABLE t(id INTEGER PRIMARY KEY, a INT, b TEXT COLLATE NOCASE, u INT UNIQUE, mixed, tags TEXT, words TEXT, name TEXT, g AS (u / 100));
CREATE UNIQUE INDEX by_name ON t(lower(name), u % 1000);
CREATE UNIQUE INDEX by_words ON t(words) WHERE a = 9;
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300)
INSERT INTO t SELECT i, i * i % 7, iif(i % 4, 'x', 'Y'), i, CASE i % 5 WHEN 0 THEN 1.5 WHEN 1 THEN x'00ff' WHEN 2 THEN 'é' WHEN 3 THEN -i END,
  json_array(i % 3, 'q'), iif(i % 2, 'p | q', 'r'), iif(i % 3, 'Anna', 'René') FROM n;
INSERT INTO t(id, a) VALUES (-9223372036854775808, 1), (-1, 3), (4294967296, 1);
CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, u, mixed, g, tags SET, words SET('|'));
CREATE VIRTUAL TABLE grams USING bitmap_index(t, name QGRAM(2));

CREATE TABLE ratings(who INT, item TEXT NOT NULL DEFAULT 'none', stars INT, PRIMARY KEY (who, item)) WITHOUT ROWID;
INSERT INTO ratings SELECT id % 11, 'item ' || (id / 11), id % 5 FROM t WHERE id BETWEEN 1 AND 60;
CREATE VIRTUAL TABLE raters USING bitmap_index(ratings, key=who);

CREATE TABLE imported(c TEXT);
INSERT INTO imported(rowid, c) VALUES (3, 'x'), (8, 'y');
CREATE VIRTUAL TABLE whole USING bitmap_index(imported);

UPDATE t SET a = 5 WHERE id = 9;
INSERT INTO idx(idx) VALUES ('optimize');
VACUUM;

-- Pending changes.
UPDATE t SET a = 1, tags = '[7]', name = 'banana' WHERE id = 10;
DELETE FROM t WHERE id = 20;
REPLACE INTO t(a, b, u) VALUES (3, 'x', 30);
INSERT OR IGNORE INTO t(u) VALUES (31);
REPLACE INTO ratings VALUES (3, 'item 1', 9), (40, 'item 2', 1);
INSERT INTO imported VALUES ('x');
