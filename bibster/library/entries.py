"""Stores entries, and keeps all that derives from an entry's BibTeX in step with it."""

import hashlib
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import count
from typing import Literal

from msgspec import DecodeError, Struct, json
from msgspec.structs import replace

from bibster.formats.bibtex.reader import ReadEntry, decode, inherit, read_one
from bibster.formats.bibtex.writer import with_fields
from bibster.library.conditions import indexed_words
from bibster.library.connection import damaged
from bibster.library.database import Database
from bibster.library.parameters import IN_LIST, as_json
from bibster.library.works import Works
from bibster.model.audience import shared_record
from bibster.model.entry import Entry, Source
from bibster.model.errors import BibsterError
from bibster.model.ordering import sort_key
from bibster.model.topics import acm, lineage
from bibster.semantics.classify import file_under

Filing = Literal["unsure", "sure", "chosen"]
MAX_TOPICS = 16
_MAX_CROSSREF_DEPTH = 8  # A chapter in a volume in a series needs three. This also ends a circle.
_decode_entry = json.Decoder(Entry).decode
_decode_source = json.Decoder(Source).decode


class Stored(Struct, frozen=True):
    id: int
    entry: Entry
    source: Source
    filing: Filing
    private: bool

    def read(self) -> ReadEntry:
        return read_one(self.source.text, self.source.strings)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


