"""Who else is in a wide group, as far as one member needs to know, and whom of them to keep close."""

import asyncio
import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from bibster.model.topics import Expertise, acm, areas
from bibster.network.holdings import Affinities
from bibster.network.wide.reach import Contact
from bibster.network.wide.reader import Reader
from bibster.network.wide.records import MAX_AREAS, MAX_HUBS, Listed
from bibster.network.wide.shards import NO_TOPIC, ROOT, Shard, has_seat, path_of
from bibster.network.wire import MAX_PEERS
from bibster.semantics import similarity

COMPANIONS = 24
"""The members to whom a link is kept. They show as online, and recommendations come from them."""
_CHOICE = 64
"""With fewer to choose from, more of the index is read."""
_SHARDS_AT_ONCE = 4
_LOYALTY = 0.1
"""What a new companion must gain in similarity, since its entries will have to be fetched."""


class Seat(NamedTuple):
    shard: Shard
    listed: list[Listed]
    """Who else sits there."""


def main_areas(expertise: Expertise) -> dict[str, int]:
    return dict(sorted(areas(expertise).most_common(MAX_AREAS)))


async def seat(reader: Reader, id: str, expertise: Expertise, present: Shard | None) -> Seat | None:
    """None if the index does not answer."""
    path = list(path_of(id, expertise))
    if present in path:
        path = path[path.index(present) :]
    elif present and present[0] != NO_TOPIC:
        path = [present]  # Our main topic has changed. It is not worth moving for, and may change back.
    for shard in path:
        if (listed := await reader.listings("roster", shard, fresh=True)) is None:
            return None
        if has_seat(id, {each.id for each in listed if each.listing.present}, shard == present):
            break
    return Seat(shard, listed or [])


async def further(reader: Reader, id: str, own: Shard, affinities: Affinities, founder: str) -> list[Listed]:
    """From other shards: the members of our main topic, and those whom we have particular reason to know."""
    if id == founder:
        return await everyone(reader) or []
    wanted = [founder, *sorted(affinities.peers - {founder})[:COMPANIONS]]
    found = [each for each in await asyncio.gather(*map(reader.listed, wanted)) if each]
    root, area, topic, *_ = path_of(id, affinities.expertise)
    for shard in (each for each in (topic, area, root) if each != own):
        if len(found) < _CHOICE:
            found += await reader.listings("roster", shard) or ()
    return found


def companions(
    listed: Iterable[Listed], own: Affinities, present: Collection[str], failed: Collection[str]
) -> list[Listed]:
    interests = main_areas(own.expertise)

    def merit(each: Listed) -> tuple[bool, bool, bool, float]:
        theirs = {topic: count for topic, count in each.listing.areas.items() if topic in acm()}
        likeness = similarity.expertise(interests, theirs) + _LOYALTY * (each.id in present)
        return each.id in own.peers, each.id not in failed, each.listing.entries > 0, likeness

    return sorted(listed, key=merit, reverse=True)[:COMPANIONS]


def own_hubs(id: str, listed: Iterable[Listed], failed: Collection[str]) -> list[Listed]:
    """Each member ranks them in an order of its own, which spreads the load."""

    def rank(hub: Listed) -> tuple[bool, bytes]:
        return hub.id in failed, hashlib.sha256((id + hub.id).encode()).digest()

    return sorted((each for each in listed if each.listing.hub), key=rank)[: MAX_HUBS - 1]


async def contacts(
    reader: Reader, own_id: str, listed: Sequence[Listed], known: Mapping[str, Listed]
) -> list[Contact]:
    """Hubs that are not `known` are looked up."""
    named = {id for each in listed for id in each.listing.hubs} - {own_id}
    missing = [id for id in named if id not in known or not known[id].listing.present]
    found = [*(known[id] for id in named - set(missing)), *await asyncio.gather(*map(reader.listed, missing))]
    hubs = {
        each.id: Contact(each.id, each.listing.addresses) for each in found if each and each.listing.present
    }
    return [
        Contact(id, listing.addresses, tuple(hubs[each] for each in listing.hubs if each in hubs))
        for id, _, listing in listed
    ]


async def everyone(reader: Reader) -> list[Listed] | None:
    """For the founder: at least as many as a new secret can be sealed to. None if any could not be read."""
    found: dict[str, Listed] = {}
    shards, read = [ROOT], 0
    while shards and max(len(found), read) <= MAX_PEERS:
        some, shards = shards[:_SHARDS_AT_ONCE], shards[_SHARDS_AT_ONCE:]
        rosters = asyncio.gather(*(reader.listings("roster", each, fresh=True) for each in some))
        for listed, below in zip(
            *await asyncio.gather(rosters, asyncio.gather(*map(reader.below, some))), strict=True
        ):
            if listed is None or below is None:
                return None
            found |= {
                e.id: e for e in listed if e.id not in found or e.listing.number > found[e.id].listing.number
            }
            shards += below
        read += len(some)
    return list(found.values())
