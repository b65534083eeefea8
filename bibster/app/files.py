"""Reads BibTeX files, for an import or for a look that stores nothing."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from bibster.formats import decoding
from bibster.formats.bibtex.reader import Bibliography, ReadPassage, decode, inherit, read
from bibster.model.entry import Entry, Record
from bibster.model.errors import BibsterError, Problem

Progress = Callable[[float], None]
"""Is told the share that is done, and may raise Cancelled."""

MAX_FILE_BYTES = 500_000_000
"""Five times a library of 100,000 entries with abstracts."""

_NOT_UTF_8 = (
    "This line is not UTF-8 and was read as Western European text. "
    "If its letters look wrong, save the file as UTF-8 and import it again."
)
_DEFINITION = re.compile(r"@\s*string", re.IGNORECASE)


def unwatched(done: float) -> None:
    pass


def file_name(path: Path) -> str:
    """The name that a file is known by, however it was reached. Bytes that are no text are escaped."""
    return os.fsencode(os.path.realpath(path)).decode(errors="backslashreplace")


def is_same_file(path: Path, other: Path) -> bool:
    """Also by a link, or in other letter case where the file system ignores that."""
    try:
        return path.samefile(other)
    except OSError:
        return False


def read_files(
    paths: Sequence[Path],
    strings: Mapping[str, str],
    progress: Progress = unwatched,
    strings_of: Callable[[str], Mapping[str, str]] = lambda file: {},
) -> dict[str, Bibliography]:
    """By file name. A file that cannot be read at all is a problem, unless none can, which is an error.

    A string means what the file says, or else what the others say, or `strings_of` the file, or `strings`.
    """
    texts: dict[str, str] = {}
    files: dict[str, Bibliography] = {}
    doubts: dict[str, int | None] = {}
    for path in paths:
        name = file_name(path)
        try:
            data = _bytes_of(path)
            texts[name], files[name] = decoding.decode(data), Bibliography()
            doubts[name] = decoding.doubtful_line(data)
        except BibsterError as error:
            files[name] = Bibliography(problems=[Problem(name, 1, str(error), skipped=True)])
    defined: dict[str, str] = {}
    # A file may use the strings of one that comes later, so the files are then read once more.
    rounds = 2 if any(_DEFINITION.search(text) for text in list(texts.values())[1:]) else 1
    total, done = rounds * sum(text.count("\n") + 1 for text in texts.values()), 0
    for _ in range(rounds):
        for name, text in texts.items():
            files[name] = _read(text, name, {**strings, **strings_of(name), **defined}, done, total, progress)
            defined |= files[name].strings
            done += text.count("\n") + 1
    for name, line in doubts.items():
        if line and not files[name].refused:
            files[name].problems.append(Problem(name, line, _NOT_UTF_8))
    if files and all(content.refused for content in files.values()):
        first = next(iter(files.values())).problems[0]
        raise BibsterError(f"{first.file}: {first.message}")
    return files


def entries_in(paths: Sequence[Path]) -> tuple[list[Entry], list[Problem]]:
    """The entries of these files as they would be shown, without topics."""
    files = read_files(paths, {})
    records = [(file, each.record) for file, content in files.items() for each in content.entries]
    in_file = {(file, record.key.lower()): (file, record) for file, record in reversed(records)}
    anywhere = {record.key.lower(): (file, record) for file, record in reversed(records)}

    def whole(file: str, record: Record, depth: int = 3) -> Record:
        key = record.fields.get("crossref", "").lower()
        parent = in_file.get((file, key)) or anywhere.get(key)
        return inherit(record, whole(*parent, depth - 1)) if key and parent and depth else record

    problems = [problem for content in files.values() for problem in content.problems]
    return [decode(whole(file, record)) for file, record in records], problems


def _bytes_of(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise BibsterError("This is a folder. Choose the BibTeX files in it.")
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise BibsterError(f"{error.strerror}.") from error
    if len(data) > MAX_FILE_BYTES:
        raise BibsterError(f"The file is larger than {MAX_FILE_BYTES // 10**6} MB.")
    return data


def _read(
    text: str, name: str, strings: Mapping[str, str], done: int, total: int, progress: Progress
) -> Bibliography:
    content = read(text, name, strings, lambda line: progress((done + line) / total))
    if content.problems or not all(
        isinstance(item, ReadPassage) and item.kind == "text" for item in content.items
    ):
        return content
    message = "There is no BibTeX in this file. Export your references as BibTeX (.bib) and import that."
    return Bibliography(problems=[Problem(name, 1, message, skipped=True)])
