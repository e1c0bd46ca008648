"""The sqlite-quorum extension for the sqlite3 module: call load(connection)."""

import os
import sqlite3

__all__ = ["load", "loadable_path"]


def loadable_path() -> str:
    """Return the path of the library, without the suffix that SQLite adds."""
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "quorum")


def load(connection: sqlite3.Connection) -> None:
    """Load the extension into a connection, and leave extension loading switched off."""
    if not hasattr(connection, "execute"):
        raise TypeError(f"load() needs a sqlite3.Connection, not {type(connection).__name__}")
    if not hasattr(connection, "enable_load_extension"):
        raise sqlite3.NotSupportedError(
            "this Python cannot load SQLite extensions: use your distribution's python3, "
            "or one built with --enable-loadable-sqlite-extensions"
        )
    connection.enable_load_extension(True)
    try:
        connection.load_extension(loadable_path())
    finally:
        connection.enable_load_extension(False)
