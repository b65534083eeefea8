"""Gathers all that a BibTeX file needs for its entries to mean what they mean in the library."""

from bibster.formats.bibtex.reader import ReadPassage
from bibster.formats.bibtex.writer import write
from bibster.library.database import Database
from bibster.library.entries import Entries, Stored
from bibster.library.passages import Passages
from bibster.model.entry import Source


class Exporter:
    def __init__(self, database: Database, entries: Entries, passages: Passages) -> None:
        self._db = database
        self._entries = entries
        self._passages = passages

    def bibtex(self, ids: list[int] | None = None) -> str:
        """These entries with their preambles, strings and crossref parents, or else the whole library."""
        with self._db.snapshot():
            position = dict(self._db.rows("SELECT id, position FROM entries"))
            entries = self._with_parents(self._entries.get(position if ids is None else ids))
            passages = self._passages.all()
        if ids is not None:
            passages = [(0, each) for _, each in passages if each.kind == "preamble" and entries]
        place: dict[str, float] = {key: position[stored.id] for key, stored in entries.items()}
        # BibTeX reads a file once, and looks for a parent only after it has met a child.
        for _ in range(3):
            for key, stored in entries.items():
                if (parent := _parent(stored)) in place:
                    place[parent] = max(place[parent], place[key] + 0.125)
        placed: list[tuple[float, Source | ReadPassage]] = [
            *passages,
            *((place[key], stored.source) for key, stored in entries.items()),
        ]
        return "".join(write(item for _, item in sorted(placed, key=lambda each: each[0]))).removesuffix("\n")

    def was_imported(self, file: str) -> bool:
        tables = (("entries", "origin_file"), ("passages", "file"), ("problems", "file"))
        return any(self._db.value(f"SELECT 1 FROM {table} WHERE {name} = ?", file) for table, name in tables)

    def _with_parents(self, chosen: list[Stored]) -> dict[str, Stored]:
        entries = {stored.entry.key.lower(): stored for stored in chosen}
        while chosen:
            missing = {_parent(stored) for stored in chosen} - entries.keys()
            chosen = self._entries.get(filter(None, map(self._entries.id_of, missing)))
            entries |= {stored.entry.key.lower(): stored for stored in chosen}
        return entries


def _parent(stored: Stored) -> str:
    return stored.entry.fields.get("crossref", "").lower()
