"""Tells which entries of a file the library has already, and which replace an earlier version."""

from collections.abc import Hashable
from functools import cache

from msgspec import Struct

from bibster.formats.bibtex.reader import ReadEntry
from bibster.library.database import Database
from bibster.library.entries import Entries, Stored, digest
from bibster.model.entry import Record


class Arrival(Struct):
    """An entry on its way from a file into the library."""

    file: str
    position: int
    read: ReadEntry
    id: int | None = None
    key: str = ""
    """The key that it is stored under, once that is known."""
    unchanged: bool = False
    repeats: "Arrival | None" = None
    """An earlier arrival that says the same under the same key."""


def content(record: Record) -> Hashable:
    """Equal for entries that differ only in their keys and their layout."""
    return record.type, frozenset(record.fields.items())


class Recogniser:
    def __init__(self, database: Database, entries: Entries) -> None:
        self._db = database
        self._entries = entries

    def run(self, arrivals: list[Arrival]) -> None:
        """Gives each arrival that is not new the ID and the key of its entry."""
        claimed: set[int] = set()
        for each in arrivals:
            self._by_text(each, claimed)
        earlier_versions = cache(self._earlier_versions)
        for each in arrivals:
            if not each.id and (key := each.read.record.key):
                earlier = earlier_versions(each.file, key)
                while earlier and not each.id:
                    id, stored_key = earlier.pop()
                    if id not in claimed:
                        each.id, each.key = id, key if key.lower() == stored_key.lower() else stored_key
                        claimed.add(id)
        # What is about to be replaced cannot stand for another file's copy of it.
        becomes = {each.id: content(each.read.record) for each in arrivals if each.id and not each.unchanged}
        namesakes = cache(self._namesakes)
        for each in arrivals:
            said = content(each.read.record)
            if not each.id and (same := namesakes(each.read.record.key).get(said)):
                each.id, each.key, each.unchanged = same.id, same.entry.key, True
            if each.id and becomes.get(each.id, said) != said:
                each.id, each.key, each.unchanged = None, "", False

    def _by_text(self, arrival: Arrival, claimed: set[int]) -> None:
        """`claimed` gains the entries that their own file still holds."""
        source = arrival.read.source
        sql = """SELECT id, origin_file IS ? AS own, edited FROM imported_texts JOIN entries ON id = entry
                 WHERE hash = ? ORDER BY own DESC, id"""
        for id, own, edited in self._db.rows(sql, arrival.file, digest(source.text)):
            stored = self._entries.one(id)
            meant = stored.source.strings
            # A string that was undefined is news from the entry's own file, and no difference from another's.
            agree = all(
                meaning is None or meant.get(name, meaning) == meaning or (meant[name] is None and not own)
                for name, meaning in source.strings.items()
            )
            if agree or (own and edited):
                new_comment = (
                    own and not edited and id not in claimed and source.comment != stored.source.comment
                )
                arrival.id, arrival.key, arrival.unchanged = id, stored.entry.key, not new_comment
                if own:
                    claimed.add(id)
                return

    def _earlier_versions(self, file: str, key: str) -> list[tuple[int, str]]:
        sql = """SELECT id, key FROM entries
                 WHERE origin_key = ? AND origin_file = ? AND NOT edited ORDER BY id DESC"""
        return self._db.rows(sql, key, file)

    def _namesakes(self, key: str) -> dict[Hashable, Stored]:
        """By content, the entries that have this key or came in with it."""
        ids = self._db.column("SELECT id FROM entries WHERE key = ? OR origin_key = ?", key, key)
        return {content(stored.read().record): stored for stored in self._entries.get(ids)} if ids else {}
