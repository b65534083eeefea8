"""Finds the members of one wide group who may have a match."""

import asyncio
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from bibster.model.query import Query
from bibster.network.wide.buckets import Plan
from bibster.network.wide.reader import Hit, Reader
from bibster.network.wide.records import Listed
from bibster.network.wide.shards import ROOT, Shard, nearness

_SHARDS_AT_ONCE = 4
_ONE_BY_ONE = 12
"""For more members of one shard, its whole roster is cheaper to read than each one's listing."""


class Effort(NamedTuple):
    members: int
    shards: int


BRIEF = Effort(64, 24)
"""For a search that shows only the first matches."""
THOROUGH = Effort(256, 128)


class Findings(NamedTuple):
    listed: list[Listed]
    left_out: int = 0
    """How many more may have a match."""
    is_whole: bool = True
    """Whether every shard was tried."""
    has_gaps: bool = False
    """Whether the index failed to answer for some."""


class _Shard(NamedTuple):
    shard: Shard
    hits: dict[str, list[Hit]]
    """By member. If the query has nothing to look up, all are there with none."""


async def holders(
    reader: Reader,
    query: Query,
    subject: Sequence[str],
    own: Shard,
    asked: Collection[str],
    known: Mapping[str, Listed],
    effort: Effort,
) -> Findings:
    """Those who have been `asked` are left out. Listings that are `known` save reading them."""
    plan = Plan(query, reader.cipher)
    waiting, read, has_gaps = [ROOT], list[_Shard](), False

    async def visit(shard: Shard) -> None:
        nonlocal has_gaps
        hits, below = await asyncio.gather(_hits(reader, plan, shard), reader.below(shard))
        has_gaps |= hits is None or below is None
        read.append(_Shard(shard, {id: some for id, some in (hits or {}).items() if id not in asked}))
        waiting.extend(below or ())

    while waiting and len(read) < effort.shards and sum(len(each.hits) for each in read) < effort.members:
        waiting.sort(key=lambda each: nearness(each, subject, own))
        await asyncio.gather(*[visit(waiting.pop()) for _ in range(min(len(waiting), _SHARDS_AT_ONCE))])
    read.sort(key=lambda each: nearness(each.shard, subject, own), reverse=True)
    everyone = [(each, id) for each in read for id in each.hits]
    chosen = {id for _, id in everyone[: effort.members]}
    found = [
        one
        for some in await asyncio.gather(*(_confirmed(reader, e, chosen, known) for e in read))
        for one in some
    ]
    listed = list({each.id: each for each in found if each}.values())
    return Findings(listed, max(len(everyone) - effort.members, 0), not waiting, has_gaps or None in found)


async def _hits(reader: Reader, plan: Plan, shard: Shard) -> dict[str, list[Hit]] | None:
    if not plan.stages:
        listed = await reader.listings("roster", shard)
        return None if listed is None else {each.id: [] for each in listed if _has_entries(each)}
    if (hits := await reader.hits(plan, shard)) is None:
        return None
    by_member: dict[str, list[Hit]] = {}
    for hit in hits:
        by_member.setdefault(hit.id, []).append(hit)
    return by_member


async def _confirmed(
    reader: Reader, read: _Shard, chosen: Collection[str], known: Mapping[str, Listed]
) -> list[Listed | None]:
    """With None for each whose listing could not be read."""
    ids = [id for id in read.hits if id in chosen]
    listed = {id: known[id] for id in ids if id in known and _has_entries(known[id])}
    if len(ids) - len(listed) > _ONE_BY_ONE or not all(read.hits.values()):
        listed |= {each.id: each for each in await reader.listings("roster", read.shard) or ()}

    async def confirmed(id: str) -> list[Listed | None]:
        if (found := [listed[id]] if id in listed else await reader.listings("member", id)) is None:
            return [None]
        theirs, hits = (each for each in found if each.id == id and _has_entries(each)), read.hits[id]
        return [each for each in theirs if not hits or any(hit.is_signed_by(each) for hit in hits)]

    return [each for some in await asyncio.gather(*map(confirmed, ids)) for each in some]


def _has_entries(listed: Listed) -> bool:
    return listed.listing.present and listed.listing.entries > 0
