"""What the tests of docs/frameworks.md share. They take their code from that page; "make test-recipes" runs them."""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import textwrap
import unittest
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = Path(os.environ["QUORUM_LIBRARY"]).resolve()
HANG_LIMIT = 900  # seconds; it ends a program that hangs, and is no measure of speed

# The ids have gaps, so that rowids which a tool has renumbered give wrong answers.
HOMES = [(7 * n, ["Oslo", "Bergen", "Bodø"][n % 3], 1 + n % 5, 900 + 100 * (n % 11)) for n in range(1, 301)]
COLUMNS = ["city", "rooms", "rent"]
CREATE_TABLE = "CREATE TABLE homes (id INTEGER PRIMARY KEY, city TEXT, rooms INTEGER, rent INTEGER)"
REBUILD_TABLE = """
CREATE TABLE new_homes (id INTEGER PRIMARY KEY, city TEXT NOT NULL, rooms INTEGER, rent INTEGER);
INSERT INTO new_homes SELECT id, city, rooms, rent FROM homes;
DROP TABLE homes;
ALTER TABLE new_homes RENAME TO homes;
"""


def blocks(section, page="frameworks.md"):
    """Return the code blocks of a section. Tests unpack the list, so that a new block cannot go untested."""
    text = (ROOT / "docs" / page).read_text().split(f"\n## {section}\n")[1].split("\n## ")[0]
    return re.findall(r"^```\w+\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


def scan_for_similar(columns):
    """Return plain SQL for the rows of similar(70, 2)."""
    matches = " + ".join(f"(a.{column} = b.{column})" for column in columns)
    return f"SELECT a.id, {matches} AS matches FROM homes a, homes b WHERE b.id = 70 AND matches >= 2 ORDER BY a.id"


class Project(unittest.TestCase):
    """A user's folder, with the Python package installed and the database homes.db."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        package = self.folder / "site/sqlite_quorum"
        shutil.copytree(ROOT / "packaging/python/sqlite_quorum", package)
        shutil.copy(LIBRARY, package)
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        modules = os.pathsep.join([str(package.parent), str(self.folder)])
        self.env = dict(os.environ, PATH=path, PYTHONPATH=modules)

    def write(self, name, *parts):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(map(textwrap.dedent, parts)))
        # Python trusts a compiled file whose source has kept its size and its second.
        shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)

    def attempt(self, command):
        return subprocess.run(
            ["bash", "-ec", command], cwd=self.folder, env=self.env, timeout=HANG_LIMIT, capture_output=True, text=True
        )

    def sh(self, command):
        done = self.attempt(command)
        self.assertEqual(done.returncode, 0, f"{command}\n{done.stdout}{done.stderr}")
        return done.stdout

    def assert_fails(self, command, message):
        done = self.attempt(command)
        self.assertNotEqual(done.returncode, 0, command)
        self.assertIn(message, done.stdout + done.stderr)

    def python(self, *parts):
        self.write("script.py", *parts)
        return self.sh("python script.py")

    def connect(self, extension=True):
        db = sqlite3.connect(self.folder / "homes.db", isolation_level=None)
        if extension:
            db.enable_load_extension(True)
            db.load_extension(str(LIBRARY))
        return closing(db)

    def rows(self, sql):
        with self.connect() as db:
            return db.execute(sql).fetchall()

    def change(self, script):
        with self.connect(extension=False) as db:
            db.executescript(script)

    def fill(self):
        with self.connect(extension=False) as db:
            db.execute("BEGIN")
            db.executemany("INSERT INTO homes (id, city, rooms, rent) VALUES (?, ?, ?, ?)", HOMES)
            db.execute("COMMIT")

    def create_homes(self):
        self.change(CREATE_TABLE)
        self.fill()

    def table_page(self):
        """Return a number that changes when a tool rebuilds the table."""
        return self.rows("SELECT rootpage FROM sqlite_schema WHERE name = 'homes'")

    def assert_stale(self):
        self.assertRegex(self.rows("SELECT state FROM bitmap_index_status")[0][0], "^stale")

    def assert_indexed(self, columns=COLUMNS):
        """The index is in use, has these columns, answers as a scan does, and follows a write."""
        self.assertEqual(self.rows("SELECT name, state FROM bitmap_index_status"), [("homes_idx", "ok")])
        self.assertCountEqual(self.rows("SELECT DISTINCT column_name FROM homes_idx"), [(c,) for c in columns])
        self.assert_answers(columns)
        self.change(f"UPDATE homes SET {columns[1]} = 1 + {columns[1]} % 5 WHERE id % 4 = 0")
        self.assert_answers(columns)
        self.rows("INSERT INTO homes_idx(homes_idx) VALUES ('integrity-check')")

    def assert_answers(self, columns):
        expected = self.rows(scan_for_similar(columns))
        self.assertGreater(len(expected), 10)
        self.assertEqual(self.rows("SELECT id, matches FROM similar(70, 2) JOIN homes USING (id) ORDER BY id"), expected)

    def assert_rent_removed(self):
        self.assertNotIn(("rent",), self.rows("SELECT name FROM pragma_table_info('homes')"))
        self.assert_indexed(["city", "rooms"])
