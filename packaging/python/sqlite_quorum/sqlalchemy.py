"""SQLAlchemy and Alembic support."""

from __future__ import annotations

import sqlite3
from typing import Callable, Mapping

from sqlalchemy import event
from sqlalchemy.engine import Connection, Engine

from . import load

__all__ = ["load_on_connect", "name_filter"]

_TABLE_SUFFIXES = ("", "_meta", "_data", "_log")
_PIN_PREFIX = "quorum_pin_"


def load_on_connect(engine: Engine) -> None:
    """Load the extension into each connection that the engine opens from now on."""
    if engine.dialect.name != "sqlite" or engine.dialect.is_async:
        raise ValueError(f"load_on_connect() needs a synchronous SQLite engine, not {engine.name}+{engine.driver}")
    event.listen(engine, "connect", _load)


def _load(connection: sqlite3.Connection, _record: object) -> None:
    load(connection)


def name_filter(connection: Connection) -> Callable[[str | None, str, Mapping[str, str | None]], bool]:
    """Return an include_name for Alembic, which keeps autogenerate from dropping the parts of a bitmap index."""

    # The query waits until Alembic asks. Run sooner, it would begin a transaction that Alembic then does not commit.
    def include_name(name: str | None, kind: str, parents: Mapping[str, str | None]) -> bool:
        if kind == "index":
            return not (name or "").startswith(_PIN_PREFIX)
        if kind == "table":
            return name not in _own_tables(connection, parents.get("schema_name") or "main")
        return True

    return include_name


def _own_tables(connection: Connection, schema: str) -> set[str]:
    indexes = connection.exec_driver_sql("SELECT name FROM bitmap_index_status WHERE schema_name = ?", (schema,))
    return {index + suffix for index in indexes.scalars() for suffix in _TABLE_SUFFIXES}
