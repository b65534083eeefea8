"""Between an entry's fields and what a person types into a form."""

from collections.abc import Mapping

from bibster.formats.bibtex.tex import escape_typed, with_plain_accents
from bibster.library.library import Library
from bibster.model.entry import Entry
from bibster.model.text import one_line

# No field can have these names.
KEY, TYPE, SOURCE = "@key", "@type", "@source"


def as_typed(entry: Entry, field: str) -> str:
    """The value to edit: TeX, so that braces and formulas survive, but with its accents as letters."""
    if field == KEY:
        return entry.key
    return with_plain_accents(entry.tex[field]) if field in entry.tex else entry.fields.get(field, "")


def edit(library: Library, id: int, field: str, typed: str) -> None:
    with library.change():
        entry = library.entries.one(id).entry
        if field == SOURCE:
            library.editor.set_source(id, typed)
        elif field == KEY:
            library.editor.set_fields(id, typed.strip(), entry.type, {})
        elif field == TYPE:
            library.editor.set_fields(id, entry.key, typed, {})
        else:
            library.editor.set_fields(id, entry.key, entry.type, {field: _tex(field, typed)})


def create(library: Library, kind: str, typed: Mapping[str, str]) -> int:
    fields = {field: _tex(field, text) for field, text in typed.items() if field != KEY}
    return library.editor.create_from_fields(typed.get(KEY, "").strip(), kind, fields)


def _tex(field: str, typed: str) -> str:
    return escape_typed(field, one_line(typed))
