"""Who else is in a wide group, as far as one member needs to know, and whom of them to keep close."""

import asyncio
import hashlib
from collections.abc import Collection, Iterable, Sequence

from bibster.model.topics import Expertise, acm, areas
from bibster.network.holdings import Affinities
from bibster.network.wide.reach import Contact
from bibster.network.wide.reader import Reader
from bibster.network.wide.records import MAX_AREAS, MAX_HUBS, Listed
from bibster.network.wide.shards import ROOT, Shard, has_seat, path_of
from bibster.network.wire import MAX_PEERS
from bibster.semantics import similarity

COMPANIONS = 24
"""The members to whom a link is kept. They show as online, and recommendations come from them."""
_CHOICE = 64
"""With fewer to choose from, more of the index is read."""
_LOYALTY = 0.1
"""What a new companion must gain in similarity, since its entries will have to be fetched."""


def main_areas(expertise: Expertise) -> dict[str, int]:
    return dict(sorted(areas(expertise).most_common(MAX_AREAS)))


async def seat(reader: Reader, id: str, expertise: Expertise, present: Shard | None) -> Shard | None:
    """The shard to sit in, or None if the index does not answer."""
    path = list(path_of(id, expertise))
    if present is not None and present not in path and present[0] != "-":
        return present  # Our main topic has changed. It is not worth moving for, and may change back.
    for shard in path[path.index(present) if present in path else 0 :]:
        if (listed := await reader.listings("roster", shard)) is None:
            return None
        if has_seat(id, {each.id for each in listed if each.listing.present}, shard == present):
            break
    return shard


async def nearby(reader: Reader, id: str, interests: Expertise, own: Shard) -> list[Listed] | None:
    """The members of our shard, and of those of our main topic."""
    if (found := await reader.listings("roster", own, fresh=True)) is None:
        return None
    root, area, topic, *_ = path_of(id, interests)
    if own != ROOT or await reader.below(ROOT):
        for shard in (each for each in (topic, area, root) if each != own):
            if shard == topic or len(found) < _CHOICE:
                found += await reader.listings("roster", shard) or ()
    return found


async def everyone(reader: Reader) -> list[Listed]:
    """Up to as many as a new secret can be sealed to, and some more."""
    found: list[Listed] = []
    waiting = [ROOT]
    for shard in waiting:
        if len(found) <= MAX_PEERS and len(waiting) <= MAX_PEERS:
            found += await reader.listings("roster", shard) or ()
            waiting += await reader.below(shard) or ()
    return found


def companions(
    listed: Iterable[Listed], own: Affinities, present: Collection[str], failed: Collection[str]
) -> list[Listed]:
    interests = main_areas(own.expertise)

    def merit(each: Listed) -> tuple[bool, bool, bool, float, str]:
        theirs = {topic: count for topic, count in each.listing.areas.items() if topic in acm()}
        likeness = similarity.expertise(interests, theirs) + _LOYALTY * (each.id in present)
        return each.id in own.peers, each.id not in failed, each.listing.entries > 0, likeness, each.id

    return sorted((each for each in listed if each.listing.present), key=merit, reverse=True)[:COMPANIONS]


def own_hubs(id: str, hubs: Iterable[Listed], failed: Collection[str]) -> list[Listed]:
    """Each member ranks them in an order of its own, which spreads the load."""

    def rank(hub: Listed) -> tuple[bool, bytes]:
        return hub.id in failed, hashlib.sha256((id + hub.id).encode()).digest()

    return sorted((each for each in hubs if each.listing.present and each.listing.hub), key=rank)[
        : MAX_HUBS - 1
    ]


async def contacts(reader: Reader, own_id: str, listed: Sequence[Listed]) -> list[Contact]:
    ids = list({id for each in listed for id in each.listing.hubs} - {own_id})
    found = await asyncio.gather(*map(reader.listed, ids))
    hubs = {
        each.id: Contact(each.id, each.listing.addresses) for each in found if each and each.listing.present
    }
    return [
        Contact(id, listing.addresses, tuple(hubs[each] for each in listing.hubs if each in hubs))
        for id, _, listing in listed
    ]
