"""Imports files, and repairs what could not be imported."""

from collections.abc import Sequence
from pathlib import Path

from bibster.app.files import Progress, is_same_file, read_files, unwatched
from bibster.bundled import bundled
from bibster.library.importing import Report
from bibster.library.library import Library
from bibster.model.errors import BibsterError
from bibster.model.text import counted

_READING = 0.35
"""The share of an import's time that goes into reading the files."""


def sample(name: str = "sample") -> Path:
    return bundled(f"resources/samples/{name}.bib")


def import_files(
    library: Library, paths: Sequence[Path], collection: str | None = None, progress: Progress = unwatched
) -> Report:
    for path in paths:
        # Merely opening and closing one of SQLite's files drops this process's locks on it.
        if any(is_same_file(path, Path(f"{library.path}{end}")) for end in ("", "-shm", "-wal")):
            raise BibsterError(f"{path} is the library itself, not a BibTeX file.")
    files = read_files(
        paths, library.passages.strings(), lambda done: progress(_READING * done), library.importer.strings_of
    )
    with library.change():
        into = None if collection is None else library.collections.ensure(collection)
        report = library.importer.run(files, lambda done: progress(_READING + (1 - _READING) * done))
        if into:
            library.collections.add(into, report.ids)
    return report


def repair(library: Library, problem: int, text: str) -> int:
    """Adds the mended text of an entry that could not be read."""
    with library.change():
        library.problems.dismiss([problem])
        return library.editor.create(text)


def summary(report: Report) -> str:
    parts = [f"Added {counted(report.added, 'entry')}"]
    if report.updated:
        parts.append(f"updated {report.updated:,}")
    if report.unchanged:
        parts.append(f"{report.unchanged:,} already in the library")
    skipped = sum(problem.skipped for problem in report.problems)
    if skipped:
        parts.append(f"{skipped:,} could not be read")
    if warnings := len(report.problems) - skipped:
        parts.append(counted(warnings, "warning"))
    return ", ".join(parts) + "."
