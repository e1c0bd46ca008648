import http.client
import json
import socket
import subprocess

from support import HANG_LIMIT, Project, blocks

SETTINGS, CREATE, QUERY, REMOVE = blocks("Django")
(SPAWN,) = blocks("Forking")

SCAN = "SELECT id FROM homes WHERE (city = 'Oslo') + (rooms >= 3) + (rent < 1500) >= 2 ORDER BY id"
FIELDS = {
    "city": "models.TextField()",
    "rooms": "models.IntegerField()",
    "rent": "models.IntegerField(null=True)",
}
MANAGE = """
import multiprocessing, sys
from django.core.management import execute_from_command_line

def main():
    execute_from_command_line(sys.argv)
"""
TESTS = """
from django import test
from shop.models import Home
from shop.search import search

class Checks:
    def test_first(self):
        wanted = Home.objects.create(city="Oslo", rooms=4, rent=2000)
        Home.objects.create(city="Bergen", rooms=1, rent=1000)
        self.assertEqual(search(), [wanted.id])

    def test_second(self):
        self.assertEqual(search(), [])
        self.test_first()

class RolledBack(Checks, test.TestCase): pass
class Flushed(Checks, test.TransactionTestCase): pass
"""


class Django(Project):
    def setUp(self):
        super().setUp()
        self.env["DJANGO_SETTINGS_MODULE"] = "settings"
        self.write("manage.py", MANAGE, SPAWN)
        self.write(
            "settings.py",
            """
            SECRET_KEY = "test"
            ALLOWED_HOSTS = ["localhost"]
            ROOT_URLCONF = "urls"
            DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "homes.db"}}
            INSTALLED_APPS = ["shop"]
            """,
            SETTINGS,
        )
        self.write("urls.py", "urlpatterns = []")
        self.write("shop/__init__.py")
        self.write("shop/migrations/__init__.py")
        self.write("shop/tests.py", TESTS)
        self.write(
            "shop/search.py",
            "import json",
            "from django.db import connection",
            "from django.db.models.expressions import RawSQL",
            "from shop.models import Home",
            "def search():\n    connection.cursor().execute(\"SELECT quorum_config('on_stale', 'error')\")\n"
            + indent(QUERY + "return sorted(home.id for home in homes)"),
        )
        self.make_migration(FIELDS)
        self.manage("migrate")
        self.fill()
        self.add_migration(CREATE)
        self.manage("migrate")

    def manage(self, command):
        return self.sh(f"python manage.py {command}")

    def make_migration(self, fields):
        lines = [f"{name} = {field}" for name, field in fields.items()] + ["class Meta: db_table = 'homes'"]
        self.write("shop/models.py", "from django.db import models", "class Home(models.Model):\n" + indent("\n".join(lines)))
        self.manage("makemigrations --noinput")

    def add_migration(self, operations):
        earlier = sorted(path.stem for path in self.folder.glob("shop/migrations/0*.py"))
        body = f"dependencies = [('shop', '{earlier[-1]}')]\n{operations}"
        self.write(
            f"shop/migrations/{len(earlier) + 1:04}_step.py",
            "from django.db import migrations, models",
            "class Migration(migrations.Migration):\n" + indent(body),
        )

    def scan(self):
        return [row[0] for row in self.rows(SCAN)]

    def test_migrations(self):
        self.assert_indexed()
        before = self.table_page()
        self.make_migration(FIELDS | {"floor": "models.IntegerField(default=1)"})
        self.manage("migrate")
        self.assertNotEqual(self.table_page(), before)
        self.assert_indexed()
        found = self.manage("shell -v 0 -c 'from shop.search import search; print(search())'")
        self.assertEqual(json.loads(found), self.scan())

        self.add_migration(REMOVE)
        self.manage("migrate")
        self.assert_rent_removed()

        self.manage("migrate shop zero")
        self.assertEqual(self.rows("SELECT name FROM sqlite_schema WHERE name LIKE '%homes%'"), [])

    def test_removing_an_indexed_column_alone_names_the_index(self):
        self.add_migration("operations = [migrations.RemoveField('home', 'rent')]")
        self.assert_fails("python manage.py migrate", "homes_idx")
        self.assert_indexed()

    def test_a_rename_that_the_index_cannot_follow_is_reported(self):
        self.add_migration(
            "operations = [migrations.RenameField('home', 'rent', 'price'),"
            " migrations.AddField('home', 'floor', models.IntegerField(default=1))]"
        )
        self.assert_fails("python manage.py migrate", "DROP TABLE")

    def test_an_earlier_app_may_query_first(self):
        self.write(
            "shop/apps.py",
            """
            from django.apps import AppConfig
            from django.db import connection

            class Shop(AppConfig):
                name = "shop"
                def ready(self):
                    connection.ensure_connection()
            """,
        )
        found = self.manage("shell -v 0 -c 'from shop.search import search; print(search())'")
        self.assertEqual(json.loads(found), self.scan())

    def test_parallel_tests(self):
        self.make_migration(FIELDS | {"floor": "models.IntegerField(default=1)"})
        self.assertIn("Ran 4 tests", self.manage("test shop 2>&1"))
        self.assertIn("Ran 4 tests", self.manage("test shop --parallel 2 2>&1"))
        self.write("manage.py", MANAGE, SPAWN.replace('"spawn"', '"fork"'))
        self.assert_fails("python manage.py test shop --parallel 2", "made by fork()")

    def test_gunicorn(self):
        application = "from django.core.wsgi import get_wsgi_application\napplication = get_wsgi_application()"
        self.write("wsgi.py", application)
        self.write(
            "urls.py",
            """
            from django.db import OperationalError
            from django.http import JsonResponse
            from django.urls import path
            from shop.search import search

            def view(request):
                try:
                    return JsonResponse(search(), safe=False)
                except OperationalError as error:
                    return JsonResponse(str(error), safe=False)

            urlpatterns = [path("", view)]
            """,
        )
        self.assertEqual(self.ask_gunicorn(), self.scan())
        self.assertEqual(self.ask_gunicorn("--preload"), self.scan())
        self.write("wsgi.py", application, "from shop.search import search", "search()")
        self.assertEqual(self.ask_gunicorn(), self.scan())
        self.assertIn("fork()", self.ask_gunicorn("--preload"))

    def ask_gunicorn(self, *options):
        """The socket listens before the server starts, so the request simply waits for it."""
        with socket.create_server(("127.0.0.1", 0)) as listener:
            command = ["gunicorn", "wsgi", "--workers=2", f"--bind=fd://{listener.fileno()}", "--no-control-socket"]
            server = subprocess.Popen(
                [*command, "--log-level=error", *options], cwd=self.folder, env=self.env, pass_fds=[listener.fileno()]
            )
            client = http.client.HTTPConnection(*listener.getsockname(), timeout=HANG_LIMIT)
        try:
            client.request("GET", "/", headers={"Host": "localhost"})
            return json.load(client.getresponse())
        finally:
            client.close()
            server.terminate()
            server.wait()


def indent(code):
    return "".join(f"    {line}\n" for line in code.splitlines())
