"""Divides a group that has outgrown one set of keys.

Every member has a seat in one shard, and files its listing and its buckets there. The first members fill the
root. Later ones go down a tree by their main ACM area, their main second-level topic, and then their ID. So
a search that cannot read every shard begins with those nearest its subject.
"""

import hashlib
from collections.abc import Collection, Iterable, Iterator

from bibster.model.topics import Expertise, acm, areas, coarse, lineage

SEATS = 256
"""One key then holds at most so many filters, which one reply can carry."""
MAX_DEPTH = 10
NO_TOPIC = "-"
_BRANCHES = 4

Shard = tuple[str, ...]
ROOT: Shard = ()


def path_of(id: str, expertise: Expertise) -> Iterator[Shard]:
    """The shards in which this member may sit, from the root down."""
    main = max(areas(expertise).items(), key=lambda each: each[::-1], default=(NO_TOPIC, 0))[0]
    steps = (lineage(main)[0], main, *(str(each % _BRANCHES) for each in bytes.fromhex(id)))
    return (steps[:depth] for depth in range(MAX_DEPTH + 1))


def steps_from(shard: Shard) -> set[str]:
    """All that a path can take there. Signposts are not signed, and any others would only mislead."""
    if len(shard) >= 2:
        return set(map(str, range(_BRANCHES))) if len(shard) < MAX_DEPTH else set()
    topics = {NO_TOPIC, *(coarse(each.id) for each in acm())}
    if not shard:
        return {lineage(each)[0] for each in topics}
    return {each for each in topics if lineage(each)[0] == shard[0]}


def has_seat(id: str, seated: Collection[str], is_sitting: bool) -> bool:
    """Members who arrive together overfill a shard. Moving is dear, so a few too many are let be."""
    others = set(seated) - {id}
    if not is_sitting and id not in seated:
        return len(others) < SEATS
    return len(others) < SEATS * 5 // 4 or sum(_rank(each) < _rank(id) for each in others) < SEATS


def nearness(shard: Shard, subject: Iterable[str], own: Shard) -> tuple[int, int, int]:
    """The greater, the sooner it is searched."""
    wanted = {step for topic in subject for step in lineage(topic)[:2]}
    is_near = [step in wanted for step in shard[:2]]
    is_ours = shard[:2] == own[: len(shard[:2])]
    return all(is_near) + any(is_near), is_ours, -len(shard)


def _rank(id: str) -> bytes:
    """Not by the ID itself, which also chooses the branch."""
    return hashlib.sha256(id.encode()).digest()
