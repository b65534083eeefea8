"""Spreads a library's tokens over a fixed number of keys, and finds the keys that decide a query.

A key for each word would take hours to publish, and must be refreshed within minutes. So the words share
buckets, and a member files one filter in each.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bibster.model.fields import is_custom, with_alias
from bibster.model.own_topics import OwnTopic
from bibster.model.query import Query, Term, Topics, Words
from bibster.model.text import words as words_in
from bibster.model.topics import with_ancestors
from bibster.network.bloom import bloom, may_have, probe_for
from bibster.network.holdings import Publication
from bibster.network.wide.cipher import Cipher
from bibster.network.wide.records import MAX_BUCKET
from bibster.network.word_filter import Stems, tokens_for, tokens_of

BUCKETS = 256
"""More make a look-up smaller and upkeep dearer. All members must agree on it."""
_STEMS = Stems(words=(3, 5, 7), names=(2, 3, 4, 5, 6, 8))
_BITS_PER_TOKEN = 14
"""One false hit in 700."""
_LEAST_BYTES = 17
_ENOUGH = 3
"""Tokens that must all be there. A fourth seldom rules out anyone more, and costs another look-up."""
_MOST = 12
"""Tokens, alternatives included."""
_OWN_TOPICS = "topic:"

_Ways = list[list[str]]
"""A member who can meet a clause has all the tokens of one of these."""


def filters(shared: Publication, cipher: Cipher) -> dict[int, bytes]:
    """By bucket. One with no token has no filter."""
    tokens = tokens_of(shared.words, shared.people, _STEMS)
    tokens |= {f"topic:{each}" for each in with_ancestors(shared.expertise)}
    tokens |= {f"field:{each}" for each in shared.vocabulary.marks}
    tokens |= {_OWN_TOPICS} if shared.topics else set()
    digests = defaultdict(list)
    for digest in map(cipher.digest, tokens):
        digests[_bucket(digest)].append(digest[2:])
    return {
        # Probes that go round a filter in even steps meet themselves less often if its size is odd.
        bucket: bloom(some, min(max(len(some) * _BITS_PER_TOKEN // 8 | 1, _LEAST_BYTES), MAX_BUCKET - 1))
        for bucket, some in sorted(digests.items())
    }


class _Wanted(NamedTuple):
    bucket: int
    probe: tuple[int, int]


class Plan:
    """With no stages, the index cannot tell who may have a match."""

    def __init__(self, query: Query, cipher: Cipher) -> None:
        def wanted(token: str) -> _Wanted:
            digest = cipher.digest(token)
            return _Wanted(_bucket(digest), probe_for(digest[2:]))

        self._clauses = [[list(map(wanted, way)) for way in ways] for ways in _telling(query)]
        stages = (
            {way[at].bucket for way in ways if at < len(way)}
            for at in range(_ENOUGH)
            for ways in self._clauses
        )
        self.stages = [sorted(each) for each in stages if each]
        """The buckets to read, the most telling first. Each stage can only rule out more members."""

    def holders(self, filed: Mapping[int, Mapping[bytes, Iterable[bytes]]]) -> set[bytes]:
        """`filed` has each member's filters by bucket, and lacks those that were not read."""
        found = {member for members in filed.values() for member in members}

        def having(wanted: _Wanted) -> set[bytes]:
            if (members := filed.get(wanted.bucket)) is None:
                return found
            return {id for id in found if any(may_have(each, [wanted.probe]) for each in members.get(id, ()))}

        for ways in self._clauses:
            found = set().union(*(found.intersection(*map(having, way)) for way in ways))
        return found


def _bucket(digest: bytes) -> int:
    return int.from_bytes(digest[:2]) % BUCKETS


def _telling(query: Query) -> list[_Ways]:
    """A few clauses, each cut down to the tokens that are likely to be rarest."""
    clauses = [[way for term in clause for way in _ways(term)] for clause in query.clauses]
    usable = [[sorted(set(way), key=_rarity, reverse=True) for way in ways] for ways in clauses if all(ways)]
    usable.sort(key=lambda ways: min(_rarity(way[0]) for way in ways), reverse=True)
    chosen: list[_Ways] = []
    left, each = _MOST, -(-_ENOUGH // max(len(usable), 1))
    for ways in usable:
        if len(chosen) < _ENOUGH and len(ways) <= left:
            chosen.append([way[: min(each, left // len(ways))] for way in ways])
            left -= sum(map(len, chosen[-1]))
    return chosen


def _ways(term: Term) -> _Ways:
    """A way with no tokens is open to anyone."""
    match None if term.negated else term.condition:
        case OwnTopic(parent=parent):
            return [[f"topic:{parent}"]]
        case Topics(ids=ids):
            return [[f"topic:{each}"] for each in ids] or [[_OWN_TOPICS]]
        case Words(field=field) as wanted if field and is_custom(field):
            as_text = Words((*words_in(field), *wanted.words), prefix=wanted.prefix)
            return [*([f"field:{name}"] for name in with_alias(field)), tokens_for(as_text, _STEMS)]
        case Words() as wanted:
            return [tokens_for(wanted, _STEMS)]
    return [[]]


def _rarity(token: str) -> tuple[int, str]:
    """A guess: long words are rarer than short ones, and names and numbers rarer than words."""
    is_special = token.startswith("@") or (len(token) > 4 and any(map(str.isdigit, token)))
    return len(token) + 6 * is_special - 3 * token.endswith("*"), token
