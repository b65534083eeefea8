"""Keeps the members of each audience told of each other's cards and links, and nobody else.

A *circle* is an audience in which cards may travel: a group under one secret, or everyone on one network.
A wide group has too many members to tell each of all. There a peer is told only of those whom it seeks.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

from msgspec import Struct
from msgspec.structs import replace

from bibster.model.audience import EVERYONE
from bibster.network.directory import LIFETIME, Directory, Held
from bibster.network.effects import Send
from bibster.network.groups import Group, sealing_key
from bibster.network.identity import Identity
from bibster.network.messages import Advertisement, Card, Cards, Offer, Seek, Want
from bibster.network.neighbours import Advertised, Neighbour
from bibster.network.sockets import Address
from bibster.network.wire import MAX_ADDRESSES, MAX_PEERS

_OFFERS_PER_TICK = 8
"""When someone arrives, all tell all. This spreads it out. A hub tells at once, since all depend on it."""
_REPEAT_SECONDS = 60
"""Offers are made again, in case a card that was wanted never came."""


class _Circle(Struct, eq=False):
    directory: Directory
    group: Group | None
    members: frozenset[str] = frozenset()
    """The neighbours whom we tell."""
    served: dict[str, dict[str, int]] = {}
    """The number of each card that each was sent lately. A short message must not cost megabytes twice."""
    current: dict[str, tuple[Advertised, int]] = {}
    """For each neighbour, its advertisement when it last offered its own card, and that card's number."""
    seeks_heard: dict[str, frozenset[str]] = {}
    seeks_sent: dict[str, Seek] = {}
    offers_sent: dict[str, Offer] = {}

    @property
    def is_wide(self) -> bool:
        return bool(self.group and self.group.is_wide)

    def keep_only_members(self) -> None:
        for told in (self.served, self.seeks_heard, self.seeks_sent, self.offers_sent):
            for id in told.keys() - self.members:
                del told[id]


