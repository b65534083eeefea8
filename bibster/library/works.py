"""Keeps each entry grouped with its duplicates."""

from collections.abc import Iterable

from msgspec import json

from bibster.library.database import Database
from bibster.library.parameters import IN_LIST, as_json
from bibster.model.entry import Entry
from bibster.semantics.duplicates import MAX_BLOCK, joins, match_keys

_decode = json.Decoder(Entry).decode


class Works:
    def __init__(self, database: Database) -> None:
        self._db = database

    def copy_of(self, entry: Entry) -> int | None:
        """The ID of an entry in the library that is the same work as this one."""
        return next(iter(self._joined_by(entry, match_keys(entry))), None)

    def of(self, ids: Iterable[int]) -> list[list[int]]:
        """These entries by work, in their order."""
        wanted = list(ids)
        work_of = dict(self._db.rows(f"SELECT id, work FROM entries WHERE id {IN_LIST}", as_json(wanted)))
        works: dict[int, list[int]] = {}
        for id in wanted:
            if id in work_of:
                works.setdefault(work_of[id], []).append(id)
        return list(works.values())

    def other_copies(self, id: int) -> list[int]:
        sql = "SELECT id FROM entries WHERE work = (SELECT work FROM entries WHERE id = ?1) AND id != ?1"
        return self._db.column(sql, id)

    def join(self, id: int, entry: Entry) -> None:
        keys = match_keys(entry)
        works = self._joined_by(entry, keys)
        work = min([id, *works])
        self._db.rows("UPDATE entries SET work = ? WHERE id = ?", work, id)
        self._db.each("UPDATE entries SET work = ? WHERE work = ?", ((work, other) for other in works))
        if works:  # A work stands in a block once, so that a paper with many copies cannot fill its own.
            sql = "SELECT m.key FROM entries JOIN match_keys m ON entry = id WHERE work = ?"
            keys -= set(self._db.column(sql, work))
        self._db.each("INSERT INTO match_keys VALUES (?, ?)", ((key, id) for key in keys))

    def leave(self, ids: list[int]) -> None:
        """Takes entries out of their works. The rest are grouped anew, as these may have linked them."""
        works = f"SELECT work FROM entries WHERE id {IN_LIST}"
        members = self._db.rows(f"SELECT id, decoded FROM entries WHERE work IN ({works})", as_json(ids))
        for id, _ in members:
            self._db.rows("DELETE FROM match_keys WHERE entry = ?", id)
            self._db.rows("UPDATE entries SET work = NULL WHERE id = ?", id)
        leaving = set(ids)
        for id, decoded in members:
            if id not in leaving:
                self.join(id, _decode(decoded))

    def _joined_by(self, entry: Entry, keys: set[str]) -> list[int]:
        candidates: set[int] = set()
        for key in keys:
            block = self._db.column("SELECT entry FROM match_keys WHERE key = ? LIMIT ?", key, MAX_BLOCK + 1)
            if len(block) <= MAX_BLOCK:
                candidates.update(block)
        if not candidates:
            return []
        works: dict[int, list[Entry]] = {}
        sql = f"SELECT work, decoded FROM entries WHERE work IN (SELECT work FROM entries WHERE id {IN_LIST})"
        for work, decoded in self._db.rows(sql, as_json(candidates)):
            works.setdefault(work, []).append(_decode(decoded))
        return joins(entry, works)
