-- unreadable.db is this script, run by the release that wrote format 1. That release could not read
-- the sets of rows 2 to 4, and stored them under its mark for values that are no JSON array.
PRAGMA page_size = 512;
CREATE TABLE t(id INTEGER PRIMARY KEY, tags);
INSERT INTO t VALUES (1, '[1]');
CREATE VIRTUAL TABLE idx USING bitmap_index(t, tags SET);
INSERT INTO t VALUES (2, 'null'), (3, CAST('[1]' AS BLOB)), (4, x'2b1331');
INSERT INTO idx(idx) VALUES ('optimize');
