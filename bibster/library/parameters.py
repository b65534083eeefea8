"""Hands lists and structures to SQLite as JSON."""

from msgspec import json

IN_LIST = "IN (SELECT value FROM json_each(?))"
"""Takes `as_json(values)`, so that a list of any length is one parameter."""


def as_json(value: object) -> str:
    return json.encode(value).decode()
