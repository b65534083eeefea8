"""Searches my library, or colleagues', for works."""

import time
from collections.abc import Callable, Iterator

from msgspec import Struct

from bibster.app.field_search import FieldSearch
from bibster.app.home import Home
from bibster.app.responses import Response, Tally
from bibster.app.results import Results, Work
from bibster.library.library import Library
from bibster.library.search import Shelf
from bibster.model.entry import Entry
from bibster.model.ordering import Order, sort_key
from bibster.model.query import Query, parse, with_parents
from bibster.model.text import one_line, words
from bibster.network.events import Finished, Found, Request
from bibster.semantics.duplicates import Works
from bibster.semantics.merge import merge

Stopped = Callable[[], bool]

MOST_AT_FIRST = 200


class Answers(Struct, frozen=True):
    """A search of colleagues' libraries, as far as it has come."""

    works: list[Work]
    asked: int
    more: int
    """How many matching entries the limit held back."""
    silent: list[str]
    """The names of those who did not finish answering."""
    finished: bool
    responses: list[Response] = []
    """Of all who were asked and, at the end, of those who share with us and could not be."""
    notes: list[str] = []
    by_links: bool = False
    """Whether links were followed, in which case there are no `responses`."""


def never() -> bool:
    return False


def first_limit(colleagues: int) -> int:
    """How many entries to fetch from each at first. Together they are more than anyone reads."""
    return min(max(1500 // max(colleagues, 1), 50), MOST_AT_FIRST)


def for_colleagues(library: Library, text: str) -> str:
    """The query as it is to be sent, where an own topic travels with its ACM parent."""
    if "topic:" not in text.lower():
        return text
    heard = [used.topic for each in library.heard_topics.all().values() for used in each.told]
    return with_parents(text, library.own_topics.all(), heard)


def search_library(library: Library, text: str, limit: int = 0) -> list[Work]:
    with library.snapshot():
        groups = library.works.of(library.search.find(parse(text)))[: limit or None]
        entries = {each.id: each.entry for each in library.entries.get(id for ids in groups for id in ids)}
        filed = library.own_topics.holding(list(entries))

    def own_topics(ids: list[int]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(topic.id for id in ids for topic in filed.get(id, ())))

    return [
        Work(merge([entries[id] for id in ids]), own=ids[0], own_topics=own_topics(ids)) for ids in groups
    ]


def search_colleagues(
    home: Home,
    text: str,
    peers: tuple[str, ...] | None,
    limit: int,
    stopped: Stopped = never,
    group: str = "",
    recursive: bool = False,
) -> Iterator[Answers]:
    """Yields all that is known so far, again and again. `limit` is for each colleague.

    `group` is the audience of the only group to ask, if any. `recursive` is as in `FieldSearch`.
    """
    from bibster.semantics.classify import subject_of

    query = parse(text := for_colleagues(home.library, text))
    subject = tuple(topic for topics in query.required_topics for topic in topics) or subject_of(query.text)
    request = Request(one_line(text), subject, min(limit, 2**31), peers, group)
    search = FieldSearch(home, request, stopped, recursive)
    results, tally, next_report = Results(home.library, search.read), Tally(limit), 0.0
    for event in search.events():
        tally.add(event)
        if isinstance(event, Found):
            results.add(event)
            # Ranking everything after each batch would make a long answer quadratic.
            if not tally.has_all_of(event.holder) and time.monotonic() < next_report:
                continue
        started = time.monotonic()
        finished = isinstance(event, Finished)
        offline = offline_sharers(home, group) if finished and peers is None else []
        responses = tally.responses(search.names | results.names, finished, offline) + search.skipped
        silent = [each.name for each in responses if each.outcome == "no answer"]
        works = _best_first(results.works(), query)
        notes = list(event.shortfalls) if isinstance(event, Finished) else []
        yield Answers(works, len(tally.asked), tally.more, silent, finished, responses, notes)
        next_report = time.monotonic() + 4 * (time.monotonic() - started)


def in_order(works: list[Work], order: Order) -> list[Work]:
    if (column := order.column) is None:
        return works
    keyed = [(sort_key(work.entry, column), work) for work in works]
    present = sorted((each for each in keyed if each[0]), key=lambda each: each[0], reverse=order.descending)
    return [work for _, work in present] + [work for key, work in keyed if not key]


def duplicates_in(library: Library) -> list[list[Entry]]:
    with library.snapshot():
        groups = library.works.of(library.search.find(Query(), Shelf("duplicates")))
        return [[each.entry for each in library.entries.get(ids)] for ids in groups]


def duplicates_among(entries: list[Entry]) -> list[list[Entry]]:
    works = Works()
    for entry in entries:
        works.add(entry)
    return [[entries[position] for position in group] for group in works.groups() if len(group) > 1]


def offline_sharers(home: Home, group: str) -> list[str]:
    """Those who shared entries with us when they were last online. In a wide group, few are at any time."""
    library, status = home.library, home.peer.status()
    present = {each.peer.id for each in status.online} | library.acquaintances.blocked()
    for index in status.index:
        present |= {each.id for each in library.groups.members(index.audience.partition(":")[2])}
    absent = [peer.id for peer in library.acquaintances.all() if peer.entries and peer.id not in present]
    members = {each.id for each in library.groups.members(group.partition(":")[2])}
    return [id for id in absent if not group or id in members]


def _best_first(works: list[Work], query: Query) -> list[Work]:
    wanted = [f" {word}" for word in query.text.split()]

    def rank(work: Work) -> tuple[bool, int, int, str]:
        title = " " + " ".join(words(work.entry.title)) if wanted else ""
        holders = len({copy.holder for copy in work.copies})
        return not all(word in title for word in wanted), -holders, -(work.entry.year or 0), work.entry.title

    return sorted(works, key=rank)
