"""One thread's connection to the SQLite file, with SQLite's failures in the user's words."""

import sqlite3
import threading
import time
import weakref
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from bibster.library.conditions import field_has
from bibster.model.errors import BibsterError
from bibster.model.text import fold

BUSY_SECONDS = 120
"""How long a change waits for another process's, which may be a large import."""

_TURN_SECONDS = 0.1
"""SQLite waits this long at a time, since neither Ctrl-C nor `close` can reach it while it does."""
_CACHE_KIB = 32_000
"""Enough for the indexes of a large import, which would otherwise spill to disk again and again."""
_BUSY = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_BUSY_RECOVERY)


class Connection:
    """It closes when it is dropped. Any thread may close it sooner."""

    def __init__(self, path: Path) -> None:
        self._path = path
        # Closing a connection under a running statement crashes the interpreter.
        self._running = threading.Lock()
        try:
            self._sqlite = sqlite3.connect(path, _TURN_SECONDS, isolation_level=None, check_same_thread=False)
        except sqlite3.Error as error:
            raise self._explained(error) from error
        self._close = weakref.finalize(self, _close, self._sqlite, self._running)
        self._sqlite.create_function("field_has", 5, field_has, deterministic=True)
        self._sqlite.create_function("folded", 1, fold, deterministic=True)
        self.rows("PRAGMA foreign_keys = ON")
        self.rows(f"PRAGMA cache_size = -{_CACHE_KIB}")

    def close(self) -> None:
        self._close()

    def rows(self, sql: str, values: Sequence[object] = ()) -> list[Any]:
        deadline = time.monotonic() + BUSY_SECONDS
        while True:
            try:
                with self._running:
                    if not self._close.alive:
                        raise closed()
                    return self._sqlite.execute(sql, values).fetchall()
            except sqlite3.ProgrammingError:
                raise
            except sqlite3.DatabaseError as error:
                if _code(error) not in _BUSY or time.monotonic() > deadline:
                    raise self._explained(error) from error
            except UnicodeEncodeError:
                raise BibsterError("The text holds bytes that are not characters.") from None

    def run_script(self, sql: str) -> None:
        try:
            self._sqlite.executescript(sql)
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from error

    @property
    def in_transaction(self) -> bool:
        with self._running:
            return self._close.alive and self._sqlite.in_transaction

    @property
    def rows_changed(self) -> int:
        return int(self.rows("SELECT total_changes()")[0][0])

    def _explained(self, error: sqlite3.Error) -> BibsterError:
        if _code(error) == sqlite3.SQLITE_CONSTRAINT_FOREIGNKEY:
            return BibsterError("Something that this refers to was deleted meanwhile.")
        match _code(error) & 0xFF:
            case sqlite3.SQLITE_BUSY:
                return BibsterError("Another Bibster is changing the library. Try again when it is done.")
            case sqlite3.SQLITE_NOTADB:
                return BibsterError(f"{self._path} is not a Bibster library.")
            case sqlite3.SQLITE_CORRUPT:
                return damaged(self._path)
        return BibsterError(f"The library {self._path} cannot be used: {error}.")


def closed() -> BibsterError:
    return BibsterError("The library has been closed.")


def damaged(path: Path) -> BibsterError:
    return BibsterError(f"The library {path} is damaged. Put a backup in its place, or move it aside.")


def _code(error: sqlite3.Error) -> int:
    """Errors that Python's module raises by itself have none."""
    return getattr(error, "sqlite_errorcode", 0)


def _close(connection: sqlite3.Connection, running: "threading.Lock") -> None:
    connection.interrupt()
    with running:
        # Until the next statement the interrupt stands, and would keep the log from being merged on closing.
        with suppress(sqlite3.Error):
            connection.execute("SELECT 1").close()
        connection.close()
