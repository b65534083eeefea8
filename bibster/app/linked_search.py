"""A search of colleagues in which `collection:` follows the links of my collection of that name."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress

from msgspec.structs import replace

from bibster.app.from_colleagues import from_colleagues
from bibster.app.home import Home
from bibster.app.results import Work
from bibster.app.searching import Answers, Stopped, never, search_colleagues
from bibster.model.errors import Cancelled
from bibster.model.fields import is_custom
from bibster.model.links import Combination, Side
from bibster.model.query import InCollection, Term, Words, parse, typed_clauses


def search(
    home: Home,
    text: str,
    peers: tuple[str, ...] | None,
    limit: int,
    stopped: Stopped = never,
    group: str = "",
    recursive: bool = False,
) -> Iterator[Answers]:
    """As `search_colleagues`. If no link bears on the collection, or peers are chosen, it means theirs."""
    if peers is None and (asked := _goal_in(home, text)):
        (goal, rest), is_done = asked, False
        with suppress(Cancelled):
            for answers in _by_links(home, goal, rest, stopped, group):
                is_done = answers.finished
                yield answers
        if is_done or stopped():
            return
    yield from search_colleagues(home, text, peers, limit, stopped, group, recursive)


def _by_links(home: Home, goal: Side, rest: str, stopped: Stopped, group: str) -> Iterator[Answers]:
    """Nothing, if no link bears on it."""
    conditions = (term.condition for clause in parse(rest).clauses for term in clause)
    # Each colleague has other words for a custom field, which only an ordinary search translates.
    has_custom = any(isinstance(each, Words) and is_custom(each.field) for each in conditions)
    for each in from_colleagues(home, goal, "" if has_custom else rest, stopped, group):
        if each.is_linked and (each.finished or not has_custom):
            notes = [*(conflict.text for conflict in each.conflicts), *each.notes]
            answers = Answers(each.works, each.asked, 0, [], each.finished)
            for other in (
                deque(search_colleagues(home, rest, None, 0, stopped, group), 1) if has_custom else ()
            ):
                answers = replace(other, works=list(_in_both(each.works, other.works)))
            yield replace(answers, notes=notes, by_links=True)


def _in_both(linked: list[Work], matching: list[Work]) -> Iterator[Work]:
    chains = {(copy.holder, copy.entry.key): work.reasons for work in linked for copy in work.copies}
    for work in matching:
        if chain := next(filter(None, (chains.get((c.holder, c.entry.key)) for c in work.copies)), None):
            yield replace(work, reasons=chain + work.reasons)


def _goal_in(home: Home, text: str) -> tuple[Side, str] | None:
    """The collections of mine that a search asks for, and the rest of that search."""

    def tokens(term: Term) -> list[Side]:
        if term.negated or not isinstance(term.condition, InCollection):
            return []
        return list(map(home.links.token_of, home.library.collections.called(term.condition.name)))

    parts, rest = list[Side](), []
    for terms, typed in typed_clauses(text):
        if all(named := list(map(tokens, terms))):
            parts.append(Combination("or", tuple(token for some in named for token in some)))
        else:
            rest.append(typed)
    return (Combination("and", tuple(parts)), " ".join(rest)) if parts else None
