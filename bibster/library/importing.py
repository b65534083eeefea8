"""Brings what was read from files into the library, losing nothing and repeating nothing.

Each entry of a file meets one of three fates:
- unchanged: the library has that very entry already;
- updated: it replaces the entry that came from this file under this key, if that was not edited here;
- added: under its own key, or under key-2 if another entry has that.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping

from msgspec import Struct
from msgspec.structs import replace

from bibster.formats.bibtex.reader import Bibliography, ReadEntry, ReadPassage, decode, read_one
from bibster.formats.bibtex.writer import suggest_key, with_fields
from bibster.library.database import Database
from bibster.library.editing import with_key
from bibster.library.entries import Entries, digest, with_comment
from bibster.library.passages import Passages
from bibster.library.problems import Problems
from bibster.library.recognising import Arrival, Recogniser, content
from bibster.model.errors import Problem


class Report(Struct):
    added: int = 0
    unchanged: int = 0
    updated: int = 0
    problems: list[Problem] = []
    ids: list[int] = []
    """All the entries that the files hold, whatever their fate."""


class Importer:
    def __init__(self, database: Database, entries: Entries, passages: Passages, problems: Problems) -> None:
        self._db = database
        self._entries = entries
        self._passages = passages
        self._problems = problems

    def files(self) -> list[str]:
        """The names of all that were ever imported."""
        return self._db.column("SELECT name FROM files")

    def strings_of(self, file: str) -> dict[str, str]:
        """Where imported files disagree about a string, the meaning that it has had in this one."""
        if not self._db.rows(
            "SELECT 1 FROM passages WHERE name != '' GROUP BY name HAVING min(meaning) != max(meaning)"
        ):
            return {}
        sql = """SELECT used.key, used.value FROM entries, json_each(source, '$.strings') used
                 WHERE origin_file = ? AND (used.key, used.value) IN (SELECT name, meaning FROM passages)"""
        return dict(self._db.rows(sql, file))

    def run(self, files: Mapping[str, Bibliography], progress: Callable[[float], None]) -> Report:
        """All or nothing: if `progress` raises, the library stays as it was."""
        report = Report()
        # A file that could not be read says nothing new about what it held before.
        readable = {file: each for file, each in files.items() if not each.refused}
        with self._db.change():
            arrivals = [each for file, held in readable.items() for each in self._unpack(file, held, report)]
            Recogniser(self._db, self._entries).run(arrivals)
            self._choose_keys(arrivals, report)
            changing = [each for each in arrivals if not each.unchanged]
            report.unchanged = len(arrivals) - len(changing)
            parents = _Parents(arrivals)
            # Parents first, so that most children are decoded and classified only once.
            changing.sort(key=lambda each: "crossref" in each.read.record.fields)
            for done, arrival in enumerate(changing):
                progress(done / len(changing))
                self._store(arrival, parents.key_for(arrival), report)
            self._resolve_strings()
            for problem in report.problems:
                self._problems.add(problem)
            for each in arrivals:
                sql = "INSERT OR IGNORE INTO imported_texts VALUES (?, ?)"
                self._db.rows(sql, digest(each.read.source.text), (each.repeats or each).id)
                self._warn_of_strings(each, report)
            report.ids = list(dict.fromkeys(each.id for each in arrivals if each.id))
            progress(1)
        report.problems += [problem for each in files.values() if each.refused for problem in each.problems]
        order = {file: number for number, file in enumerate(files)}
        report.problems.sort(key=lambda problem: (order[problem.file], problem.line))
        return report

    def _unpack(self, file: str, held: Bibliography, report: Report) -> list[Arrival]:
        self._db.rows("INSERT OR IGNORE INTO files VALUES (?)", file)
        placed = list(enumerate(held.items, self._db.next_number("position", len(held.items))))
        self._passages.replace(file, [(at, item) for at, item in placed if isinstance(item, ReadPassage)])
        self._problems.forget_file(file)
        report.problems += held.problems
        return [Arrival(file, at, item) for at, item in placed if isinstance(item, ReadEntry)]

    def _choose_keys(self, arrivals: list[Arrival], report: Report) -> None:
        """Gives every new entry a key, unless it only repeats another arrival."""
        firsts: dict[tuple[str, Hashable], Arrival] = {}
        given: set[str] = set()
        reserved = {each.read.record.key.lower() for each in arrivals}
        free_keys: dict[str, Iterator[str]] = {}
        for each in arrivals:
            record = each.read.record
            first = firsts.setdefault((record.key.lower(), content(record)), each)
            if first is not each and (not each.id or (each.unchanged and each.id == first.id)):
                each.repeats, each.id, each.key, each.unchanged = first, None, first.key, True
                continue
            if not each.id:
                each.key = record.key
                if not record.key or record.key.lower() in given or self._entries.id_of(record.key):
                    stem = record.key or suggest_key(decode(record))
                    each.key = next(free_keys.setdefault(stem, self._entries.free_keys(stem, reserved)))
                    reserved.add(each.key.lower())
                given.add(each.key.lower())
            if each.key.lower() != record.key.lower() and not (each.id and self._entries.is_edited(each.id)):
                cause = f"Another entry has the key “{record.key}”" if record.key else "An entry has no key"
                message = f"{cause}, so this one was imported as “{each.key}”."
                report.problems.append(Problem(each.file, each.read.line, message, each.read.source.text))

    def _store(self, arrival: Arrival, parent: str, report: Report) -> None:
        read, typed_key = arrival.read, arrival.read.record.key
        if arrival.key != typed_key:
            read = with_key(read, arrival.key)
        if parent:
            text = with_fields(read.source.text, {"crossref": parent})
            read = with_comment(read_one(text, read.source.strings), read.source.comment)
        if arrival.id:
            self._entries.update(arrival.id, read)
            self._db.rows("DELETE FROM imported_texts WHERE entry = ?", arrival.id)
            report.updated += 1
            return
        # A new version of a private entry is as private as the edited one that stays beside it.
        sql = "SELECT 1 FROM entries WHERE origin_key = ? AND origin_file = ? AND private"
        private = bool(typed_key and self._db.rows(sql, typed_key, arrival.file))
        arrival.id = self._entries.add(
            read, arrival.position, origin_file=arrival.file, origin_key=typed_key, private=private
        )
        report.added += 1

    def _resolve_strings(self) -> None:
        strings = self._passages.strings()
        for stored in self._entries.get(self._db.column("SELECT id FROM entries WHERE unresolved")):
            old = stored.source.strings
            new = {name: strings.get(name) if meaning is None else meaning for name, meaning in old.items()}
            if new != old:
                read = replace(stored, source=replace(stored.source, strings=new)).read()
                self._entries.update(stored.id, with_comment(read, stored.source.comment))

    def _warn_of_strings(self, arrival: Arrival, report: Report) -> None:
        if arrival.id and None in arrival.read.source.strings.values():
            source = self._entries.one(arrival.id).source
            if missing := [f"“{name}”" for name, meaning in source.strings.items() if meaning is None]:
                message = f"“{arrival.key}” uses {', '.join(missing)}, which no imported @string defines."
                report.problems.append(Problem(arrival.file, arrival.read.line, message, source.text))
                self._problems.add(report.problems[-1], arrival.id)


class _Parents:
    """A crossref means the first entry with that key in its own file, or else in those that come with it."""

    def __init__(self, arrivals: list[Arrival]) -> None:
        self._in_file = {(each.file, each.read.record.key.lower()): each.key for each in reversed(arrivals)}
        self._anywhere = {each.read.record.key.lower(): each.key for each in reversed(arrivals)}

    def key_for(self, child: Arrival) -> str:
        """The key that the child's parent is stored under, if that is not the one that the child names."""
        named = child.read.record.fields.get("crossref", "").lower()
        key = self._in_file.get((child.file, named)) or self._anywhere.get(named, named)
        return key if named and key.lower() != named else ""
