"""Exports entries, and writes the result without putting any file at risk."""

import errno
import os
import secrets
import shutil
from pathlib import Path

from msgspec import Struct

from bibster.app.files import file_name, is_same_file
from bibster.app.home import Home
from bibster.formats import csl, web_page
from bibster.library.library import Library
from bibster.model.errors import BibsterError
from bibster.model.query import Query


class Format(Struct, frozen=True):
    label: str
    suffix: str


FORMATS = {
    "bibtex": Format("BibTeX", ".bib"),
    "ris": Format("RIS", ".ris"),
    "csl-json": Format("CSL-JSON", ".json"),
    "html": Format("Web page", ".html"),
    "turtle": Format("RDF as Turtle", ".ttl"),
    "rdf-xml": Format("RDF/XML", ".rdf"),
    "json-ld": Format("JSON-LD", ".jsonld"),
}


def export(library: Library, ids: list[int] | None, format: str = "bibtex") -> str:
    """These entries, or with None the whole library."""
    if format == "bibtex":
        return library.exporter.bibtex(ids)
    with library.snapshot():
        stored = library.entries.get(library.search.find(Query()) if ids is None else ids)
    entries = [each.entry for each in stored]
    # rispy and rdflib are slow to import, so only an export that needs one pays for it.
    if format == "ris":
        from bibster.formats import ris

        return ris.write(entries)
    if write := {"csl-json": csl.write, "html": web_page.write}.get(format):
        return write(entries)
    from bibster.formats import rdf

    return rdf.write(entries, format.removeprefix("rdf-"))


def save(home: Home, text: str, path: Path) -> None:
    """Replaces the file in one step, so that a full disk leaves the old one whole."""
    target, name = Path(os.path.realpath(path)), file_name(path)
    if any(each == name or is_same_file(target, Path(each)) for each in home.library.importer.files()):
        raise BibsterError(
            f"Bibster never writes to a file that it imported. Choose another name than {path}."
        )
    if is_same_file(target.parent, home.path) and target.name.lower().startswith(
        ("library.sqlite", "identity.", "peer.")
    ):
        raise BibsterError(f"{path} is one of Bibster's own files. Choose another name.")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(text.encode())  # A pipe or a device, which cannot be replaced.
        else:
            _replace(target, text.encode())
    except OSError as error:
        raise BibsterError(f"Cannot write {path}: {error.strerror}.") from error


def _replace(target: Path, data: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):  # Renaming over it would not be refused.
        raise PermissionError(errno.EACCES, "the file is write-protected")
    draft = target.with_name(f".bibster-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
