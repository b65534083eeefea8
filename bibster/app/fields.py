"""My custom fields and colleagues': listing them, linking them, and the web that all the links make."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from msgspec import Struct

from bibster.app.asking import ask_each
from bibster.app.home import Home
from bibster.library.fields import check
from bibster.library.library import Library
from bibster.model.errors import BibsterError
from bibster.model.fields import RELATIONS, FieldLink, Relation, Vocabulary, is_custom, token_for
from bibster.model.mapping_questions import MappingWanted
from bibster.model.peers import Peer
from bibster.model.query import Words, parse
from bibster.network.events import Found, Presence, Request
from bibster.network.wire import MAX_AUDIENCES, Malformed, decode
from bibster.semantics.field_chains import Field, FieldWeb

Vocabularies = Mapping[str, list[Vocabulary]]
"""By peer. One that is reached through relays answers once for each audience."""


class OwnField(Struct, frozen=True):
    name: str
    entries: int
    shared: bool
    links: list[FieldLink]


def own_fields(library: Library) -> list[OwnField]:
    """Those that are in an entry, shared or linked."""
    with library.snapshot():
        counts, shared, links = library.fields.counts(), library.fields.shared(), library.fields.links()
    return [
        OwnField(name, counts[name], name in shared, [each for each in links if each.field == name])
        for name in sorted({*counts, *shared, *_named_in(links)})
    ]


def called(field: str, peer: str, names: Mapping[str, str]) -> str:
    return f"{names.get(peer, 'a colleague')}’s “{field}”" if peer else f"my “{field}”"


def in_words(link: FieldLink, names: Mapping[str, str]) -> str:
    return f"My “{link.field}” is {RELATIONS[link.relation]} {called(link.other, link.peer, names)}"


def vocabularies(home: Home, online: Iterable[Presence], stopped: Callable[[], bool]) -> Vocabularies:
    """Of all but those who did not answer. Only one whose advertisement has changed is asked."""
    heard = home.fields.heard
    digests = {each.peer.id: each.mapped.fields if each.mapped else b"" for each in online}
    known = {id: heard[id][1] for id, digest in digests.items() if heard.get(id, [None])[0] == digest}
    stale = [id for id, digest in digests.items() if digest and id not in known]
    request = Request("", mapping=MappingWanted(vocabulary=True))
    for id, parts in ask_each(home, dict.fromkeys(stale, request), stopped).items():
        known[id] = decoded(parts)
        heard[id] = digests[id], known[id]
    return {id: [] for id, digest in digests.items() if not digest} | known


def decoded(parts: list[Found]) -> list[Vocabulary]:
    told = []
    for part in parts[:MAX_AUDIENCES]:
        with suppress(Malformed):
            told.append(decode(part.mapping, Vocabulary))
    return told


def tokens_of(peer: str, told: Iterable[Vocabulary]) -> dict[str, bytes]:
    """By name. A peer's claim to share its `file` is not believed."""
    return {
        name: token_for(peer, mark) for each in told for name, mark in each.marks.items() if is_custom(name)
    }


def fields_of(home: Home, peer: Peer, online: Iterable[Presence]) -> dict[str, bytes]:
    """The tokens of the custom fields that a colleague shares with me."""
    told = vocabularies(home, [each for each in online if each.peer.id == peer.id], lambda: False)
    if peer.id not in told:
        raise BibsterError(f"{peer.name} does not answer.")
    return tokens_of(peer.id, told[peer.id])


def link_with(home: Home, field: str, relation: Relation, peer: Peer, other: str) -> FieldLink:
    """The link to a colleague's field, which is yet to be stored."""
    check(field)
    check(other)
    theirs = fields_of(home, peer, home.peer.status().online)
    if other not in theirs:
        choice = f"They share {', '.join(sorted(theirs))}." if theirs else "They must share it first."
        raise BibsterError(f"{peer.name} shares no field “{other}” with you. {choice}")
    return FieldLink(field, relation, other, peer.id, theirs[other].hex())


def web_of(home: Home, told: Vocabularies) -> FieldWeb:
    """All my links, shared or not, and those that colleagues have told."""
    service, stated = home.fields, home.library.fields.links()
    own = {name: service.token(name) for name in sorted({*home.library.fields.shared(), *_named_in(stated)})}
    # The names in my links stand in for a colleague who has told nothing now.
    fields = {service.other_end(e): Field(e.peer, e.other) for e in stated if e.peer and e.peer not in told}
    links = [(own[each.field], each.relation, service.other_end(each)) for each in stated]
    for peer, some in told.items():
        tokens = tokens_of(peer, some)
        fields |= {token: Field(peer, name) for name, token in tokens.items()}
        links += [(tokens[name], how, to) for each in some for name, how, to in each.links if name in tokens]
    return FieldWeb(fields | {token: Field("", name) for name, token in own.items()}, links)


def refuse_if_linked(library: Library, text: str) -> None:
    """A watched search goes out as it was typed, so it would tell the name and find nothing by it."""
    asked = (term.condition for clause in parse(text).clauses for term in clause)
    if linked := _named_in(library.fields.links()) & {
        each.field for each in asked if isinstance(each, Words)
    }:
        raise BibsterError(
            f"A search in the custom field “{min(linked)}” cannot be watched. Save it instead."
        )


def _named_in(links: Iterable[FieldLink]) -> set[str]:
    return {name for each in links for name in (each.field, each.field if each.peer else each.other)}
