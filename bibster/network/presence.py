"""Who is online: the neighbours, and those whom a neighbour has a link to in an audience that we share."""

from collections.abc import Callable, Collection, Mapping

from msgspec.structs import replace

from bibster.model.audience import EVERYONE
from bibster.network.directory import Held
from bibster.network.events import Presence
from bibster.network.neighbours import Neighbour


def present(
    own_id: str,
    neighbours: Mapping[str, Neighbour],
    addresses: Mapping[str, str],
    card: Callable[[str, str, Neighbour], Held | None],
) -> tuple[Presence, ...]:
    online = {
        id: Presence(
            each.advertised.peer(id),
            addresses[id],
            each.network,
            each.in_everyone,
            tuple(sorted(each.groups)),
            each.advertised.hub,
            edition=each.advertised.edition,
            terms=each.advertised.terms,
            mapped=each.advertised.mapped,
        )
        for id, each in neighbours.items()
    }
    for relay in sorted(neighbours.values(), key=lambda each: not each.advertised.hub):
        for audience, links in relay.links.items():
            for id in sorted(links - neighbours.keys() - {own_id}) if relay.relays_for(audience) else ():
                if held := card(id, audience, relay):
                    online[id] = _joined(online.get(id), held, relay)
    return tuple(online.values())


def marked(presence: Presence, companions: Mapping[str, Collection[str]]) -> Presence:
    """`companions` has the groups in which only some are."""
    id, groups = presence.peer.id, presence.groups
    if groups and not presence.in_everyone and all(id not in companions.get(each, [id]) for each in groups):
        return replace(presence, passing=True)
    return presence


def _joined(known: Presence | None, held: Held, relay: Neighbour) -> Presence:
    """Of a peer's cards, the one with the most entries speaks for it."""
    peer, audience = held.advertised.peer(held.id), held.card.audience
    known = known or Presence(peer, "", "", False, hub=held.advertised.hub, via=relay.id)
    peer = max(known.peer, peer, key=lambda each: each.entries)
    # It answers for each audience, so one card's terms are not all that it may have.
    terms: dict[str, int] | None = None if held.advertised.terms is None else {}
    known = replace(known, peer=peer, edition=known.edition + held.advertised.edition, terms=terms)
    if mapped := held.advertised.mapped:
        known = replace(known, mapped=known.mapped | mapped if known.mapped else mapped)
    if audience == EVERYONE:
        return replace(known, network=relay.network, in_everyone=relay.in_everyone)
    return replace(known, groups=tuple(sorted({*known.groups, audience})))
