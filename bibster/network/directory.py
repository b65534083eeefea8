"""The cards of one audience that a peer holds, and their exchange: offer, want, cards."""

from collections.abc import Callable, Collection, Iterable, Iterator

from msgspec import Struct

from bibster.network.identity import peer_id, verified
from bibster.network.messages import Card, Cards, Offer, Want
from bibster.network.neighbours import Advertised
from bibster.network.wire import BATCH_BYTES, BATCH_RECORDS, MAX_PEERS, Malformed, ProtocolError, Signed

LIFETIME = 24 * 3600
"""Seconds. Long enough for clocks to differ, and for a hub to tell of a member who has gone home."""
MAX_BYTES = 48_000_000
"""Of the cards of one audience: 600 libraries of 5,000 entries. A link can take them all at once."""
_WAIT_SECONDS = 30
"""For a card that was asked for, before another neighbour may be."""


class Held(Struct, frozen=True):
    id: str
    signed: Signed
    card: Card
    advertised: Advertised


def read_card(signed: Signed) -> Held:
    id, card = verified(signed, Card)
    return Held(id, signed, card, Advertised.of(card.advertisement))


class Directory:
    def __init__(
        self,
        audience: str,
        own_id: str,
        calendar: Callable[[], float],
        admits: Callable[[Held], bool],
        capacity: int = MAX_PEERS,
        read: Callable[[Signed], Held] = read_card,
    ) -> None:
        """`calendar` gives the seconds since 1970."""
        self.audience = audience
        self._own_id, self._calendar, self._admits = own_id, calendar, admits
        self._capacity, self._read = capacity, read
        self._asked: dict[str, float] = {}
        self.own: Held | None = None
        self.held: dict[str, Held] = {}

    def offer(self, to: str, links: Iterable[str], among: Iterable[str] | None = None) -> Offer:
        ids = (self._own_id, *(self.held if among is None else among))
        numbers = {each.id: each.card.number for each in self._passable(to, ids)}
        return Offer(self.audience, numbers, tuple(links))

    def offered(self, by: str, offer: Offer, linked: Collection[str]) -> Want | None:
        """A peer that we have a link to will offer its own."""
        now, wanted = self._calendar(), []
        for id, number in offer.cards.items():
            if id == self._own_id or (id in self.held and self.held[id].card.number >= number):
                continue
            if id == by or (id not in linked and self._asked.get(id, 0) <= now):
                wanted.append(id)
                self._asked[id] = now + _WAIT_SECONDS
        if len(self._asked) > 8 * self._capacity:
            self._asked = dict(list(self._asked.items())[-4 * self._capacity :])
        return Want(self.audience, tuple(wanted[:MAX_PEERS])) if wanted else None

    def wanted(self, by: str, want: Want) -> Iterator[Cards]:
        batch: list[Signed] = []
        size = 0
        for each in self._passable(by, dict.fromkeys(want.cards)):
            batch.append(each.signed)
            size += len(each.signed.body)
            if len(batch) == BATCH_RECORDS or size >= BATCH_BYTES:
                yield Cards(self.audience, tuple(batch))
                batch, size = [], 0
        if batch:
            yield Cards(self.audience, tuple(batch))

    def received(self, cards: Cards, sender: str = "") -> list[Held]:
        """Returns those that are news and were kept. Raises ProtocolError if one is forged."""
        now, news = self._calendar(), []
        for each in list(self._readable(cards, sender)):
            if each.card.audience != self.audience:
                raise ProtocolError("a card is for another audience")
            known = self.held.get(each.id)
            is_newer = not known or each.card.number > known.card.number
            if is_newer and each.id != self._own_id and self._is_good(each, now):
                self.held[each.id] = each
                news.append(each)
        if news:
            self._make_room()
        kept = [each for each in news if each.id in self.held]
        for each in kept:
            self._asked.pop(each.id, None)
        return kept

    def tidy(self) -> bool:
        """Drops what has expired or is no longer admitted, and returns whether there was any."""
        now, count = self._calendar(), len(self.held)
        self.held = {id: each for id, each in self.held.items() if self._is_good(each, now)}
        return len(self.held) < count

    def _readable(self, cards: Cards, sender: str) -> Iterator[Held]:
        for signed in cards.cards:
            try:
                yield self._read(signed)
            except Malformed:
                if peer_id(signed.certificate) == sender:
                    raise

    def _is_good(self, held: Held, now: float) -> bool:
        return now < held.card.expires < now + 2 * LIFETIME and self._admits(held)

    def _passable(self, to: str, ids: Iterable[str]) -> Iterator[Held]:
        for id in ids:
            each = self.own if id == self._own_id else self.held.get(id)
            if each and id != to and to not in each.card.withheld:
                yield each

    def _make_room(self) -> None:
        size = sum([len(each.signed.body) for each in self.held.values()])
        while size > MAX_BYTES:
            largest = max(self.held.values(), key=lambda each: len(each.signed.body))
            size -= len(self.held.pop(largest.id).signed.body)
        if len(self.held) > self._capacity:
            from bibster.network.shortlist import most_useful

            cards, own = list(self.held.values()), self.own.advertised if self.own else Advertised()
            places = most_useful([each.advertised for each in cards], own, self._capacity)
            self.held = {cards[place].id: cards[place] for place in places}
