"""Brings what was read from files into the library, losing nothing and repeating nothing.

Each entry of a file meets one of three fates:
- unchanged: the library has that very entry already;
- updated: it replaces the entry that came from this file under this key, if that was not edited here;
- added: under its own key, or under key-2 if another entry has that.
"""

from collections.abc import Callable, Mapping

from msgspec import Struct, json
from msgspec.structs import replace

from bibster.formats.bibtex.reader import Bibliography, ReadEntry, ReadPassage, decode, read_one
from bibster.formats.bibtex.writer import suggest_key, with_fields
from bibster.library.database import Database
from bibster.library.editing import with_key
from bibster.library.entries import Entries, digest, with_comment
from bibster.library.passages import Passages
from bibster.library.problems import Problems
from bibster.model.entry import Source
from bibster.model.errors import Problem


class Report(Struct):
    added: int = 0
    unchanged: int = 0
    updated: int = 0
    problems: list[Problem] = []
    ids: list[int] = []
    """All the entries that the files hold, whatever their fate."""


class _Arrival(Struct):
    file: str
    position: int
    read: ReadEntry
    id: int | None = None
    key: str = ""
    """The key that it is stored under, once that is known."""
    unchanged: bool = False


class Importer:
    def __init__(self, database: Database, entries: Entries, passages: Passages, problems: Problems) -> None:
        self._db = database
        self._entries = entries
        self._passages = passages
        self._problems = problems

    def run(self, files: Mapping[str, Bibliography], progress: Callable[[float], None]) -> Report:
        """All or nothing: if `progress` raises, the library stays as it was."""
        report = Report()
        with self._db.change():
            arrivals = [
                each for file, content in files.items() for each in self._unpack(file, content, report)
            ]
            self._recognise(arrivals)
            distinct = self._choose_keys(arrivals, report)
            changing = [each for each in distinct if not each.unchanged]
            report.unchanged = len(arrivals) - len(changing)
            renamed = _renamed_keys(distinct)
            # Parents first, so that most children are decoded and classified only once.
            changing.sort(key=lambda each: "crossref" in each.read.record.fields)
            for done, arrival in enumerate(changing):
                progress(done / len(changing))
                self._store(arrival, renamed, report)
            self._resolve_strings()
            for problem in report.problems:
                self._problems.add(problem)
            for arrival in distinct:
                self._warn_of_strings(arrival, report)
            report.ids = [each.id for each in distinct if each.id]
        order = list(files)
        report.problems.sort(key=lambda problem: (order.index(problem.file), problem.line))
        return report

    def _unpack(self, file: str, content: Bibliography, report: Report) -> list[_Arrival]:
        placed = list(enumerate(content.items, self._db.next_number("position", len(content.items))))
        self._passages.replace(file, [(at, item) for at, item in placed if isinstance(item, ReadPassage)])
        self._problems.forget_file(file)
        report.problems += content.problems
        return [_Arrival(file, at, item) for at, item in placed if isinstance(item, ReadEntry)]

    def _recognise(self, arrivals: list[_Arrival]) -> None:
        for each in arrivals:
            sql = "SELECT id, key, source, origin_file, edited FROM entries WHERE origin_hash = ?"
            for id, key, source, file, edited in self._db.rows(sql, digest(each.read.source.text)):
                meant = json.decode(source, type=Source).strings
                agree = all(
                    meaning is None or meant.get(name, meaning) == meaning
                    for name, meaning in each.read.source.strings.items()
                )
                if agree or (edited and file == each.file):
                    each.id, each.key, each.unchanged = id, key, True
        claimed = {each.id for each in arrivals}
        for each in arrivals:
            record = each.read.record
            if each.id or not record.key:
                continue
            sql = "SELECT id, key FROM entries WHERE origin_file = ? AND origin_key = ? AND NOT edited"
            if earlier := [row for row in self._db.rows(sql, each.file, record.key) if row[0] not in claimed]:
                each.id, each.key = earlier[0]
                claimed.add(each.id)
            elif (id := self._entries.id_of(record.key)) and self._entries.one(id).read().record == record:
                each.id, each.key, each.unchanged = id, record.key, True

    def _choose_keys(self, arrivals: list[_Arrival], report: Report) -> list[_Arrival]:
        """Gives every new entry a key, and leaves out those that repeat an earlier one word for word."""
        distinct: list[_Arrival] = []
        by_key: dict[str, list[_Arrival]] = {}
        typed = {each.read.record.key.lower() for each in arrivals}
        for each in arrivals:
            record = each.read.record
            namesakes = by_key.setdefault(record.key.lower(), [])
            if not each.id and any(other.read.record == record for other in namesakes):
                continue
            if not each.id:
                each.key = record.key
                if not record.key or namesakes or self._entries.id_of(record.key):
                    each.key = self._entries.free_key(record.key or suggest_key(decode(record)), typed)
                    typed.add(each.key.lower())
                    cause = (
                        f"Another entry has the key “{record.key}”" if record.key else "An entry has no key"
                    )
                    message = f"{cause}, so this one was imported as “{each.key}”."
                    report.problems.append(Problem(each.file, each.read.line, message, each.read.source.text))
            namesakes.append(each)
            distinct.append(each)
        return distinct

    def _store(self, arrival: _Arrival, renamed: dict[tuple[str, str], str], report: Report) -> None:
        read = arrival.read
        origin = {"origin_file": arrival.file, "origin_key": read.record.key}
        text_hash = digest(read.source.text)
        if arrival.key != read.record.key:
            read = with_key(read, arrival.key)
        if parent := renamed.get((arrival.file, read.record.fields.get("crossref", "").lower())):
            text = with_fields(read.source.text, {"crossref": parent})
            read = with_comment(read_one(text, read.source.strings), read.source.comment)
        if arrival.id:
            self._entries.update(arrival.id, read, 0, origin_hash=text_hash)
            report.updated += 1
        else:
            arrival.id = self._entries.add(read, arrival.position, origin_hash=text_hash, **origin)
            report.added += 1

    def _resolve_strings(self) -> None:
        strings = self._passages.strings()
        for stored in self._entries.get(self._db.column("SELECT id FROM entries WHERE unresolved")):
            old = stored.source.strings
            new = {name: strings.get(name) if meaning is None else meaning for name, meaning in old.items()}
            if new != old:
                read = replace(stored, source=replace(stored.source, strings=new)).read()
                self._entries.update(stored.id, with_comment(read, stored.source.comment))

    def _warn_of_strings(self, arrival: _Arrival, report: Report) -> None:
        if arrival.id and None in arrival.read.source.strings.values():
            source = self._entries.one(arrival.id).source
            if missing := [f"“{name}”" for name, meaning in source.strings.items() if meaning is None]:
                message = f"“{arrival.key}” uses {', '.join(missing)}, which no imported @string defines."
                report.problems.append(Problem(arrival.file, arrival.read.line, message, source.text))
                self._problems.add(report.problems[-1], arrival.id)


def _renamed_keys(arrivals: list[_Arrival]) -> dict[tuple[str, str], str]:
    """The new key for a file and an old key in lower case. A crossref means the file's first such entry."""
    first = {(each.file, each.read.record.key.lower()): each.key for each in reversed(arrivals)}
    return {(file, old): new for (file, old), new in first.items() if old and old != new.lower()}
