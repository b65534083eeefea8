"""The life of a question: asked, forwarded, answered, finished. Messages in, effects out, no sockets.

- A question is known by the hash of its signed form. One that was seen before is not handled again.
- Answers return along the path that the question took.
- An Ask that is not stopped is met by one Done, when all that were asked in turn are done, gone or silent.
- A question from its signer's own link is answered with that peer's rights. A forwarded one gets the
  rights of "everyone" at most, and stays on the network that it came from.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

from bibster.model.audience import EVERYONE, person
from bibster.model.entry import Record
from bibster.model.query import parse
from bibster.model.topics import acm
from bibster.network.effects import Effect, Look, Send, Tell
from bibster.network.events import Asked, Finished, Found, Request
from bibster.network.identity import Identity, verified
from bibster.network.messages import (
    MAX_HOPS,
    MAX_PEERS,
    MAX_SUBJECT,
    MAX_TEXT,
    Answer,
    Ask,
    Done,
    Question,
    Reply,
    Signed,
    Stop,
)
from bibster.network.routing import BEST_N, Neighbour, Target, choose

PATIENCE = 5.0
"""Seconds of silence before we give up on a peer. Each hop adds one, so that relays give up first."""
MAX_SECONDS = 300.0
"""Ends a question even if a peer keeps it alive with a trickle."""
MAX_OPEN = 32
"""Questions from one neighbour at a time. A window has three or four open, a relay several windows'."""
MAX_LOOKS = 1024
"""Searches of our library that are waiting or running, for all neighbours together."""
MAX_ANSWER_BYTES = 1_000_000_000
"""Memory for one question's answers: three whole libraries of 100,000 entries with abstracts."""
_REMEMBERED = 10_000


