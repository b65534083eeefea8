"""Writes a publication list as an HTML page, newest year first."""

from collections.abc import Iterable
from html import escape
from itertools import groupby

from bibster.model.entry import Entry

_START = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Publications</title>
<style>
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem; }
li { margin-bottom: 0.6rem; }
</style>
</head>
<body>
<h1>Publications</h1>"""


def write(entries: Iterable[Entry]) -> str:
    lines = [_START]
    newest_first = sorted(entries, key=lambda entry: -(entry.year or 0))
    for year, group in groupby(newest_first, key=lambda entry: entry.year):
        lines += [f"<h2>{year or 'Undated'}</h2>", "<ul>", *map(_item, group), "</ul>"]
    return "\n".join([*lines, "</body>", "</html>", ""])


def _item(entry: Entry) -> str:
    title = f"<strong>{escape(entry.title or entry.key)}</strong>"
    if entry.link:
        title = f'<a href="{escape(entry.link)}">{title}</a>'
    venue = f"<em>{escape(entry.venue)}</em>" if entry.venue else ""
    return f"<li>{'<br>'.join(part for part in (title, escape(entry.names), venue) if part)}</li>"
