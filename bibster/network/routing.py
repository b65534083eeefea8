"""Chooses whom to ask.

Every neighbour that may have an answer is asked, so a search misses nothing within sight. To reach
peers beyond, the few whose expertise is most similar to the subject are also asked to forward it.
"""

from collections.abc import Iterable
from random import Random

from msgspec import Struct

from bibster.model.query import Query
from bibster.model.topics import lineage
from bibster.network.messages import Advertisement
from bibster.semantics.similarity import subject_to_expertise

BEST_N = 2


class Neighbour(Struct, frozen=True):
    """A peer that we have a link to."""

    id: str
    network: str
    in_everyone: bool
    """Whether it is on a network that the owner has confirmed."""
    advertisement: Advertisement


class Target(Struct, frozen=True):
    id: str
    forwards: bool


def choose(
    neighbours: Iterable[Neighbour], query: Query, subject: tuple[str, ...], forwarders: int, random: Random
) -> list[Target]:
    """Best first. Equals are shuffled, so that no peer is always the one left out."""
    ranked = list(neighbours)
    random.shuffle(ranked)
    ranked.sort(key=lambda each: -subject_to_expertise(subject, each.advertisement.expertise))
    relays = [each.id for each in ranked if each.advertisement.relays][:forwarders]
    return [
        Target(each.id, each.id in relays)
        for each in ranked
        if each.id in relays or may_answer(each.advertisement, query)
    ]


def may_answer(advertisement: Advertisement, query: Query) -> bool:
    if not advertisement.entries or not query.required_topics:
        return advertisement.entries > 0
    held = {step for topic in advertisement.expertise for step in lineage(topic)}
    return all(held.intersection(topics) for topics in query.required_topics)