class Gossip:
    def __init__(
        self, identity: Identity, calendar: Callable[[], float], neighbours: Mapping[str, Neighbour]
    ) -> None:
        self._identity, self._calendar, self._neighbours = identity, calendar, neighbours
        self._circles: dict[tuple[str, str], _Circle] = {}
        """By audience and network. A group has no network."""
        self._due: dict[tuple[_Circle, str], None] = {}
        self._blocked: frozenset[str] = frozenset()
        self._repeated = calendar()
        self._number = 0
        self._sought: Mapping[tuple[str, str], Collection[str]] = {}

    @property
    def audiences(self) -> set[str]:
        """Those for which we need a card."""
        return {audience for (audience, _), each in self._circles.items() if each.group or each.members}

    @property
    def is_busy(self) -> bool:
        return bool(self._due)

    def own(self, audience: str) -> Advertised:
        cards = (each.directory.own for key, each in self._circles.items() if key[0] == audience)
        return next((card.advertised for card in cards if card), Advertised())

    def card(self, id: str, audience: str, neighbour: Neighbour) -> Held | None:
        """In the circle that we share with this neighbour."""
        circle = self._circle_with(neighbour, audience)
        return circle.directory.held.get(id) if circle else None

    def advertised_by(self, id: str) -> list[Advertised]:
        """To us, or else on its cards."""
        if neighbour := self._neighbours.get(id):
            return [neighbour.advertised]
        cards = (each.directory.held.get(id) for each in self._circles.values())
        return [card.advertised for card in cards if card]

    def as_seen_by(self, askers: Iterable[str], audience: str, neighbour: Neighbour) -> Neighbour:
        """With no more than these may know of its library.

        Its advertisement to us also covers what it shares with us alone, and with our other groups.
        Whom we ask for others shows, so they could try one word after another against that.
        """
        told, circle = neighbour.advertised, self._circle_with(neighbour, audience)
        held = circle.directory.held.get(neighbour.id) if circle else None
        if (
            circle
            and held
            and circle.current.get(neighbour.id) == (told, held.card.number)
            and set(askers).isdisjoint(held.card.withheld)
        ):
            return replace(neighbour, advertised=replace(held.advertised, relays=told.relays))
        return replace(neighbour, advertised=told.blurred())

    def arrange(self, groups: Iterable[Group], blocked: frozenset[str]) -> list[Send]:
        """To be called when the groups or the neighbours have changed."""
        wanted: dict[tuple[str, str], Group | None] = {(each.audience, ""): each for each in groups}
        wanted |= {(EVERYONE, each.network): None for each in self._neighbours.values() if each.network}
        sends: list[Send] = []
        for key, circle in list(self._circles.items()):
            group = wanted.get(key)
            if key not in wanted:
                sends += self._farewell(self._circles.pop(key))
            elif circle.group and group and group.secret != circle.group.secret:
                del self._circles[key]
        for key, group in wanted.items():
            if key not in self._circles and (not group or group.secret):
                self._circles[key] = self._new_circle(key[0], group)
        if blocked != self._blocked:
            self._blocked = blocked
            self._tidy()
        for (audience, network), circle in self._circles.items():
            members = frozenset(
                id
                for id, each in self._neighbours.items()
                if audience in each.audiences and network in ("", each.network)
            )
            if not members and not circle.group:
                sends += self._farewell(circle)
            if members != circle.members:
                newcomers, circle.members = members - circle.members, members
                circle.keep_only_members()
                self._changed(circle)
                sends += [send for id in sorted(newcomers) for send in self._offer(circle, id)]
        return sends + self.seek(self._sought)

    def seek(self, sought: Mapping[tuple[str, str], Collection[str]]) -> list[Send]:
        """These are all the members to be reached through others, by audience and by that other."""
        self._sought, sends = sought, []
        for (audience, _), circle in self._circles.items():
            relays = {id for asked_in, id in sought if asked_in == audience} | circle.seeks_sent.keys()
            for id in sorted(relays & circle.members):
                seek = Seek(audience, tuple(sorted(sought.get((audience, id), ())))[:MAX_PEERS])
                if seek != circle.seeks_sent.get(id):
                    circle.seeks_sent[id] = seek
                    sends.append(Send(id, seek))
        return sends

    def publish(self, audience: str, advertisement: Advertisement, addresses: Iterable[Address]) -> None:
        """Makes a new card, unless the present one says the same."""
        withheld = tuple(sorted(self._blocked))[:MAX_PEERS]
        for circle in self._circles.values():
            if circle.directory.audience != audience or not (circle.group or circle.members):
                continue
            told = replace(advertisement, words=b"") if circle.is_wide else advertisement
            card, own = Card(audience, 0, 0, told, withheld), circle.directory.own
            if circle.group:
                key, reachable = sealing_key(self._identity), tuple(addresses)[:MAX_ADDRESSES]
                card = replace(card, addresses=reachable, key=key)
            if not own or replace(own.card, number=0, expires=0, proof=b"") != card:
                self._sign(circle, card)

    def receive(
        self, sender: Neighbour, message: Offer | Want | Seek | Cards
    ) -> tuple[list[Send], list[Held]]:
        """Also returns the cards that are news. What is not for a circle that we share is ignored."""
        if not (circle := self._circle_with(sender, message.audience)):
            return [], []
        if isinstance(message, Offer):
            circle.current[sender.id] = sender.advertised, message.cards.get(sender.id, -1)
            want = circle.directory.offered(sender.id, message, self._neighbours)
            return [Send(sender.id, want)] if want else [], []
        if isinstance(message, Want):
            return self._serve(circle, sender.id, message) if sender.id in circle.members else [], []
        if isinstance(message, Seek):
            circle.seeks_heard[sender.id] = frozenset(message.members)
            return list(self._offer(circle, sender.id)) if sender.id in circle.members else [], []
        if news := circle.directory.received(message, sender.id):
            self._changed(circle)
        return [], news

    def offers(self, all_at_once: bool) -> list[Send]:
        sends: list[Send] = []
        while self._due and (all_at_once or len(sends) < _OFFERS_PER_TICK):
            circle, id = next(iter(self._due))
            del self._due[circle, id]
            if circle in self._circles.values() and id in circle.members:
                sends += self._offer(circle, id)
        return sends

    def tick(self) -> None:
        now = self._calendar()
        if abs(now - self._repeated) < _REPEAT_SECONDS:
            return
        self._repeated = now
        self._tidy()
        for circle in self._circles.values():
            own = circle.directory.own
            if own and abs(own.card.expires - LIFETIME - now) > LIFETIME / 8:
                self._sign(circle, own.card)
            circle.served, circle.offers_sent = {}, {}
            circle.current = {id: each for id, each in circle.current.items() if id in self._neighbours}
            self._changed(circle)

    def _serve(self, circle: _Circle, to: str, want: Want) -> list[Send]:
        numbers, served = circle.directory.offer(to, ()).cards, circle.served.setdefault(to, {})
        fresh = {id: numbers[id] for id in want.cards if id in numbers and served.get(id) != numbers[id]}
        served |= fresh
        return [Send(to, each) for each in circle.directory.wanted(to, Want(want.audience, tuple(fresh)))]

    def _new_circle(self, audience: str, group: Group | None) -> _Circle:
        def admits(held: Held) -> bool:
            return held.id not in self._blocked and (not group or held.card.proof == group.proof_for(held.id))

        return _Circle(Directory(audience, self._identity.id, self._calendar, admits), group)

    def _circle_with(self, neighbour: Neighbour, audience: str) -> _Circle | None:
        if audience == EVERYONE:
            return self._circles.get((EVERYONE, neighbour.network))
        return self._circles.get((audience, "")) if audience in neighbour.groups else None

    def _sign(self, circle: _Circle, card: Card) -> Held:
        now, id = self._calendar(), self._identity.id
        # From the calendar, so that it goes on rising after a restart.
        self._number = max(self._number + 1, int(1000 * now))
        proof = circle.group.proof_for(id) if circle.group else b""
        card = replace(card, number=self._number, expires=int(now) + LIFETIME, proof=proof)
        circle.directory.own = Held(id, self._identity.sign(card), card, Advertised.of(card.advertisement))
        self._changed(circle)
        return circle.directory.own

    def _farewell(self, circle: _Circle) -> Iterator[Send]:
        """An empty card takes the place of ours with those who hold it."""
        if own := circle.directory.own:
            nothing = Advertisement(own.advertised.name, {}, 0, False)
            last = self._sign(circle, Card(own.card.audience, 0, 0, nothing, own.card.withheld))
            circle.directory.own = None
            for id in sorted(circle.members):
                yield Send(id, Cards(own.card.audience, (last.signed,)))

    def _tidy(self) -> None:
        for circle in self._circles.values():
            circle.directory.tidy()

    def _changed(self, circle: _Circle) -> None:
        self._due |= dict.fromkeys((circle, id) for id in sorted(circle.members))

    def _offer(self, circle: _Circle, id: str) -> Iterator[Send]:
        self._due.pop((circle, id), None)
        if not circle.is_wide:
            yield Send(id, circle.directory.offer(id, sorted(circle.members)))
            return
        found = sorted(circle.members.intersection(circle.seeks_heard.get(id, ())))
        if (offer := circle.directory.offer(id, found, found)) != circle.offers_sent.get(id):
            circle.offers_sent[id] = offer
            yield Send(id, offer)
