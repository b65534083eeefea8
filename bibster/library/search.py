"""Finds and counts entries, for the owner or for a colleague."""

from typing import Literal

from msgspec import Struct

from bibster.library.conditions import Sql, in_title, joined, matching
from bibster.library.database import Database
from bibster.model.audience import Audiences
from bibster.model.ordering import BEST_FIRST, Order
from bibster.model.query import Query
from bibster.model.topics import Expertise

_HAS_COPIES = "work IN (SELECT work FROM entries WHERE work != id)"


class Shelf(Struct, frozen=True):
    """The part of the library to look in."""

    kind: Literal["all", "unsure", "duplicates", "collection"] = "all"
    collection: int = 0


class Counts(Struct, frozen=True):
    entries: int
    unsure: int
    duplicates: int
    """Works that have more than one copy."""
    topics: dict[str, int]
    """With their subtopics."""
    types: list[str]


ALL = Shelf()


class Search:
    def __init__(self, database: Database) -> None:
        self._db = database

    def find(
        self, query: Query, shelf: Shelf = ALL, order: Order = BEST_FIRST, audiences: Audiences | None = None
    ) -> list[int]:
        where = joined("AND", [_on(shelf), matching(query, audiences)])
        by = _ordering(query, shelf, order)
        sql = f"SELECT id FROM entries WHERE {where.text} ORDER BY {by.text}, position"
        return self._db.column(sql, *where.values, *by.values)

    def expertise(self, audiences: Audiences | None = None) -> tuple[Expertise, int]:
        """The topics of the entries that these audiences may see, and the number of those entries."""
        where = matching(Query(), audiences)
        seen = f"FROM entries WHERE {where.text}"
        sql = (
            f"SELECT topic, count(*) FROM topics WHERE direct AND +entry IN (SELECT id {seen}) GROUP BY topic"
        )
        with self._db.snapshot():
            topics = dict(self._db.rows(sql, *where.values))
            return topics, self._db.value(f"SELECT count(*) {seen}", *where.values)

    def counts(self) -> Counts:
        with self._db.snapshot():
            return Counts(
                self._db.value("SELECT count(*) FROM entries"),
                self._db.value("SELECT count(*) FROM entries WHERE filing = 'unsure'"),
                self._db.value("SELECT count(DISTINCT work) FROM entries WHERE work != id"),
                dict(self._db.rows("SELECT topic, count(*) FROM topics GROUP BY topic")),
                self._db.column("SELECT DISTINCT type FROM entries ORDER BY type"),
            )


def _on(shelf: Shelf) -> Sql:
    if shelf.kind == "collection":
        return Sql("id IN (SELECT entry FROM members WHERE collection = ?)", (shelf.collection,))
    return Sql({"all": "1", "unsure": "filing = 'unsure'", "duplicates": _HAS_COPIES}[shelf.kind])


def _ordering(query: Query, shelf: Shelf, order: Order) -> Sql:
    if order.column:
        column = "year" if order.column == "year" else f"nullif(by_{order.column}, '')"
        return Sql(f"{column} {'DESC' if order.descending else 'ASC'} NULLS LAST")
    if shelf.kind == "duplicates":
        return Sql("work")
    if not query.text:
        return Sql("position")
    first = in_title(query)
    return Sql(f"{first.text} DESC, year DESC", first.values)
