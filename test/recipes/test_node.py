import json
import shutil

from support import COLUMNS, LIBRARY, REBUILD_TABLE, ROOT, Project, blocks, scan_for_similar

OPEN, REMOVE = blocks("node:sqlite")


class Node(Project):
    def setUp(self):
        super().setUp()
        package = self.folder / "node_modules/sqlite-quorum"
        libraries = package / "lib" / self.sh("node -p 'process.platform + \"-\" + process.arch'").strip()
        libraries.mkdir(parents=True)
        shutil.copy(LIBRARY, libraries)
        shutil.copy(ROOT / "packaging/npm/index.js", package)

    def node(self, *parts):
        self.write("script.mjs", *parts)
        return self.sh("node script.mjs")

    def test_migrations(self):
        self.create_homes()
        found = self.node(OPEN, "console.log(JSON.stringify(found.map(Object.values)));")
        self.assertCountEqual(map(tuple, json.loads(found)), self.rows(scan_for_similar(COLUMNS)))
        self.assert_indexed()
        self.node(OPEN, f"db.exec(`{REBUILD_TABLE}`);")
        self.assert_stale()
        self.node(OPEN)
        self.assert_indexed()
        self.node(OPEN, REMOVE)
        self.assert_rent_removed()
