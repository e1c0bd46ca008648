from support import Project, blocks

ENGINE, ENV, CREATE, REMOVE = blocks("SQLAlchemy and Alembic")

COLUMNS = ["Column('id', Integer, primary_key=True)", "Column('rooms', Integer)"]
CITY, RENT = "Column('city', Text)", "Column('rent', Integer)"


class Alembic(Project):
    def setUp(self):
        super().setUp()
        self.sh("alembic init migrations")
        self.write_env(ENV)
        self.write_model(CITY, RENT)
        self.sh("alembic revision --autogenerate --rev-id table && alembic upgrade head")
        self.fill()
        self.upgrade("index", "table", CREATE)

    def write_env(self, code):
        self.write("migrations/env.py", "from alembic import context", "from model import engine, metadata", code)

    def write_model(self, *columns):
        table = f"Table('homes', metadata, {', '.join([*COLUMNS, *columns])})"
        self.write("model.py", "from sqlalchemy import *", ENGINE, "metadata = MetaData()", table)

    def upgrade(self, revision, previous, code):
        names = f"revision, down_revision = {revision!r}, {previous!r}"
        self.write(f"migrations/versions/{revision}.py", "from alembic import op", names, code)
        self.sh("alembic upgrade head")

    def test_migrations(self):
        self.assert_indexed()
        before = self.table_page()
        self.write_model("Column('city', Text, nullable=False)", RENT)
        self.sh("alembic revision --autogenerate --rev-id batch && alembic upgrade head")
        self.assertNotEqual(self.table_page(), before)
        self.assertEqual(self.rows("SELECT pending FROM bitmap_index_status"), [(0,)])
        self.assert_indexed()

        self.upgrade("remove", "batch", REMOVE)
        self.assert_rent_removed()
        self.write_model("Column('city', Text, nullable=False)")
        self.sh("alembic check")
        self.assertEqual(self.rows("SELECT * FROM alembic_version"), [("remove",)])

    def test_the_filter_hides_the_index_and_nothing_else(self):
        self.sh("alembic check")
        self.change("CREATE TABLE homes_log (line); CREATE INDEX by_city ON homes (city)")
        proposal = self.attempt("alembic check").stdout
        self.assertIn("homes_log", proposal)
        self.assertIn("by_city", proposal)
        self.assertNotIn("homes_idx", proposal)

        self.write_env(ENV.replace("name_filter(connection)", "None"))
        self.assert_fails("alembic check", "homes_idx_log")

    def test_an_engine_of_another_kind_is_refused(self):
        self.write(
            "other.py",
            """
            from sqlalchemy import create_engine
            from sqlite_quorum.sqlalchemy import load_on_connect
            from unittest.mock import Mock

            load_on_connect(create_engine("mysql+pymysql://", module=Mock(paramstyle="format")))
            """,
        )
        self.assert_fails("python other.py", "needs a synchronous SQLite engine, not mysql+pymysql")
