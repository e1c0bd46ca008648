import json
import shlex
from urllib.parse import urlencode

from support import COLUMNS, HOMES, Project, blocks, scan_for_similar

UTILS_CREATE, UTILS_REMOVE = blocks("sqlite-utils")
UTILS_SETUP = UTILS_CREATE.split("\n\n")[0] + "\n"
PANDAS_SAVE, PANDAS_REMOVE = blocks("pandas")
(DATASETTE,) = blocks("Datasette")
(DUMP,) = blocks("Changesets and dumps", "operations.md")


class SqliteUtils(Project):
    def test_command(self):
        self.create_homes()
        self.sh(UTILS_CREATE)
        self.assertEqual(self.rows("SELECT DISTINCT typeof(rent) FROM homes"), [("real",)])
        self.assert_indexed()
        self.sh(UTILS_SETUP + UTILS_REMOVE)
        self.assert_rent_removed()

    def test_library(self):
        self.create_homes()
        self.sh(UTILS_CREATE)
        opening = "import sqlite_quorum, sqlite_utils\ndb = sqlite_utils.Database('homes.db')\nsqlite_quorum.load(db.conn)"
        self.python(opening, "db['homes'].transform(not_null={'city'})")
        self.assert_stale()
        self.python(opening, "db.execute('SELECT quorum_optimize()')")
        self.assert_indexed()


class Pandas(Project):
    def run_on(self, homes, *code):
        frame = f"frame = pandas.DataFrame({homes!r}, columns={['id', *COLUMNS]!r})"
        return self.python("import pandas, sqlite3, sqlite_quorum", frame, *code)

    def test_replacing(self):
        self.create_homes()
        for homes in [HOMES, HOMES[:3:-1]]:
            found = self.run_on(homes, PANDAS_SAVE, "print(found[['id', 'matches']].to_json(orient='values'))")
            self.assertCountEqual(map(tuple, json.loads(found)), self.rows(scan_for_similar(COLUMNS)))
            self.assertEqual(self.rows("SELECT count(*) FROM homes WHERE id <> rowid"), [(len(homes),)])
            self.assert_indexed()
        self.run_on(HOMES, PANDAS_SAVE, PANDAS_REMOVE)
        self.assert_rent_removed()


class Datasette(Project):
    def get(self, path, *options):
        # The time limit is lifted so that a busy machine passes too.
        arguments = shlex.join(["--setting", "sql_time_limit_ms", "60000", *options, "--get", path])
        return self.sh(f"{UTILS_SETUP}{DATASETTE.strip()} {arguments}")

    def test_pages_and_queries(self):
        self.create_homes()
        self.sh(UTILS_CREATE)
        self.assert_indexed()  # which leaves changes pending
        query = {"sql": "SELECT id, matches FROM similar(:id, :t) ORDER BY id", "id": 70, "t": 2}
        rows = json.loads(self.get("/homes.json?" + urlencode(query)))["rows"]
        self.assertEqual(list(map(tuple, rows)), self.rows(scan_for_similar(COLUMNS)))
        self.assertIn("homes_idx", self.get("/homes"))
        self.assertIn("Bergen", self.get("/homes/homes"))
        self.assertIn("Bergen", self.get("/homes/homes_idx"))
        self.assert_fails("datasette homes.db --get /homes", "no such module")


class Dump(Project):
    def test_restores(self):
        self.create_homes()
        self.sh(UTILS_CREATE)
        self.assert_indexed()  # which leaves changes pending
        self.sh("mv homes.db original.db")
        restore = """
            original, restored = sqlite3.connect("original.db"), sqlite3.connect("homes.db")
            sqlite_quorum.load(restored)
            restored.executescript("\\n".join(dump(original)))
        """
        self.python(DUMP, restore)
        self.assert_indexed()
