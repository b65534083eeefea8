"""Gathers all that a BibTeX file needs for its entries to mean what they mean in the library."""

from bibster.formats.bibtex.reader import ReadPassage
from bibster.formats.bibtex.writer import write
from bibster.library.database import Database
from bibster.library.entries import Entries
from bibster.library.passages import Passages
from bibster.model.entry import Source

_JUST_AFTER = 1 / 1024


class Exporter:
    def __init__(self, database: Database, entries: Entries, passages: Passages) -> None:
        self._db = database
        self._entries = entries
        self._passages = passages

    def bibtex(self, ids: list[int] | None = None) -> str:
        """These entries with their preambles, strings and crossref parents, or else the whole library."""
        with self._db.snapshot():
            position = dict(self._db.rows("SELECT id, position FROM entries"))
            sql = "SELECT child.id, p.id FROM entries child JOIN entries p ON p.key = child.crossref"
            parent_of = dict(self._db.rows(sql))
            place: dict[int, float] = {
                id: position[id] for id in (position if ids is None else ids) if id in position
            }
            # BibTeX reads a file once, and looks for a parent only after it has met a child.
            for child in list(place):
                line = {child}
                while (parent := parent_of.get(child)) and parent not in line:
                    place[parent] = max(place.get(parent, position[parent]), place[child] + _JUST_AFTER)
                    line.add(child := parent)
            entries = self._entries.get(place)
            passages = self._passages.all()
        if ids is not None:
            passages = [(0, each) for _, each in passages if each.kind == "preamble" and entries]
        placed: list[tuple[float, Source | ReadPassage]] = [
            *passages,
            *((place[stored.id], stored.source) for stored in entries),
        ]
        return "".join(write(item for _, item in sorted(placed, key=lambda each: each[0]))).removesuffix("\n")
