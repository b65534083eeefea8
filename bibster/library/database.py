"""The SQLite file: a connection for each thread, transactions, and its failures in the user's words."""

import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock
from msgspec import json

from bibster.library.conditions import field_has
from bibster.library.schema import APPLICATION_ID, TABLES, VERSION
from bibster.model.errors import BibsterError
from bibster.model.text import fold

BUSY_SECONDS = 120
"""How long a change waits for another process's, which may be a large import."""

IN_LIST = "IN (SELECT value FROM json_each(?))"
"""Takes `as_json(values)`, so that a list of any length is one parameter."""


def as_json(value: object) -> str:
    return json.encode(value).decode()


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._local = threading.local()
        self._connections: list[sqlite3.Connection] = []
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        while self._connections:
            self._connections.pop().close()

    def rows(self, sql: str, *values: object) -> list[Any]:
        try:
            return self._connection.execute(sql, values).fetchall()
        except sqlite3.IntegrityError:
            raise BibsterError("Something that this refers to was deleted meanwhile.") from None
        except sqlite3.ProgrammingError:
            raise
        except sqlite3.DatabaseError as error:
            raise BibsterError(f"The library {self.path} cannot be used: {error}.") from error

    def column(self, sql: str, *values: object) -> list[Any]:
        return [row[0] for row in self.rows(sql, *values)]

    def value(self, sql: str, *values: object) -> Any:
        """The first value of the first row, or None."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def each(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        for row in rows:
            self.rows(sql, *row)

    def next_number(self, counter: str, count: int = 1) -> int:
        """The first of `count` numbers that the counter never gave before."""
        sql = "UPDATE counters SET value = value + ? WHERE name = ? RETURNING value"
        return int(self.value(sql, count, counter)) - count + 1

    @property
    def revision(self) -> int:
        """Grows with every change, whichever process made it."""
        return int(self.value("SELECT value FROM counters WHERE name = 'revision'"))

    @contextmanager
    def change(self) -> Iterator[None]:
        """All that is written inside takes effect together, or not at all."""
        outermost = not self._connection.in_transaction
        with self._transaction("IMMEDIATE"):
            yield
            if outermost:
                self.next_number("revision")

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """All that is read inside sees one state of the library."""
        with self._transaction("DEFERRED"):
            yield

    @contextmanager
    def _transaction(self, kind: str) -> Iterator[None]:
        if self._connection.in_transaction:
            yield
            return
        self.rows(f"BEGIN {kind}")
        try:
            yield
            self.rows("COMMIT")
        finally:
            self._connection.rollback()

    @property
    def _connection(self) -> sqlite3.Connection:
        connection: sqlite3.Connection | None = getattr(self._local, "connection", None)
        if connection is None:
            connection = sqlite3.connect(
                self.path, BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            self._connections.append(connection)
            connection.execute("PRAGMA foreign_keys = ON")
            connection.create_function("field_has", 5, field_has, deterministic=True)
            connection.create_function("folded", 1, fold, deterministic=True)
            self._local.connection = connection
        return connection

    def _prepare(self) -> None:
        # Two processes may both find the file missing, and SQLite does not wait its turn to switch to WAL.
        with FileLock(f"{self.path}.lock"):
            if not self.value("SELECT count(*) FROM sqlite_master"):
                self.rows("PRAGMA journal_mode = WAL")
                stamp = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION};"
                self._connection.executescript(f"BEGIN; {TABLES} {stamp} COMMIT;")
        if self.value("PRAGMA application_id") != APPLICATION_ID:
            raise BibsterError(f"{self.path} is not a Bibster library.")
        if self.value("PRAGMA user_version") > VERSION:
            raise BibsterError(f"{self.path} was written by a newer Bibster. Update Bibster to open it.")
