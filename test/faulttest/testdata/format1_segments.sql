-- The first release made format1_segments.db.bz2 from this script. Every later release must open it. Never make that file again.

-- Format 1 ends a segment at a multiple of 65,536 once it has 32,768 ids, so idx has three segments and keyed has two.
CREATE TABLE t(id INTEGER PRIMARY KEY, a INT, b TEXT, u INT, k INT AS (id / 2));
WITH RECURSIVE n(i) AS (SELECT 32768 UNION ALL SELECT CASE i WHEN 65535 THEN 98304 ELSE i + 1 END FROM n WHERE i < 131200)
INSERT INTO t(id, a, b) SELECT i, i / 3000 % 5, iif(i % 1000, 'x', 'y') FROM n;
UPDATE t SET u = id / 5000 WHERE id % 5000 = 0;
CREATE UNIQUE INDEX un ON t(u, b) WHERE u NOT NULL;
CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b);
CREATE VIRTUAL TABLE keyed USING bitmap_index(t, a, b, key=k);

-- An 'optimize' inside a write keeps the log's last entries, so this log does not begin at 1.
CREATE TRIGGER once AFTER UPDATE ON t WHEN new.id = 40002 BEGIN INSERT INTO idx(idx) VALUES ('optimize'); END;
UPDATE t SET a = 1 WHERE id BETWEEN 40001 AND 40003;
DROP TRIGGER once;
VACUUM;

-- Pending changes in each segment, and beyond both ends.
UPDATE t SET a = 4, b = 'z' WHERE id IN (32768, 65535, 98304, 131072);
DELETE FROM t WHERE id BETWEEN 131070 AND 131071;
REPLACE INTO t(a, b, u) VALUES (1, 'y', 7);
INSERT INTO t(id, a) VALUES (-5, 3);