@dataclass
class _Open:
    asker: str | None
    """The neighbour that it came from, or None if it is ours."""
    ends: float
    patience: float
    limit: int
    waiting: dict[str, float] = field(default_factory=dict)
    """When we last heard from each neighbour that is not done."""
    silent: list[str] = field(default_factory=list)
    looking: bool = False
    parts_sent: int = 0
    holders: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The last part that came from each, and how many records in all."""
    size: int = 0


class Router:
    def __init__(self, identity: Identity, clock: Callable[[], float], random: Random) -> None:
        self._identity = identity
        self._clock = clock
        self._random = random
        self._open: dict[bytes, _Open] = {}
        self._seen: dict[bytes, None] = {}
        # These outlast a Stop, or asking and stopping by turns would queue any amount of work.
        self._looks: dict[bytes, str] = {}
        self.neighbours: dict[str, Neighbour] = {}

    def ask(self, request: Request) -> tuple[bytes, list[Effect]]:
        subject = request.subject[:MAX_SUBJECT]
        question = Question(
            self._random.randbytes(16), request.text[:MAX_TEXT], subject, request.limit, EVERYONE
        )
        signed = self._identity.sign(question)
        id = self._remember(signed)
        if request.peers is None:
            targets = choose(self.neighbours.values(), parse(question.text), subject, BEST_N, self._random)
            absent = []
        else:
            targets = [
                Target(peer, False) for peer in dict.fromkeys(request.peers) if peer in self.neighbours
            ]
            absent = [peer for peer in request.peers if peer not in self.neighbours]
        ends = self._clock() + MAX_SECONDS
        self._open[id] = _Open(None, ends, PATIENCE + MAX_HOPS + 1, request.limit, silent=absent)
        asked = Tell(id, Asked(tuple(target.id for target in targets)))
        return id, [
            asked,
            *self._send_on(id, signed, MAX_HOPS, list(self.neighbours), targets),
            *self._settle(id),
        ]

    def stop(self, id: bytes) -> list[Effect]:
        open = self._open.pop(id, None)
        return [Send(peer, Stop(id)) for peer in open.waiting] if open else []

    def receive(self, peer: str, message: Ask | Reply | Done | Stop) -> list[Effect]:
        """Raises ProtocolError if the neighbour sent or passed on a forgery."""
        match message:
            case Ask():
                return self._asked(self.neighbours[peer], message)
            case Reply():
                return self._replied(peer, message)
            case Done():
                return self._finished_with(message.question, peer, message.complete)
            case Stop():
                open = self._open.get(message.question)
                return self.stop(message.question) if open and open.asker == peer else []

    def is_open(self, id: bytes) -> bool:
        return id in self._open

    def answer(self, id: bytes, name: str, total: int, records: tuple[Record, ...]) -> list[Effect]:
        open = self._open.get(id)
        if not open or not open.asker:
            return []
        open.parts_sent += 1
        return [
            Send(open.asker, Reply(self._identity.sign(Answer(id, open.parts_sent, name, total, records))))
        ]

    def answered(self, id: bytes, complete: bool) -> list[Effect]:
        self._looks.pop(id, None)
        if open := self._open.get(id):
            open.looking = False
            if not complete:
                open.silent.append(self._identity.id)
        return self._settle(id)

    def meet(self, neighbour: Neighbour) -> list[Effect]:
        """Notes a neighbour or its news. One that is no longer among "everyone" gets no further answers."""
        known, self.neighbours[neighbour.id] = self.neighbours.get(neighbour.id), neighbour
        if not known or not known.in_everyone or neighbour.in_everyone:
            return []
        theirs = [id for id, open in self._open.items() if open.asker == neighbour.id]
        return [effect for id in theirs for effect in self._cut_short(id, neighbour.id)]

    def lost(self, peer: str) -> list[Effect]:
        self.neighbours.pop(peer, None)
        effects = []
        for id, open in list(self._open.items()):
            effects += self.stop(id) if open.asker == peer else self._finished_with(id, peer, False)
        return effects

    def tick(self) -> list[Effect]:
        now = self._clock()
        effects = []
        for id, open in list(self._open.items()):
            if open.asker and now > open.ends:
                effects += self._cut_short(id, open.asker)
                continue
            for peer, heard in list(open.waiting.items()):
                if now > min(heard + open.patience, open.ends):
                    effects += self._give_up(id, peer)
        return effects

    def _asked(self, neighbour: Neighbour, ask: Ask) -> list[Effect]:
        origin, question = verified(ask.question, Question)
        id = question_id(ask.question)
        if id in self._seen or id in self._open or id in self._looks:
            return [Send(neighbour.id, Done(id, True))]
        askers = self._looks | {each: open.asker for each, open in self._open.items()}
        if list(askers.values()).count(neighbour.id) >= MAX_OPEN or len(self._looks) >= MAX_LOOKS:
            return [Send(neighbour.id, Done(id, False))]
        self._remember(ask.question)
        audiences = {EVERYONE} if neighbour.in_everyone and question.audience == EVERYONE else set()
        hops = min(ask.hops, MAX_HOPS) if audiences else 0
        if origin == neighbour.id:
            audiences.add(person(origin))
        ends = self._clock() + MAX_SECONDS
        self._open[id] = _Open(neighbour.id, ends, PATIENCE + hops, question.limit, looking=True)
        self._looks[id] = neighbour.id
        query = parse(question.text)
        effects: list[Effect] = [Look(id, neighbour.id, query, frozenset(audiences), question.limit)]
        if hops:
            covered = {origin, neighbour.id, *ask.covered}
            beyond = [
                n for n in self.neighbours.values() if n.network == neighbour.network and n.id not in covered
            ]
            subject = tuple(topic for topic in question.subject if topic in acm())
            targets = choose(beyond, query, subject, BEST_N if hops > 1 else 0, self._random)
            effects += self._send_on(
                id, ask.question, hops - 1, [*ask.covered, *(n.id for n in beyond)], targets
            )
        return effects

    def _send_on(
        self, id: bytes, question: Signed, hops: int, covered: Sequence[str], targets: list[Target]
    ) -> list[Effect]:
        self._open[id].waiting = {target.id: self._clock() for target in targets}
        onward = Ask(question, hops, (self._identity.id, *covered)[:MAX_PEERS])
        return [Send(target.id, onward if target.forwards else Ask(question, 0, ())) for target in targets]

    def _replied(self, peer: str, reply: Reply) -> list[Effect]:
        holder, answer = verified(reply.answer, Answer)
        open = self._open.get(answer.question)
        if not open or peer not in open.waiting:
            return []
        last_part, records = open.holders.get(holder, (0, 0))
        records += len(answer.records)
        if answer.part <= last_part or 0 < open.limit < records:
            return []
        open.holders[holder] = answer.part, records
        open.size += _memory_for(reply, answer)
        if open.size > MAX_ANSWER_BYTES or len(open.holders) > MAX_PEERS:
            return self._give_up(answer.question, peer)
        open.waiting[peer] = self._clock()
        if open.asker:
            return [Send(open.asker, reply)]
        return [Tell(answer.question, Found(holder, answer.name, answer.total, answer.records))]

    def _cut_short(self, id: bytes, asker: str) -> list[Effect]:
        return [*self.stop(id), Send(asker, Done(id, False))]

    def _give_up(self, id: bytes, peer: str) -> list[Effect]:
        return [Send(peer, Stop(id)), *self._finished_with(id, peer, False)]

    def _finished_with(self, id: bytes, peer: str, complete: bool) -> list[Effect]:
        open = self._open.get(id)
        if not open or open.waiting.pop(peer, None) is None:
            return []
        if not complete:
            open.silent.append(peer)
        return self._settle(id)

    def _settle(self, id: bytes) -> list[Effect]:
        open = self._open.get(id)
        if not open or open.waiting or open.looking:
            return []
        del self._open[id]
        return [
            Send(open.asker, Done(id, not open.silent))
            if open.asker
            else Tell(id, Finished(tuple(open.silent)))
        ]

    def _remember(self, question: Signed) -> bytes:
        id = question_id(question)
        self._seen[id] = None
        if len(self._seen) > _REMEMBERED:
            del self._seen[next(iter(self._seen))]
        return id


def _memory_for(reply: Reply, answer: Answer) -> int:
    """Roughly. A record or a field costs far more as an object than as bytes."""
    objects = sum(5 + len(record.fields) + len(record.topics) for record in answer.records)
    return len(reply.answer.body) + 100 * objects


def question_id(question: Signed) -> bytes:
    return hashlib.sha256(question.certificate + question.body).digest()[:16]