class Entries:
    """`add`, `update` and `set_fields` expect to run inside a `Database.change()`."""

    def __init__(self, database: Database, works: Works) -> None:
        self._db = database
        self._works = works

    def get(self, ids: Iterable[int]) -> list[Stored]:
        """Those that still exist, in the given order."""
        sql = """SELECT e.id, decoded, source, filing, private
                 FROM json_each(?) wanted JOIN entries e ON e.id = wanted.value ORDER BY wanted.key"""
        try:
            return [
                Stored(id, _decode_entry(decoded), _decode_source(source), filing, bool(private))
                for id, decoded, source, filing, private in self._db.rows(sql, as_json(list(ids)))
            ]
        except DecodeError as error:
            raise damaged(self._db.path) from error

    def one(self, id: int) -> Stored:
        for stored in self.get([id]):
            return stored
        raise BibsterError("This entry has been deleted.")

    def id_of(self, key: str) -> int | None:
        id: int | None = self._db.value("SELECT id FROM entries WHERE key = ?", key)
        return id

    def is_edited(self, id: int) -> bool:
        return bool(self._db.value("SELECT edited FROM entries WHERE id = ?", id))

    def free_key(self, key: str, also_taken: Container[str] = ()) -> str:
        return next(self.free_keys(key, also_taken))

    def free_keys(self, key: str, also_taken: Container[str]) -> Iterator[str]:
        """Those of key, key-2, key-3... that are free. `also_taken` is in lower case."""
        candidates = (key if number == 1 else f"{key}-{number}" for number in count(1))
        return (each for each in candidates if each.lower() not in also_taken and not self.id_of(each))

    def children(self, key: str) -> list[Stored]:
        ids = self._db.column("SELECT id FROM entries WHERE crossref = ?", key)
        return self.get(ids) if ids else []

    def add(self, read: ReadEntry, position: int | None = None, **columns: object) -> int:
        entry, filing = _filed(self._inheriting(read))
        columns |= _columns(read, entry, filing) | {"position": position or self._db.next_number("position")}
        names, marks = ", ".join(columns), ", ".join("?" * len(columns))
        # Not RETURNING: any statement that may write several rows makes FTS5 flush its pending words.
        self._db.rows(f"INSERT INTO entries ({names}) VALUES ({marks})", *columns.values())
        id: int = self._db.value("SELECT last_insert_rowid()")
        self._index(id, entry)
        self._pass_on(entry.key, 1)
        return id

    def update(self, id: int, read: ReadEntry, depth: int = 0, **columns: object) -> None:
        old = self.one(id)
        entry = self._inheriting(read)
        entry, filing = (
            (replace(entry, topics=old.entry.topics), old.filing) if old.filing == "chosen" else _filed(entry)
        )
        self._works.leave([id])
        self._db.rows("DELETE FROM words WHERE rowid = ?", id)
        self._set(id, columns | _columns(read, entry, filing))
        self._index(id, entry)
        if None not in read.source.strings.values():
            self._db.rows("DELETE FROM problems WHERE unresolved_entry = ?", id)
        if old.entry.key.lower() != entry.key.lower():
            for child in self.children(old.entry.key):
                self.set_fields(child, {"crossref": entry.key})
        if entry != old.entry and depth < _MAX_CROSSREF_DEPTH:
            self._pass_on(entry.key, depth + 1)

    def set_fields(self, stored: Stored, changes: Mapping[str, str]) -> None:
        read = read_one(with_fields(stored.source.text, changes), stored.source.strings)
        self.update(stored.id, with_comment(read, stored.source.comment), edited=True)

    def set_topics(self, id: int, topics: Iterable[str]) -> None:
        """Files the entry where the user says, for good. With no topics, Bibster chooses again."""
        chosen = tuple(dict.fromkeys(topics))
        if unknown := [topic for topic in chosen if topic not in acm()]:
            raise BibsterError(f"There is no topic “{unknown[0]}”.")
        if len(chosen) > MAX_TOPICS:
            raise BibsterError(f"An entry can have at most {MAX_TOPICS} topics.")
        with self._db.change():
            entry = replace(self.one(id).entry, topics=chosen)
            entry, filing = (entry, "chosen") if chosen else _filed(entry)
            self._set(id, _described(entry) | {"filing": filing})
            self._index_topics(id, entry)

    def set_private(self, ids: list[int], private: bool) -> None:
        with self._db.change():
            self._db.rows(f"UPDATE entries SET private = ? WHERE id {IN_LIST}", private, as_json(ids))

    def delete(self, ids: list[int]) -> None:
        """Entries that inherited from these get their own copies of what they inherited."""
        sql = f"""SELECT id FROM entries WHERE id NOT {IN_LIST}
                  AND crossref IN (SELECT key FROM entries WHERE id {IN_LIST})"""
        with self._db.change():
            for child in self.get(self._db.column(sql, as_json(ids), as_json(ids))):
                own = child.read().record.fields
                inherited = {name: tex for name, tex in child.entry.record.fields.items() if name not in own}
                self.set_fields(child, inherited | {"crossref": ""})
            self._works.leave(ids)
            self._db.rows(f"DELETE FROM words WHERE rowid {IN_LIST}", as_json(ids))
            self._db.rows(f"DELETE FROM entries WHERE id {IN_LIST}", as_json(ids))

    def _inheriting(self, read: ReadEntry) -> Entry:
        record = read.record
        crossref = record.fields.get("crossref", record.key)
        if crossref.lower() != record.key.lower() and (parent := self.id_of(crossref)):
            record = inherit(record, self.one(parent).entry.record)
        return decode(record)

    def _pass_on(self, key: str, depth: int) -> None:
        for child in self.children(key):
            self.update(child.id, with_comment(child.read(), child.source.comment), depth)

    def _set(self, id: int, columns: dict[str, object]) -> None:
        assignments = ", ".join(f"{name} = ?" for name in columns)
        self._db.rows(f"UPDATE entries SET {assignments} WHERE id = ?", *columns.values(), id)

    def _index(self, id: int, entry: Entry) -> None:
        sql = "INSERT INTO words (rowid, title, author, venue, shared, private) VALUES (?, ?, ?, ?, ?, ?)"
        self._db.rows(sql, id, *indexed_words(entry))
        self._index_topics(id, entry)
        self._works.join(id, entry)

    def _index_topics(self, id: int, entry: Entry) -> None:
        self._db.rows("DELETE FROM topics WHERE entry = ?", id)
        steps = {step for topic in entry.topics for step in lineage(topic)}
        self._db.each("INSERT INTO topics VALUES (?, ?, ?)", ((s, id, s in entry.topics) for s in steps))


def with_comment(read: ReadEntry, comment: str) -> ReadEntry:
    return replace(read, source=replace(read.source, comment=comment))


def _filed(entry: Entry) -> tuple[Entry, Filing]:
    filing = file_under(entry)
    return replace(entry, topics=filing.topics), "sure" if filing.sure else "unsure"


def _described(entry: Entry) -> dict[str, object]:
    return {
        "decoded": as_json(entry),
        "shared_hash": digest(as_json(shared_record(entry))),
        "by_topic": sort_key(entry, "topic"),
    }


def _columns(read: ReadEntry, entry: Entry, filing: Filing) -> dict[str, object]:
    return _described(entry) | {
        "key": entry.key,
        "source": as_json(read.source),
        "filing": filing,
        "crossref": entry.fields.get("crossref"),
        "unresolved": None in read.source.strings.values(),
        "type": entry.type,
        "year": entry.year,
        "by_title": sort_key(entry, "title"),
        "by_author": sort_key(entry, "author"),
        "by_venue": sort_key(entry, "venue"),
    }
