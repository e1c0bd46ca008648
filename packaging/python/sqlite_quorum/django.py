"""Django support: add "sqlite_quorum.django.QuorumConfig" to INSTALLED_APPS."""

from django.apps import AppConfig
from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

from . import load

__all__ = ["QuorumConfig"]


class QuorumConfig(AppConfig):
    """Loads the extension into each SQLite connection, and repairs the indexes after "migrate"."""

    name = "sqlite_quorum.django"
    label = "sqlite_quorum"

    def ready(self) -> None:
        connection_created.connect(_load)
        post_migrate.connect(_optimize)
        # An app that is listed earlier may have run a query already.
        for connection in connections.all():
            if connection.connection is not None:
                _load(connection)


def _load(connection: BaseDatabaseWrapper, **_: object) -> None:
    if connection.vendor == "sqlite":
        load(connection.connection)


def _optimize(using: str, **_: object) -> None:
    """Django calls this once for each app. After the first call there is nothing left to do."""
    connection = connections[using]
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("SELECT quorum_optimize()")
