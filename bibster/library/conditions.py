"""Turns a query into an SQL condition on `entries`.

The user's text reaches SQL only as parameters, and FTS5 only as folded words in quotes.
For a colleague's query, nothing that stays home can decide a match.
"""

from collections.abc import Iterable

from msgspec import Struct, json

from bibster.library.parameters import IN_LIST, as_json
from bibster.model.audience import Audiences, is_shared_field
from bibster.model.entry import Entry
from bibster.model.query import KNOWN_FIELDS, MAX_TERMS, Condition, InCollection, Query, Topics, Words, Years
from bibster.model.text import fold, words

_INDEXED = ("title", "author", "venue")
_GAP = " ¦ "  # A word of its own to the index, so that no phrase runs from one field into the next.
_OMITTED_NAMES = 2
"""How many middle names or particles a search for a person may leave out."""
_PERSON_GAP = _GAP * (_OMITTED_NAMES + 1)


class Sql(Struct, frozen=True):
    text: str
    values: tuple[object, ...] = ()


def joined(operator: str, parts: list[Sql]) -> Sql:
    text = f" {operator} ".join(f"({part.text})" for part in parts) or "1"
    return Sql(text, tuple(value for part in parts for value in part.values))


def matching(query: Query, audiences: Audiences | None) -> Sql:
    """The entries that match and that the asker may see. The owner has no `audiences`."""
    clauses = [] if audiences is None else [_visible_to(audiences)]
    for clause in query.clauses:
        terms = [(_condition(term.condition, audiences), term.negated) for term in clause]
        clauses.append(joined("OR", [Sql(f"NOT ({s.text})", s.values) if no else s for s, no in terms]))
    return joined("AND", clauses)


def in_title(query: Query) -> Sql:
    """The entries whose titles have all the query's words, which come first among the results."""
    wanted = list(dict.fromkeys(words(query.text)))[:MAX_TERMS]
    return _index("title: (" + (" ".join(f'"{word}"*' for word in wanted) or '""') + ")")


def indexed_words(entry: Entry) -> tuple[str, ...]:
    """The entry's row in the table `words`."""
    title = [entry.title, entry.fields.get("subtitle", "")]
    shared = [entry.key]
    private: list[str] = []
    for name, value in entry.fields.items():
        if name not in ("title", "author"):
            (shared if is_shared_field(name, value) else private).append(value)
    people = _spaced(map(str, entry.creators), _PERSON_GAP)
    return _spaced(title), people, _spaced([entry.venue]), _spaced(shared), _spaced(private)


def _spaced(texts: Iterable[str], gap: str = _GAP) -> str:
    return gap.join(" ".join(words(text)) for text in texts if text)


def field_has(decoded: str, field: str, phrase: str, prefix: bool, shared_only: bool) -> bool:
    """The SQL function that checks a field which has no column in the index."""
    entry = json.decode(decoded, type=Entry)
    value = entry.key if field == "key" else entry.fields.get(field, "")
    if shared_only and field != "key" and not is_shared_field(field, value):
        return False
    return f" {phrase}{'' if prefix else ' '}" in f" {' '.join(words(value))} "


def _visible_to(audiences: Audiences) -> Sql:
    """The one filter that every answer to a colleague passes through."""
    names = as_json(sorted(audiences))
    granted = f"FROM grants WHERE audience {IN_LIST}"
    return Sql(
        f"""NOT private AND (EXISTS (SELECT 1 {granted} AND collection IS NULL)
            OR id IN (SELECT entry FROM members WHERE collection IN (SELECT collection {granted})))""",
        (names, names),
    )


def _condition(condition: Condition, audiences: Audiences | None) -> Sql:
    match condition:
        case Years():
            return Sql(
                "year IS NOT NULL AND year BETWEEN ? AND ?", tuple(sorted((condition.first, condition.last)))
            )
        case Topics():
            ids = as_json(condition.ids)
            return Sql(f"id IN (SELECT entry FROM topics WHERE topic {IN_LIST})", (ids,))
        case InCollection():
            return _in_collection(condition.name, audiences)
        case Words():
            return _words(condition, shared_only=audiences is not None)


def _in_collection(name: str, audiences: Audiences | None) -> Sql:
    named = Sql("SELECT id FROM collections WHERE folded(name) = ?", (fold(name),))
    if audiences is not None:  # Sharing the library does not tell how it is arranged.
        shared = f"{named.text} AND id IN (SELECT collection FROM grants WHERE audience {IN_LIST})"
        named = Sql(shared, (*named.values, as_json(sorted(audiences))))
    return Sql(f"id IN (SELECT entry FROM members WHERE collection IN ({named.text}))", named.values)


def _words(wanted: Words, shared_only: bool) -> Sql:
    field, phrase = wanted.field, " ".join(wanted.words)
    star = "*" if wanted.prefix else ""
    anywhere = "{title author venue shared}" if shared_only else "{title author venue shared private}"
    if field == "type":
        return Sql("type GLOB ?", (phrase.replace(" ", "") + star,))
    if field == "author" and len(wanted.words) > 1:
        # "Codd, E. F." should find Edgar F. Codd: the order is free, and an initial stands for a name.
        *first, last = [f'"{word}"*' if len(word) == 1 else f'"{word}"' for word in wanted.words]
        last = last.removesuffix("*") + "*" if star else last
        return _index(f"author: NEAR({' '.join(first)} {last}, {len(first) - 1 + _OMITTED_NAMES})")
    if not field or field in _INDEXED:
        return _index(f'{field or anywhere}: "{phrase}"{star}')
    check = Sql("field_has(decoded, ?, ?, ?, ?)", (field, phrase, wanted.prefix, shared_only))
    in_field = joined("AND", [_index(f'{anywhere}: "{phrase}"{star}'), check])
    if field in KNOWN_FIELDS:
        return in_field
    # "ImageNet:A" may be the start of a pasted title as well as a field of the user's own.
    as_text = _index(f'{anywhere}: "{" ".join(words(field))} {phrase}"{star}')
    return as_text if shared_only else joined("OR", [in_field, as_text])


def _index(expression: str) -> Sql:
    return Sql("id IN (SELECT rowid FROM words WHERE words MATCH ?)", (expression,))
