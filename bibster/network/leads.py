"""The places where peers may be, and when to call each. Nothing here touches a socket or reads a clock."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from bibster.network.attempts import Attempt, Source
from bibster.network.sockets import Address, written
from bibster.network.wire import MAX_ADDRESSES, MAX_PEERS

MAX_CALLS = 64
"""At once, for each source, so that absent members use up neither the file descriptors nor others' turns."""
MAX_HANDSHAKES = 4
"""At once. A busy machine that began dozens would finish none in time, and then begin them all again."""
_HANDSHAKE_PATIENCE = 1.0
"""After this a handshake gives up its turn. The other end may be suspended, or no Bibster at all."""
_FIRST_PAUSE = 0.5
_LONGEST_PAUSE: dict[Source, float] = {"seen": 10.0, "typed": 10.0, "member": 60.0}
_HEAD_START = 0.1
"""Of a peer's address over its next one. If it works, the others are seldom called at all."""
_MEMBER_PATIENCE = 0.5
"""Most members are away at any time, so a command waits only for one that answers promptly."""
_BRIEF = 5.0
"""A link that ends sooner was probably refused, and calling again at once would not help."""


@dataclass(eq=False)
class Lead:
    address: Address
    source: Source
    id: str | None
    """Who must answer there. An address that the user gave takes whoever does."""
    next_try: float
    pause: float = _FIRST_PAUSE
    calling_since: float | None = None
    shaking_since: float | None = None
    answered: bool = False
    """Whether the last call got through."""
    reached: str = ""
    failure: str = ""

    @property
    def peer(self) -> str:
        return self.id or self.reached


class Leads:
    def __init__(self, linked: Container[str]) -> None:
        """`linked` is a live view of the peers that need no call."""
        self._linked = linked
        self._seen: dict[str, list[Lead]] = {}
        self._members: dict[str, list[Lead]] = {}
        self._typed: dict[Address, Lead] = {}
        self._calls: Counter[Source] = Counter()
        self.blocked: frozenset[str] = frozenset()

    @property
    def seen(self) -> list[str]:
        return list(self._seen)

    def seen_at(self, id: str) -> list[Address]:
        return [lead.address for lead in self._seen.get(id, ())]

    @property
    def attempts(self) -> tuple[Attempt, ...]:
        return tuple(Attempt(it.peer, written(it.address), it.source, it.failure) for it in self._wanted())

    def lead_to(self, id: str) -> bool:
        typed = any(lead.reached == id for lead in self._typed.values())
        return typed or id in self._seen or id in self._members

    def sighted(self, id: str, addresses: Sequence[Address], now: float) -> None:
        if not addresses:
            self._seen.pop(id, None)
        elif id in self._seen or len(self._seen) < MAX_PEERS:
            self._seen[id] = _renewed(self._seen.get(id, []), addresses, "seen", id, now)

    def introduce(self, members: Mapping[str, Sequence[Address]], now: float) -> None:
        earlier, self._members = self._members, {}
        for id, addresses in members.items():
            leads = earlier.get(id, [])
            if {lead.address for lead in leads} != set(_first(addresses)):
                leads = _renewed(leads, addresses, "member", id, now)
            self._members[id] = leads

    def remember(self, addresses: Sequence[Address], now: float) -> bool:
        """Returns whether they have changed."""
        earlier = self._typed
        self._typed = {each: earlier.get(each) or Lead(each, "typed", None, now) for each in addresses}
        return earlier.keys() != self._typed.keys()

    def start_afresh(self, now: float) -> None:
        """What failed on another network, or before a sleep, says nothing about now."""
        for leads in (*self._seen.values(), *self._members.values(), *([it] for it in self._typed.values())):
            _hurry(leads, now)

    def take_due(self, now: float) -> tuple[list[Lead], float | None]:
        """The leads to call now, each to be reported to `called`, and when more will be due."""
        wanted = sorted(self._wanted(), key=lambda lead: lead.next_try)
        shaking = [
            (lead.peer, lead.shaking_since + _HANDSHAKE_PATIENCE)
            for lead in wanted
            if lead.shaking_since is not None and now < lead.shaking_since + _HANDSHAKE_PATIENCE
        ]
        busy, later = {peer for peer, _ in shaking if peer}, [until for _, until in shaking]
        # Who picks up where it has just announced itself is only slow, and more calls would slow it further.
        busy |= {lead.peer for lead in wanted if lead.shaking_since is not None and lead.source == "seen"}
        due: list[Lead] = []
        for lead in wanted:
            if lead.calling_since is not None or lead.peer in busy or self._calls[lead.source] >= MAX_CALLS:
                continue
            if lead.next_try > now or len(due) + len(shaking) >= MAX_HANDSHAKES:
                later += [max(now, lead.next_try)] if len(shaking) < MAX_HANDSHAKES else []
                break
            lead.calling_since, lead.next_try = now, float("inf")
            self._calls[lead.source] += 1
            busy |= {lead.peer} - {""}
            later.append(now)  # A call that nobody picks up costs nothing, and more may follow it.
            due.append(lead)
        return due, min(later, default=None)

    def called(self, lead: Lead, now: float, reached: str = "", failure: str = "") -> None:
        self._calls[lead.source] -= 1
        if reached and not lead.answered:
            lead.pause = _FIRST_PAUSE
        lead.reached, lead.failure = reached or lead.reached, failure
        lead.calling_since, lead.shaking_since, lead.answered = None, None, bool(reached)
        lead.next_try = min(lead.next_try, now + lead.pause)  # It may have been hurried during the call.
        lead.pause = min(2 * lead.pause, _LONGEST_PAUSE[lead.source])

    def lost(self, peer: str, lasted: float, now: float) -> None:
        typed = [lead for lead in self._typed.values() if lead.reached == peer]
        for leads in (self._seen.get(peer, []), self._members.get(peer, []), typed):
            if lasted >= _BRIEF:
                _hurry(leads, now)
            for lead in leads:
                lead.failure = lead.failure or "it hung up"

    def is_calling(self, now: float) -> bool:
        """Whether a call is under way, or about to be made, that is worth waiting for."""
        for lead in self._wanted():
            since = lead.calling_since
            if lead.source != "member":
                if since is not None or not lead.failure:
                    return True
            elif since is not None and not lead.failure and now < since + _MEMBER_PATIENCE:
                return True
        return False

    def _wanted(self) -> Iterator[Lead]:
        members = (
            lead
            for id, leads in self._members.items()
            for lead in leads
            if all(lead.address != seen.address for seen in self._seen.get(id, ()))
        )
        for lead in chain(*self._seen.values(), self._typed.values(), members):
            if lead.peer not in self._linked and lead.peer not in self.blocked:
                yield lead


def _first(addresses: Sequence[Address]) -> list[Address]:
    return list(dict.fromkeys(addresses))[:MAX_ADDRESSES]


def _renewed(
    leads: list[Lead], addresses: Sequence[Address], source: Source, id: str, now: float
) -> list[Lead]:
    known = {lead.address: lead for lead in leads}
    leads = [known.get(address) or Lead(address, source, id, now) for address in _first(addresses)]
    _hurry(leads, now)
    return leads


def _hurry(leads: list[Lead], now: float) -> None:
    for place, lead in enumerate(leads):
        lead.next_try, lead.pause = now + place * _HEAD_START, _FIRST_PAUSE
